"""The plan, the seven utilities, tVPPS and the centralities (Eq. 46-53, 56 and 57)."""

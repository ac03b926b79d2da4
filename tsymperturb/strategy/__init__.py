"""The strategy layer: combinations, several waves and sequences (Eq. 36-45)."""

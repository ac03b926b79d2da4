"""How far a ranking can be trusted: bootstrap (Eq. 58), stability, signal and sensitivity."""

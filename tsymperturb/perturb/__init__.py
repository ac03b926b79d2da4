"""The state and transition layers: change a symptom or a path (Eq. 13-35)."""

"""Many simulated studies, compared with their truth."""

"""The `Panel` and the description of its symptoms."""

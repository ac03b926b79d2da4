"""Numerical problems on moments, for any batch. Nothing here knows of people or panels."""

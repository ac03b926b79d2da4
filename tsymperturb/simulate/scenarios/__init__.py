"""Worlds that break the model's assumptions, and what is true in them."""

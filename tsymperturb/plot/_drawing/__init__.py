"""What the figures are built from. Nothing here is public."""

"""Files and frames to a checked `Panel`."""

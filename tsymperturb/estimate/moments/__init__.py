"""From weighted rows, with or without gaps, to means and covariances."""

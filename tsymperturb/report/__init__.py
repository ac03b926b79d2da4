"""The output folder and its pages. Nothing here computes a statistic."""

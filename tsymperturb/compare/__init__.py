"""Comparisons: of a study's transitions, of two groups, and of a trial's arms."""

"""First stage: a file of any format to its tables."""

"""What the names of columns, files and waves mean. Every stage of the reader asks."""

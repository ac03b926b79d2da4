"""The words, tables and figures of an analysis's report, a part of it to a file."""

"""The Sphinx hooks and the tools that build and check the book."""

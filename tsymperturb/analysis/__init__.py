"""The whole analysis of a study, and its verdict."""

"""Homework with each student's own numbers: setting it, and marking what comes back."""

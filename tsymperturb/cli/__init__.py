"""The command line: its commands, what it prints, and the settings that it saves."""

from .flags import app, main

__all__ = ["app", "main"]

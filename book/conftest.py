"""Let pytest collect the executed pages."""

from booktools.validation import pytest_collect_file  # noqa: F401

"""Simulated studies with known answers: verification, recovery, planning and stress tests."""

from .finite_samples import recovery
from .paper import published
from .planning import sample_size
from .verification import verify

__all__ = ["published", "recovery", "sample_size", "verify"]

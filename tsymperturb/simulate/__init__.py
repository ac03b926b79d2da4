"""Simulated studies with known answers: verification, recovery, planning and stress tests."""

from .coursework import capstone
from .dynamics import (
    CommonCause,
    Density,
    Drift,
    IndividualDynamics,
    Nonlinear,
    SignBalance,
    StableTraits,
)
from .finite_samples import recovery
from .paper import published
from .planning import sample_size
from .recording import (
    Attrition,
    FloorCeiling,
    MeasurementError,
    MissingItems,
    Ordinal,
    ZeroInflation,
)
from .scenario import Scenario
from .stress import stress_test
from .verification import verify

__all__ = [
    "Attrition",
    "CommonCause",
    "Density",
    "Drift",
    "FloorCeiling",
    "IndividualDynamics",
    "MeasurementError",
    "MissingItems",
    "Nonlinear",
    "Ordinal",
    "Scenario",
    "SignBalance",
    "StableTraits",
    "ZeroInflation",
    "capstone",
    "published",
    "recovery",
    "sample_size",
    "stress_test",
    "verify",
]

"""The estimators, one to a file. A new one needs only its line in `ESTIMATORS`."""

from dataclasses import replace
from typing import TypeAlias

from ...core.arguments import choice
from ..penalties import Penalty
from .base import Estimator
from .lagged import Lagged
from .severity import Severity

Kind: TypeAlias = str | Estimator
"""The name of an estimator, or one of the user's own."""

ESTIMATORS: dict[str, type[Estimator]] = {kind.name: kind for kind in (Lagged, Severity)}


def checked_estimator(
    penalty: Penalty = "scaled", missing: str = "complete", estimator: Kind = "lagged"
) -> Estimator:
    """The settings that a user passed, or an `InputError` that says what is allowed.

    An estimator object keeps its own penalty and handling of gaps, unless others are given.
    """
    if not isinstance(estimator, Estimator):
        return ESTIMATORS[choice(estimator, "estimator", list(ESTIMATORS))](penalty, missing)
    if not (isinstance(penalty, str) and penalty == "scaled"):
        estimator = replace(estimator, penalty=penalty)
    return estimator if missing == "complete" else replace(estimator, missing=missing)

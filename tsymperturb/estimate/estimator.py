"""The checked settings of an estimator."""

import numbers
from dataclasses import dataclass
from typing import Any, TypeAlias

from ..core.arguments import choice, number
from ..core.errors import InputError

Penalty: TypeAlias = float | str | Any
"""A number, the name of a rule, or a scikit-learn linear regressor."""

RULES = ("scaled", "cv", "cv-1se")


@dataclass(frozen=True)
class Estimator:
    """How paths are penalised and what is done with missing scores.

    Besides what users may choose, the penalty "persistence" fits no cross-lagged path at all:
    it is the baseline that a network has to beat.
    """

    penalty: Penalty = "scaled"
    missing: str = "complete"

    @property
    def cross_validated(self) -> bool:
        return self.penalty in ("cv", "cv-1se")

    @property
    def is_regressor(self) -> bool:
        return not isinstance(self.penalty, str | numbers.Real)

    @property
    def label(self) -> float | str:
        """The penalty as it is recorded and shown."""
        return " ".join(repr(self.penalty).split()) if self.is_regressor else self.penalty


def checked_estimator(penalty: Penalty = "scaled", missing: str = "complete") -> Estimator:
    """The settings that a user passed, or an `InputError` that says what is allowed."""
    missing = choice(missing, "missing", ("complete", "em"))
    if isinstance(penalty, numbers.Real):
        return Estimator(number(penalty, "penalty", 0), missing)
    if isinstance(penalty, str) and penalty in RULES:
        return Estimator(str(penalty), missing)
    if isinstance(penalty, type) or not all(hasattr(penalty, m) for m in ("fit", "get_params")):
        raise InputError(
            "penalty must be 'scaled', 'cv', 'cv-1se', a number such as 0.03, or a scikit-learn "
            f"linear regressor such as Ridge(); got {penalty!r}."
        )
    if missing == "em":
        raise InputError(
            "A scikit-learn regressor needs complete rows, but missing='em' gives only means and "
            "covariances. Use missing='complete', or one of the built-in penalties."
        )
    return Estimator(penalty, missing)

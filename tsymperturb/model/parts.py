"""The optional parts of a model: its covariates, and the record of how it was fitted."""

from dataclasses import dataclass
from typing import Any

from ..core.arguments import Array


@dataclass(frozen=True, eq=False)
class Covariates:
    """Predictors that are neither targets nor outcomes.

    They enter centred, X2 = a + B X1 + effects (z - mean) + e, so Eq. 9 holds as it stands.
    """

    names: tuple[str, ...]
    effects: Array
    """Outcome by covariate, in the data's own units."""
    mean: Array
    cov: Array
    cross_cov: Array
    """The covariance of the source symptoms (rows) with the covariates."""


@dataclass(frozen=True)
class Estimation:
    """How a model was fitted."""

    waves: tuple[Any, Any]
    n_people: int
    """Everyone in the panel."""
    n_used: int
    missing: str
    penalty: float | str
    """A number, the name of a rule, or the description of a scikit-learn regressor."""
    penalties: tuple[float, ...] | None
    """The cross-lagged penalty of each outcome; `None` for a scikit-learn regressor."""
    source_sd: tuple[float, ...]
    outcome_sd: tuple[float, ...]
    """The observed SDs by which the two waves were standardised."""

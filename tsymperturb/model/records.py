"""What a fitted model records beside its paths: its covariates, and how it was fitted."""

from dataclasses import dataclass
from typing import Any

from ..core.arguments import Array
from ..core.wording import wave_names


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
    n_latent: int = 0
    """How many of them, at the end, the estimator supplied: a severity score, or traits."""

    @property
    def measured(self) -> tuple[str, ...]:
        """The names of those that a study records."""
        return self.names[: len(self.names) - self.n_latent]


@dataclass(frozen=True)
class Estimation:
    """How a model was fitted."""

    waves: tuple[Any, ...]
    """An earlier and a later wave, or three or more whose transitions share their paths."""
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
    estimator: str = "lagged"
    n_pairs: int | None = None
    """How many transitions, each of one person, were seen at both ends."""
    effective_size: float | None = None
    """With survey weights, the number of unweighted people that those used are worth."""
    n_clusters: int | None = None

    @property
    def settings(self) -> str:
        """The waves and the estimator in a few words."""
        span = wave_names([self.waves[0], self.waves[-1]], "to") + " pooled" * (len(self.waves) > 2)
        kind = "" if self.estimator == "lagged" else f"{self.estimator} estimator, "
        return f"{span}, {kind}penalty {self.penalty}"

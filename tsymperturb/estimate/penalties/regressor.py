"""A scikit-learn linear regressor in place of the lasso."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arguments import Array
from ...core.errors import InputError
from ..fits import Paths
from ..moments.products import NO_VARIANCE, Regression, diagonal
from ..transitions import Transitions
from .rule import People, Rule


@dataclass(frozen=True)
class Regressor(Rule):
    """Fitted to each outcome in turn, on the standardised scores."""

    regressor: Any
    fades = False

    @property
    def label(self) -> str:
        return " ".join(repr(self.regressor).split())

    @property
    def wording(self) -> str:
        return f"with scikit-learn's {self.label}"

    def paths(self, problem: Regression, n: Array, people: People | None = None) -> Paths:
        assert people is not None
        sample, B = people.transitions.sample, np.zeros(problem.cross.shape)
        p, surveyed = sample.n_symptoms, sample.survey_weights is not None
        for i in np.ndindex(sample.batch):
            rows, weights = _centred(people.transitions.member(i))
            rows /= people.sd[i]
            rows -= rows[:, p:-p] @ problem.on_covariates[i].T
            sources = np.flatnonzero(diagonal(problem.gram[i]) > NO_VARIANCE)
            outcomes = np.flatnonzero(diagonal(problem.outcome_cov[i]) > NO_VARIANCE)
            for j in outcomes if sources.size else ():
                X, y = rows[:, sources], rows[:, j - p]
                B[i][j, sources] = self._slopes(X, y, weights, surveyed, people.rng)
        return Paths(B)

    def _slopes(
        self, X: Array, y: Array, weights: Array, surveyed: bool, rng: np.random.Generator
    ) -> Array:
        from sklearn.base import clone
        from sklearn.utils.validation import has_fit_parameter

        fitted, options, name = clone(self.regressor), {}, type(self.regressor).__name__
        if fitted.get_params().get("random_state", 0) is None:
            fitted.set_params(random_state=int(rng.integers(2**31)))
        # As one weighted row, a person cannot fall on both sides of the regressor's own folds.
        if has_fit_parameter(fitted, "sample_weight"):
            options = {"sample_weight": weights} if (weights != 1).any() else {}
        elif surveyed:
            raise InputError(
                f"The regressor {name} takes no sample_weight, so it cannot use survey weights. "
                "Pass one that does, such as Ridge(), or use a built-in penalty."
            )
        else:
            X, y = (np.repeat(part, weights.astype(int), axis=0) for part in (X, y))
        try:
            fitted.fit(X, y, **options)
        except (TypeError, ValueError) as error:
            raise InputError(f"The regressor {name} could not be fitted: {error}") from error
        slopes = np.ravel(getattr(fitted, "coef_", []))
        if slopes.shape != X.shape[1:] or not np.isfinite(slopes).all():
            raise InputError(
                f"The regressor {name} gives no finite coefficient (coef_) for each symptom. "
                "Pass a linear regressor, such as Ridge() or ElasticNet(0.05)."
            )
        return slopes


def _centred(transitions: Transitions) -> tuple[Array, Array]:
    """The complete rows of one sample, each transition's centred, and their weights."""
    rows, weights = [], []
    everyone = transitions.sample.weights * transitions.complete
    for own, weight in zip(transitions.rows, everyone, strict=True):
        if (present := weight > 0).any():
            rows.append(own[present] - np.average(own[present], axis=0, weights=weight[present]))
            weights.append(weight[present])
    # Rows come sorted by severity, and a regressor such as LassoCV cuts its folds in order.
    # One fixed shuffle mixes them without making the fit depend on a seed.
    order = np.random.default_rng(0).permutation(sum(map(len, rows)))
    return np.vstack(rows)[order], np.concatenate(weights)[order]

"""The standardised paths under each kind of penalty."""

from typing import Any, NamedTuple

import numpy as np

from ..core.arguments import Array
from ..core.errors import InputError
from .cross_validation import cross_validate, draw_folds
from .estimator import Estimator
from .moments.products import NO_VARIANCE, SINGULAR, Regression, diagonal
from .sample import Sample
from .solvers.lasso import lasso

STANDARD_ERRORS = 1.5


class Paths(NamedTuple):
    B: Array
    """[..., outcome, source]."""
    penalties: Array
    """[..., outcome]; NaN where the estimator has none to report."""
    solved: Array


def estimate_paths(
    problem: Regression, sample: Sample, sd: Array, estimator: Estimator, rng: np.random.Generator
) -> Paths:
    """Solve `problem`, which is `sample` standardised by its columns' `sd`."""
    if estimator.is_regressor:
        return _by_regressor(problem, sample, sd, estimator.penalty, rng)
    if estimator.cross_validated:
        return _cross_validated(problem, sample, sd, estimator.penalty == "cv-1se", rng)
    if estimator.penalty == "scaled":
        return _scaled(problem, sample.n_pairs)
    if estimator.penalty == "persistence":
        return _unpenalised(_persistence(problem)[..., None] * np.eye(sample.p), np.nan)
    if estimator.penalty == 0:
        return _least_squares(problem)
    B, solved = lasso(problem.gram, problem.cross, float(estimator.penalty))
    return Paths(B, np.full(B.shape[:-1], estimator.penalty), solved)


def _unpenalised(B: Array, penalty: float) -> Paths:
    return Paths(B, np.full(B.shape[:-1], penalty), np.ones(B.shape[:-2], dtype=bool))


def _persistence(problem: Regression) -> Array:
    """Each symptom's slope on its own earlier score alone."""
    variance = diagonal(problem.gram)
    return diagonal(problem.cross) / np.where(variance < NO_VARIANCE, np.inf, variance)


def _scaled(problem: Regression, n: Array) -> Paths:
    """Autoregressive paths are free; the others pay a multiple of their standard error.

    The residual SD is that of persistence alone: the right one if an outcome has no cross-lagged
    path, and one that cannot collapse to zero when there are more symptoms than people.
    """
    unexplained = diagonal(problem.outcome_cov) - _persistence(problem) * diagonal(problem.cross)
    penalties = STANDARD_ERRORS * np.sqrt(
        np.maximum(unexplained, 1e-6) / np.maximum(n, 1)[..., None]
    )
    cross_lagged = 1 - np.eye(penalties.shape[-1])
    B, solved = lasso(problem.gram, problem.cross, penalties[..., None] * cross_lagged)
    return Paths(B, penalties, solved)


def _least_squares(problem: Regression) -> Paths:
    """No penalty. Where there is no single answer this gives the smallest, flagged as unsolved."""
    absent = diagonal(problem.gram) == 0
    values, vectors = np.linalg.eigh(problem.gram + absent[..., None] * np.eye(absent.shape[-1]))
    usable = values > SINGULAR
    inverse = (vectors / np.where(usable, values, np.inf)[..., None, :]) @ vectors.mT
    B = problem.cross @ inverse * ~absent[..., None, :]
    return _unpenalised(B, 0.0)._replace(solved=np.asarray(usable.all(axis=-1)))


def _cross_validated(
    problem: Regression, sample: Sample, sd: Array, one_se: bool, rng: np.random.Generator
) -> Paths:
    batch, members = sample.members()
    penalties, found = np.abs(problem.cross).max(axis=-1), np.empty(batch, dtype=bool)
    for i, member in zip(np.ndindex(batch), members, strict=True):
        folds = draw_folds(member, rng)
        penalties[i], found[i] = cross_validate(member, folds, sd[i], penalties[i], one_se)
    # The margin keeps rounding error from leaving a path where the largest penalty leaves none.
    B, solved = lasso(problem.gram, problem.cross, penalties[..., None] * (1 + 1e-8))
    return Paths(B, penalties, solved & found)


def _by_regressor(
    problem: Regression, sample: Sample, sd: Array, regressor: Any, rng: np.random.Generator
) -> Paths:
    batch, members = sample.members()
    p, B = sample.p, np.zeros(problem.cross.shape)
    for i, member in zip(np.ndindex(batch), members, strict=True):
        # Rows come sorted by severity, and a regressor such as LassoCV cuts its folds in order.
        # One fixed shuffle mixes them without making the fit depend on a seed.
        people = np.random.default_rng(0).permutation(np.flatnonzero(member.complete))
        rows, weights = member.rows[people], member.complete[people]
        rows = (rows - np.average(rows, axis=0, weights=weights)) / sd[i]
        rows -= rows[:, p:-p] @ problem.on_covariates[i].T
        sources = np.flatnonzero(diagonal(problem.gram[i]) > NO_VARIANCE)
        outcomes = np.flatnonzero(diagonal(problem.outcome_cov[i]) > NO_VARIANCE)
        for j in outcomes if sources.size else ():
            B[i][j, sources] = _slopes(regressor, rows[:, sources], rows[:, j - p], weights, rng)
    return _unpenalised(B, np.nan)


def _slopes(regressor: Any, X: Array, y: Array, weights: Array, rng: np.random.Generator) -> Array:
    from sklearn.base import clone
    from sklearn.utils.validation import has_fit_parameter

    fitted, options = clone(regressor), {}
    if fitted.get_params().get("random_state", 0) is None:
        fitted.set_params(random_state=int(rng.integers(2**31)))
    # As one weighted row, a person cannot fall on both sides of the regressor's own folds.
    if has_fit_parameter(fitted, "sample_weight") and (weights != 1).any():
        options["sample_weight"] = weights
    else:
        X, y = (np.repeat(part, weights.astype(int), axis=0) for part in (X, y))
    name = type(regressor).__name__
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

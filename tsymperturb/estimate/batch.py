"""The whole fit, from rows to a model's arrays, for any batch of data sets or resamples."""

from typing import NamedTuple

import numpy as np

from ..core.arguments import Array, Seed, generator
from ..model import moments
from ..model.moments import System
from .estimator import Estimator
from .moments.products import correlations, from_sums, outer, regression, rescaled, residual_cov
from .paths import estimate_paths
from .sample import Sample


class Fits(NamedTuple):
    """Fitted models in the data's own units. Every array has the batch's leading axes."""

    system: System
    """What scoring needs."""
    slopes: Array
    """Outcome by predictor: B, then the covariates' effects."""
    mean: Array
    """Of every column: sources, covariates, outcomes."""
    sd: Array
    """The observed SD of every column; for a constant one, the unweighted rows' SD."""
    predictor_cov: Array
    """Of the sources and then the covariates."""
    residual_cov: Array
    penalties: Array
    """The cross-lagged penalty of each outcome."""
    constant: Array
    """For every column, whether it did not vary. Its paths are zero."""
    solved: Array
    """False if an iteration did not converge, or if least squares had no single answer."""

    @property
    def intercept(self) -> Array:
        """The intercept a of Eq. 8, for covariates at their means."""
        B = self.system.B
        return self.mean[..., -B.shape[-1] :] - moments.apply(B, self.system.source_mean)

    @property
    def residual_sd(self) -> Array:
        """The SD of each outcome's residuals."""
        return moments.sd(self.residual_cov)

    def predict(self, values: Array) -> Array:
        """The expected later scores of rows [..., people, columns]; their own are not read."""
        k = self.slopes.shape[-1]
        centre = self.mean[..., None, :]
        return centre[..., k:] + (values[..., :k] - centre[..., :k]) @ self.slopes.mT


def working_values(people: int, columns: int) -> int:
    """Roughly how many numbers one weighted fit holds at once, for `chunk_sizes`."""
    return people + 4 * columns**2


def fit_rows(
    values: Array,
    n_symptoms: int,
    estimator: Estimator,
    *,
    weights: Array | None = None,
    rng: Seed = None,
) -> Fits:
    """Standardise, estimate and return to own units; see this package's docstring for shapes."""
    p = n_symptoms
    rows, centre, unit = rescaled(np.asarray(values, dtype=float))
    counts = np.ones(rows.shape[-2]) if weights is None else np.asarray(weights)
    sample = Sample(rows, counts, p, estimator.missing)
    sums, found = sample.sums()
    _, mean, cov = from_sums(sums)
    correlation, sd, constant = correlations(cov)
    problem = regression(correlation, p)
    B, penalties, solved = estimate_paths(problem, sample, sd, estimator, generator(rng))

    effects = problem.on_covariates[..., -p:, :] - B @ problem.on_covariates[..., :p, :]
    mean, sd = centre + unit * mean, unit * sd
    before, after = sd[..., :-p], sd[..., -p:]
    slopes = moments.own_units(np.concatenate([B, effects], axis=-1), before, after)
    predictor_cov = correlation[..., :-p, :-p] * outer(before)
    psi = residual_cov(problem, B) * outer(after)
    implied_sd = moments.sd(moments.outcome_cov(slopes, predictor_cov, psi))
    # A constant outcome responds to nothing, so any unit other than zero serves for it.
    outcome_sd = np.where(constant[..., -p:], after, implied_sd)
    system = System(slopes[..., :p], mean[..., :p], outcome_sd, B)
    return Fits(system, slopes, mean, sd, predictor_cov, psi, penalties, constant, solved & found)

"""Maximum-likelihood means and covariances of rows with gaps, by the EM algorithm.

The estimates are consistent when scores are missing at random: whether a score is missing may
depend on the scores that were seen, but not on the missing score itself.

With many gaps and few distinct people the likelihood can have no maximum: it grows without end
as some combination of items loses all its variance. A resample holds only 63% of the people, so
this befalls resamples of studies that are themselves fitted without trouble.
"""

from typing import NamedTuple

import numpy as np

from ...core.arguments import Array
from ..solvers.fixed_point import FixedPoint, anderson, positive_definite
from .gaps import JITTER, Gaps
from .products import NO_VARIANCE, outer, product_sums

TOLERANCE = 1e-7
MAX_ITERATIONS = 1000
RIDGE = 0.01
"""In each step, every covariance between two items is shrunk by this share."""
COLLAPSE = 0.01
"""A resample has no maximum once some variance falls below this share of the whole sample's."""
STABILISED = (
    "the likelihood of the incomplete answers had no maximum, so EM was stabilised with a ridge "
    f"of {RIDGE:.0%} of each variance"
)


class Expected(NamedTuple):
    """Sums of products, and how they were come by."""

    sums: Array
    solved: Array
    stabilised: Array


def em_sums(rows: Array, weights: Array, waves: Array) -> Expected:
    """The expected `product_sums` of z-scores with NaN for gaps; `waves` is as for `Gaps`."""
    batch = np.broadcast_shapes(rows.shape[:-2], weights.shape[:-1])
    weights = np.broadcast_to(weights.astype(float), batch + weights.shape[-1:])
    if not np.isnan(rows).any():
        solved = np.ones(batch, dtype=bool)
        return Expected(product_sums(rows, weights), solved, ~solved)
    if rows.ndim == 2 and batch:
        parts = [_resamples(rows, weights.reshape(-1, len(rows)), waves)]
    else:
        rows = np.broadcast_to(rows, batch + rows.shape[-2:])
        parts = [_alone(rows[i], weights[i], waves) for i in np.ndindex(batch)]
    joined = (np.concatenate(part) for part in zip(*parts, strict=True))
    return Expected(*(part.reshape(batch + part.shape[1:]) for part in joined))


def _observed(rows: Array, weights: Array) -> tuple[Array, Array]:
    """Each column's mean and variance among those who have it."""
    count, known = np.maximum(weights @ ~np.isnan(rows), 1e-300), np.nan_to_num(rows)
    mean = weights @ known / count
    return mean, weights @ known**2 / count - mean**2


def _alone(rows: Array, weights: Array, waves: Array, whole: Array | None = None) -> Expected:
    """One sample as a batch of one, started from the `whole` sample's answer if there is one."""
    mean, variance = _observed(rows, weights)
    # A constant item has nothing to estimate: it keeps its one value.
    constant = variance < NO_VARIANCE
    gaps = Gaps(np.where(constant, mean, rows), weights[None], np.where(constant, -1, waves))
    if whole is None:
        start = outer(np.r_[1, mean]) + np.diag(np.r_[0, variance])
        return _maximised(gaps, start, None)
    fix = np.diag(np.r_[1.0, ~constant])
    fix[1:, 0] = constant * mean
    return _maximised(gaps, fix @ whole @ fix.T, COLLAPSE)


def _resamples(rows: Array, weights: Array, waves: Array) -> Expected:
    """Many weightings of the same people, all started from the answer for everyone."""
    whole = _alone(rows, np.ones(len(rows)), waves).sums[0] / len(rows)
    odd = (_observed(rows, weights)[1] < NO_VARIANCE).any(axis=1)
    parts = [_alone(rows, own, waves, whole) for own in weights[odd]]
    if not odd.all():
        parts.append(_maximised(Gaps(rows, weights[~odd], waves), whole, COLLAPSE))
    order = np.argsort(np.argsort(~odd, kind="stable"))
    return Expected(*(np.concatenate(part)[order] for part in zip(*parts, strict=True)))


def _maximised(gaps: Gaps, start: Array, collapse: float | None) -> Expected:
    """Plain EM for every member, then EM with a ridge for those that found no maximum."""
    jitter = JITTER * np.eye(len(start))

    def iterate(members: Array, ridge: float, floor: Array | None) -> FixedPoint:
        return anderson(
            lambda second, some: _shrunk(gaps.expected(second, members[some]), ridge),
            np.tile(start, (len(members), 1, 1)),
            # Too near to a singular covariance, the plain EM step is taken.
            lambda mixed, plain: positive_definite(mixed - plain / 2 + jitter),
            tolerance=TOLERANCE,
            max_iterations=MAX_ITERATIONS,
            hopeless=None if floor is None else lambda second: ~positive_definite(second - floor),
        )

    floor = None if collapse is None else collapse * start - jitter
    second, solved = iterate(np.arange(len(gaps.n)), 0, floor)
    if (stabilised := ~solved).any():
        second[stabilised], solved[stabilised] = iterate(np.flatnonzero(stabilised), RIDGE, None)
    return Expected(gaps.n[:, None, None] * second, solved, stabilised)


def _shrunk(second: Array, ridge: float) -> Array:
    """The same means and variances, with every covariance smaller by the share `ridge`."""
    if not ridge:
        return second
    return second - ridge * (1 - np.eye(second.shape[-1])) * (second - outer(second[:, 0]))

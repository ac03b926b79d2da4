"""Maximum-likelihood means and covariances of rows with gaps, by the EM algorithm.

The estimates are consistent when scores are missing at random: whether a score is missing may
depend on the scores that were seen, but not on the missing score itself.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...core.arguments import Array
from .products import NO_VARIANCE, product_sums

TOLERANCE = 1e-7
MAX_ITERATIONS = 1000
RIDGE = 1e-7
"""Added to the variances of z-scores before inverting, so that duplicated items do no harm."""
MEMORY = 8
STABILISED = "EM was stabilised"


class Expected(NamedTuple):
    """Sums of products, and how they were come by."""

    sums: Array
    solved: Array
    stabilised: Array


class _Patterns(NamedTuple):
    """Patterns of gaps that have one shape, so that one array operation fills them all."""

    people: Array
    """[pattern, person]: row numbers."""
    cells: Array
    """[pattern, person, gap]: flat positions of the gaps among the rows."""
    block: Array
    """[pattern, gap, gap]: flat positions of the gaps' covariances."""


def em_sums(rows: Array, weights: Array, p: int) -> Expected:
    """The expected `product_sums` of z-scores with NaN for gaps, and whether EM converged."""
    batch = np.broadcast_shapes(rows.shape[:-2], weights.shape[:-1])
    weights = np.broadcast_to(weights, batch + weights.shape[-1:])
    rows = np.broadcast_to(rows, batch + rows.shape[-2:])
    sums, solved = np.empty(batch + 2 * (rows.shape[-1] + 1,)), np.empty(batch, dtype=bool)
    for i in np.ndindex(batch):
        present = weights[i] > 0
        sums[i], solved[i] = _em(rows[i][present], weights[i][present].astype(float))
    return Expected(sums, solved, np.zeros_like(solved))


def _em(rows: Array, weights: Array) -> tuple[Array, bool]:
    gaps = np.isnan(rows)
    count = np.maximum(weights @ ~gaps, 1e-300)
    mean = weights @ np.where(gaps, 0, rows) / count
    centred = np.where(gaps, 0, rows - mean)
    variance = weights @ centred**2 / count
    # A constant item has nothing to estimate: it keeps its one value.
    gaps &= variance >= NO_VARIANCE
    if not gaps.any():
        return product_sums(centred + mean, weights), True

    # With a leading 1, one matrix of second moments holds the means and the covariances.
    n, whole = weights.sum(), ~gaps.any(axis=1)
    known = product_sums(centred[whole], weights[whole])
    partial = np.column_stack([np.ones(len(rows)), centred])[~whole]
    partial *= np.sqrt(weights[~whole, None])
    patterns = _patterns(np.pad(gaps[~whole], ((0, 0), (1, 0))))

    second = np.diag(np.r_[1, variance])
    images: list[Array] = []
    moves: list[Array] = []
    for _ in range(MAX_ITERATIONS):
        image = (known + _expected_sums(second, partial, weights[~whole], patterns)) / n
        move = (image - second).ravel()
        if solved := bool(np.abs(move).max() <= TOLERANCE):
            break
        images, moves = [*images[-MEMORY:], image], [*moves[-MEMORY:], move]
        second = _accelerated(images, moves)
    shift = np.eye(len(image))
    shift[1:, 0] = mean
    return n * shift @ image @ shift.T, solved


def _patterns(gaps: Array) -> list[_Patterns]:
    width = gaps.shape[1]
    members, by_shape = defaultdict(list), defaultdict(list)
    for person, row in enumerate(gaps):
        members[row.tobytes()].append(person)
    for pattern, group in members.items():
        by_shape[len(group), pattern.count(1)].append(group)
    result = []
    for people in map(np.array, by_shape.values()):
        columns = np.nonzero(gaps[people[:, 0]])[1].reshape(len(people), 1, -1)
        cells, block = people[..., None] * width + columns, columns.mT * width + columns
        result.append(_Patterns(people, cells, block))
    return result


def _expected_sums(second: Array, rows: Array, weights: Array, patterns: list[_Patterns]) -> Array:
    """The E step. Given the rest of a row x, its gaps m have covariance inv(K_mm) and mean
    -inv(K_mm) (K x)_m, where K is the precision matrix and x is zero in the gaps."""
    precision = np.linalg.inv(second + RIDGE * np.eye(len(second)))
    pull, filled, spread = rows @ precision, rows.flatten(), np.zeros(second.size)
    for people, cells, block in patterns:
        uncertainty = np.linalg.inv(precision.take(block))
        filled[cells] = -pull.take(cells) @ uncertainty
        uncertainty *= weights[people].sum(axis=1)[:, None, None]
        spread += np.bincount(block.ravel(), uncertainty.ravel(), second.size)
    complete, unknown = filled.reshape(rows.shape), spread.reshape(second.shape)
    return complete.T @ complete + (unknown + unknown.T) / 2


def _accelerated(images: list[Array], moves: list[Array]) -> Array:
    """Anderson acceleration: the mix of recent EM steps whose moves most nearly cancel."""
    recent = np.array(moves)
    overlap = recent @ recent.T
    mix = np.linalg.solve(overlap * (1 + 1e-8 * np.eye(len(moves))), np.ones(len(moves)))
    guess = np.tensordot(mix / mix.sum(), images, 1)
    try:
        np.linalg.cholesky(guess - images[-1] / 2 + RIDGE * np.eye(len(guess)))
    except np.linalg.LinAlgError:  # Too near to a singular covariance: take the plain EM step.
        return images[-1]
    return guess

"""The lasso for every outcome of every data set at once, from covariances alone.

Row j of the answer minimises  b G b' / 2 - c_j b' + sum_i penalty[j, i] |b_i|,  where G is the
sources' covariance (the Gram matrix) and c_j their covariance with outcome j. This is the
objective of scikit-learn's `Lasso` and of glmnet.

The method is Douglas-Rachford splitting, which alternates a ridge regression with soft
thresholding. All outcomes share the ridge step's one inverse, so an iteration is a single matrix
product. It treats sources alike, so their order does not matter and duplicates share a path.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...core.arguments import Array

TOLERANCE = 1e-9
RELAXATION = 1.8
ROUND = 60
MAX_ROUNDS = 300


class Solution(NamedTuple):
    coefficients: Array
    """[..., outcome, source]."""
    solved: Array
    """[...]: whether the tolerance was reached."""


def lasso(gram: Array, cross: Array, penalty: Array | float) -> Solution:
    """Solve for `gram` [..., source, source] and `cross` [..., outcome, source].

    `penalty` broadcasts against `cross`; where it is zero, the path is not penalised.
    """
    return next(lasso_path(gram, cross, penalty, [1.0]))


def lasso_path(
    gram: Array,
    cross: Array,
    penalty: Array | float,
    multiples: Iterable[float],
    tolerance: float = TOLERANCE,
) -> Iterator[Solution]:
    """Solve for each of several distinct multiples of `penalty`, starting from the last answers."""
    shape = cross.shape
    unit = np.broadcast_to(penalty, shape).reshape(-1, *shape[-2:]).copy()
    gram, cross = gram.reshape(-1, *gram.shape[-2:]), cross.reshape(unit.shape)
    ridge = _ridge_step(gram, cross, 1.0)
    state, slope, last = np.zeros(unit.shape), np.zeros(unit.shape), None
    for multiple in multiples:
        threshold, before = multiple * unit, state
        # Until a path enters or leaves the model, the state is exactly linear in the penalty.
        state = before + slope * (0 if last is None else multiple - last)
        gap = _iterate(state, *ridge, threshold, tolerance)
        if gap.any():
            slow = gap > tolerance
            state[slow], gap[slow] = _persevere(
                state[slow], gram[slow], cross[slow], threshold[slow], tolerance
            )
        if last is not None:
            slope = (state - before) * (1 / (multiple - last))
        last = multiple
        coefficients = state - _clip(state, threshold)
        yield Solution(coefficients.reshape(shape), (gap <= tolerance).reshape(shape[:-2]))


def _clip(state: Array, threshold: Array) -> Array:
    """What soft thresholding takes away; the rest of the state is the coefficient."""
    return np.maximum(np.minimum(state, threshold), -threshold)


def _ridge_step(gram: Array, cross: Array, rho: Array | float) -> tuple[Array, Array]:
    """The ridge regression towards a point r, as `offset + r @ matrix`."""
    inverse = np.linalg.inv(gram + rho * np.eye(gram.shape[-1]))
    return rho * inverse, cross @ inverse


def _iterate(
    state: Array, matrix: Array, offset: Array, threshold: Array, tolerance: float
) -> Array:
    """Improve `state` in place for up to one round; return how far each problem still moves."""
    floor = -threshold
    taken, sparse, move = np.empty_like(state), np.empty_like(state), np.empty_like(state)
    for _ in range(ROUND):
        np.maximum(np.minimum(state, threshold, out=taken), floor, out=taken)
        np.subtract(state, taken, out=sparse)
        np.matmul(np.subtract(sparse, taken, out=taken), matrix, out=move)
        move += offset
        move -= sparse
        move *= RELAXATION
        state += move
        if move.max() <= tolerance and move.min() >= -tolerance:
            return np.zeros(len(state))
    return np.abs(move).max(axis=(1, 2))


def _persevere(
    state: Array, gram: Array, cross: Array, penalty: Array, tolerance: float
) -> tuple[Array, Array]:
    """Finish ill-conditioned problems, tuning each one's ridge weight rho between rounds."""
    gradient = _clip(state, penalty)
    sparse = state - gradient
    rho, gap = np.full((len(state), 1, 1), 0.3), np.full(len(state), np.inf)
    for done in range(MAX_ROUNDS):
        if not (i := np.flatnonzero(gap > tolerance)).size:
            break
        threshold, trial = penalty[i] / rho[i], sparse[i] + gradient[i] / rho[i]
        gap[i] = _iterate(trial, *_ridge_step(gram[i], cross[i], rho[i]), threshold, tolerance)
        taken = _clip(trial, threshold)
        # Progress is fastest when the coefficients and the scaled gradient move equally far.
        # The adjustment fades, because convergence is guaranteed only for a steady rho.
        balance = _size(taken - gradient[i] / rho[i]) / _size(trial - taken - sparse[i])
        sparse[i], gradient[i] = trial - taken, taken * rho[i]
        rho[i] = np.clip(rho[i] * np.clip(balance, 0.05, 20) ** (5 / (10 + done)), 1e-6, 1e2)
    return sparse + gradient, gap


def _size(change: Array) -> Array:
    return np.linalg.norm(change, axis=(1, 2), keepdims=True) + 1e-300

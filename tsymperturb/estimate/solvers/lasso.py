"""The lasso for every outcome of every data set at once, from covariances alone.

Row j of the answer minimises  b G b' / 2 - c_j b' + sum_i penalty[j, i] |b_i|,  where G is the
sources' covariance (the Gram matrix) and c_j their covariance with outcome j. This is the
objective of scikit-learn's `Lasso` and of glmnet.

The method is Douglas-Rachford splitting, which alternates a ridge regression with soft
thresholding. All outcomes share the ridge step's one inverse, so an iteration is a single matrix
product. It treats sources alike, so their order does not matter and duplicates share a path.

The state is the coefficient plus (its gradient - c) / rho. Measured so, the ridge step has no
constant term, and thresholding takes away whatever lies in a box around -c / rho.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...core.arguments import Array

TOLERANCE = 1e-9
RELAXATION = 1.8
ROUND = 60
MAX_ROUNDS = 300
_LARGE = 40
"""From this many sources on, it pays to come near the answer in single precision."""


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
    rho: float | None = None,
    groups: int = 1,
) -> Iterator[Solution]:
    """Solve for each of several distinct multiples of `penalty`, starting from the last answers.

    It works in the precision of `gram`. `rho`, the ridge step's weight, changes only the route
    to the answer; by default it suits the spread of the Gram matrix's eigenvalues.

    Problems iterate until all are solved. If they form equal `groups`, one after another, each
    group stops by itself, and so gets the answer that it would get alone.
    """
    shape, kind = cross.shape, gram.dtype
    gram, cross = gram.reshape(-1, *gram.shape[-2:]), cross.reshape(-1, *shape[-2:])
    penalty = np.broadcast_to(penalty, shape).reshape(cross.shape).astype(kind)
    weight = np.maximum(_size(gram) / gram.shape[-1] ** 0.5, 0.1) if rho is None else rho
    patience = 3 * ROUND if rho is None else ROUND
    matrix, unit, centre = _ridge_step(gram, weight), penalty / weight, -cross / weight
    past: list[float] = []
    state, change = centre, np.zeros_like(centre)
    for multiple in map(float, multiples):
        threshold, before = multiple * unit, state
        box = centre - threshold, centre + threshold
        stride = (multiple - past[-1]) / (past[-1] - past[-2]) if len(past) > 1 else 0
        # Until a path enters or leaves the model, the state is exactly linear in the penalty.
        guess = before + change * stride
        if rho is None and gram.shape[-1] >= _LARGE:
            guess = _roughly(guess, matrix, box)
        state, gap = _iterate(guess, matrix, box, tolerance, patience, groups)
        if gap.any():
            slow, taken = gap > tolerance, _clip(state, box)
            start = ((state - taken)[slow], (cross + weight * taken)[slow])
            sparse, gradient, gap[slow] = _persevere(
                *start, gram[slow], cross[slow], multiple * penalty[slow], tolerance
            )
            state[slow] = (
                sparse + centre[slow] + gradient / np.broadcast_to(weight, state.shape)[slow]
            )
        change = state - before
        past.append(multiple)
        coefficients = state - _clip(state, box)
        yield Solution(coefficients.reshape(shape), (gap <= tolerance).reshape(shape[:-2]))


def _clip(state: Array, box: tuple[Array, Array], out: Array | None = None) -> Array:
    """What soft thresholding takes away; the rest of the state is the coefficient."""
    out = np.minimum(state, box[1], out=out)
    return np.maximum(out, box[0], out=out)


def _ridge_step(gram: Array, rho: Array | float) -> Array:
    """The matrix that a reflected state passes through in one relaxed step."""
    eye = np.eye(gram.shape[-1], dtype=gram.dtype)
    return RELAXATION * (rho * np.linalg.inv(gram + rho * eye) - eye / 2)


def _iterate(
    state: Array,
    matrix: Array,
    box: tuple[Array, Array],
    tolerance: float,
    patience: int,
    groups: int = 1,
) -> tuple[Array, Array]:
    """The state, which is used up, after one round; and how far each problem still moves."""
    work, new, answer = (np.empty(state.shape, state.dtype) for _ in range(3))
    kept, size = state.dtype.type(1 - RELAXATION / 2), state.size // groups
    # For each group that has not stopped, the entry that last moved most.
    worst = {group: group * size for group in range(groups)}
    for _ in range(patience):
        _clip(state, box, work)
        work += work
        np.matmul(np.subtract(state, work, out=work), matrix, out=new)
        new += np.multiply(state, kept, out=work)
        state, new = new, state
        # While those entries still move, the others need no look.
        for i in worst.values():
            if abs(state.item(i) - new.item(i)) <= tolerance:
                break
        else:
            continue
        np.abs(np.subtract(state, new, out=work), out=work)
        most = work.reshape(groups, size).argmax(axis=1).tolist()
        for group in list(worst):
            worst[group] = group * size + most[group]
            if work.item(worst[group]) <= tolerance:
                answer.reshape(groups, size)[group] = state.reshape(groups, size)[group]
                del worst[group]
        if not worst:
            return answer, np.zeros(len(state))
    moving = np.repeat([group in worst for group in range(groups)], len(state) // groups)
    answer[moving] = state[moving]
    return answer, np.where(moving, np.abs(state - new).max(axis=(1, 2)), 0).astype(float)


def _roughly(state: Array, matrix: Array, box: tuple[Array, Array]) -> Array:
    state, matrix, low, high = (part.astype(np.float32) for part in (state, matrix, *box))
    return _iterate(state, matrix, (low, high), 1e-6, ROUND)[0].astype(float)


def _persevere(
    sparse: Array, gradient: Array, gram: Array, cross: Array, penalty: Array, tolerance: float
) -> tuple[Array, Array, Array]:
    """Finish ill-conditioned problems, tuning each one's ridge weight rho between rounds."""
    sparse, gradient = sparse.astype(float), gradient.astype(float)
    rho, gap = np.full((len(gram), 1, 1), 0.3), np.full(len(gram), np.inf)
    for done in range(MAX_ROUNDS):
        if not (i := np.flatnonzero(gap > tolerance)).size:
            break
        centre, threshold = -cross[i] / rho[i], penalty[i] / rho[i]
        box, scaled = (centre - threshold, centre + threshold), gradient[i] / rho[i]
        matrix = _ridge_step(gram[i], rho[i])
        state, gap[i] = _iterate(sparse[i] + scaled + centre, matrix, box, tolerance, ROUND)
        taken = _clip(state, box)
        # Progress is fastest when the coefficients and the scaled gradient move equally far.
        # The adjustment fades, because convergence is guaranteed only for a steady rho.
        balance = _size(taken - centre - scaled) / _size(state - taken - sparse[i])
        sparse[i], gradient[i] = state - taken, (taken - centre) * rho[i]
        rho[i] = np.clip(rho[i] * np.clip(balance, 0.05, 20) ** (5 / (10 + done)), 1e-6, 1e2)
    return sparse, gradient, gap


def _size(change: Array) -> Array:
    return np.linalg.norm(change, axis=(1, 2), keepdims=True) + 1e-300

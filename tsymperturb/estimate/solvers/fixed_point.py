"""Solve x = step(x) for a batch, in fewer steps than plain repetition takes. EM is such a step.

`anderson` is the faster where the step is nearly linear. On a long, curved ridge it wanders, and
may even settle at a saddle. `squarem` only ever goes further the way that the steps lead.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.arguments import Array


class FixedPoint(NamedTuple):
    image: Array
    """[member, ...]: the last step's answer."""
    solved: Array


def anderson(
    step: Callable[[Array, Array], Array],
    start: Array,
    admissible: Callable[[Array, Array], Array],
    *,
    tolerance: float,
    max_iterations: int,
    memory: int = 8,
    hopeless: Callable[[Array], Array] | None = None,
) -> FixedPoint:
    """Iterate from `start` [member, ...] until a step moves nothing by more than `tolerance`.

    Each round continues from the mix of recent steps whose moves most nearly cancel. Every member
    stops by itself, so its answer does not depend on the batch.

    Parameters
    ----------
    step
        From states, and which members they belong to, to their images.
    admissible
        From mixed states and the plain images, to whether each mix may be used.
    hopeless
        From images, to whether each member should be given up.
    """
    shape, members = start.shape[1:], np.arange(len(start))
    result, solved = start.copy(), np.zeros(len(start), dtype=bool)
    state = start.reshape(len(start), -1)
    images, moves = np.zeros((2, len(start), memory + 1, state.shape[1]))
    overlap = np.zeros((len(start), memory + 1, memory + 1))
    for done in range(max_iterations):
        result[members] = image = step(state.reshape(-1, *shape), members)
        slot, known = done % (memory + 1), min(done + 1, memory + 1)
        images[:, slot] = image.reshape(state.shape)
        move = moves[:, slot] = images[:, slot] - state
        solved[members] = settled = np.abs(move).max(axis=1) <= tolerance
        going = ~settled if hopeless is None else ~settled & ~hopeless(image)
        if not going.any():
            break
        if not going.all():
            members, image, move = members[going], image[going], move[going]
            images, moves, overlap = images[going], moves[going], overlap[going]
        overlap[:, slot] = overlap[:, :, slot] = (moves @ move[..., None])[..., 0]
        steadied = overlap[:, :known, :known] * (1 + 1e-8 * np.eye(known))
        mix = np.linalg.solve(steadied, np.ones(known))
        mix /= mix.sum(axis=1, keepdims=True)
        state = (mix[:, None] @ images[:, :known])[:, 0]
        refused = ~admissible(state.reshape(image.shape), image)
        state[refused] = images[refused, slot]
    return FixedPoint(result, solved)


def squarem(
    step: Callable[[Array, Array], Array],
    start: Array,
    admissible: Callable[[Array, Array], Array],
    *,
    tolerance: float,
    max_iterations: int,
) -> FixedPoint:
    """As `anderson`, for flat states [member, value]. Each round of three steps takes two, leaps
    along the curve through them, and takes one more to recover."""
    result, solved = start.copy(), np.zeros(len(start), dtype=bool)
    state, members, furthest = start, np.arange(len(start)), np.full((len(start), 1), 4.0)
    for _ in range(0, max_iterations, 3):
        once = step(state, members)
        result[members] = twice = step(once, members)
        solved[members] = settled = np.abs(twice - once).max(axis=1) <= tolerance
        if settled.all():
            break
        members, state, once, twice, furthest = (
            part[~settled] for part in (members, state, once, twice, furthest)
        )
        move, bend = once - state, twice - 2 * once + state
        sizes = np.linalg.norm([move, bend], axis=-1, keepdims=True)
        length = np.clip(sizes[0] / (sizes[1] + 1e-300), 1, furthest)
        furthest = np.where(length == furthest, 4 * furthest, furthest)
        for _ in range(4):
            leap = state + 2 * length * move + length**2 * bend
            if (allowed := admissible(leap, twice)[:, None]).all():
                break
            length = np.where(allowed, length, 1 + (length - 1) / 3)
        state = step(np.where(allowed, leap, twice), members)
    return FixedPoint(result, solved)


def positive_definite(matrices: Array) -> Array:
    """Whether all the matrices of each member, along the first axis, are."""
    try:
        np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        if len(matrices) == 1:
            return np.zeros(1, dtype=bool)
        return np.concatenate([positive_definite(half) for half in np.array_split(matrices, 2)])
    return np.ones(len(matrices), dtype=bool)

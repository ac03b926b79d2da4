"""Combinations, trajectories and their utilities on arrays, which may have leading batch axes."""

from collections.abc import Sequence

import numpy as np

from ..core.arguments import Array
from ..core.ranks import ratio
from ..perturb.kernels import response


def increment(joint: Array, first: Array, second: Array) -> Array:
    """Eq. 38: what a pair gains beyond the better of its two members."""
    return joint - np.maximum(first, second)


def additive_contrast(joint: Array, singles: Array) -> Array:
    """Eq. 37: the joint gain minus the single gains, which lie along the last axis."""
    return joint - singles.sum(axis=-1)


def knockout_increments(responses: Array, weights: Array) -> Array:
    """Eq. 38 for all pairs, from the knockouts' responses, shaped (..., target, outcome).

    Responses add (Eq. 36), so each pair's gains follow from the single targets' totals.
    """
    others = 1 - np.eye(len(weights))
    spilled = responses * (weights * others)
    left = ((weights * others) @ others) * others
    single = ratio(spilled.sum(axis=-1, keepdims=True) - spilled, left)
    return increment(single + single.mT, single, single.mT)


def trajectory(
    transitions: Sequence[Array], doses: Array, distances: Array, feedback: bool
) -> tuple[Array, Array]:
    """Eq. 43: the improvements u and the responses, both shaped (..., step, symptom).

    A dose acts on that step's row of `distances`, less, with `feedback`, the improvement so far.
    A dose at the first step alone gives Eq. 41, and with one matrix throughout, Eq. 42.
    """
    difference = np.zeros_like(doses[..., 0, :])
    improvements, responses = np.empty_like(doses), np.empty_like(doses)
    for t, B in enumerate(transitions):
        improvements[..., t, :] = doses[..., t, :] * (distances[t] - feedback * difference)
        responses[..., t, :] = difference = response(B, difference + improvements[..., t, :])
    return improvements, responses


def discounts(discount: float, steps: int) -> Array:
    """The weights 1, eta, eta^2, ... of Eq. 44 and 45."""
    return discount ** np.arange(steps)


def discounted(gains: Array, discount: float) -> Array:
    """Eq. 44: the discounted sum of the gains along the last axis, the steps."""
    return gains @ discounts(discount, gains.shape[-1])

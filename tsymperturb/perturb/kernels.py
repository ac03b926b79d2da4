"""The state and transition operators on arrays, which may have leading batch axes."""

import numpy as np

from ..core.arguments import Array
from ..core.ranks import ratio
from ..model.moments import apply


def move(scores: Array, mean: Array, anchors: Array, dose: Array, spread: Array) -> Array:
    """Eq. 2 and 13: the location-scale map, with D_mu = 1 - dose and D_sigma = spread.

    With `scores` equal to `mean` it is Eq. 14; with `spread` equal to 1 - dose, Eq. 23.
    """
    moved = anchors + (1 - dose) * (mean - anchors) + spread * (scores - mean)
    return np.where((dose == 0) & (spread == 1), scores, moved)


def move_cov(cov: Array, spread: Array) -> Array:
    """Eq. 15 and 16: D Sigma D', where D is 1 for all that is not a target."""
    return spread[..., :, None] * cov * spread[..., None, :]


def response(B: Array, improvement: Array) -> Array:
    """Eq. 3 and 19, the propagation identity: the later improvement, B (mu - mu*)."""
    return apply(B, improvement)


def knockout_responses(B: Array, distance: Array, outcome_sd: Array) -> Array:
    """Eq. 21, 22 and 46 for every target at once: outcome by target, in follow-up SDs."""
    return B * distance[..., None, :] / outcome_sd[..., :, None]


def gain(standardized: Array, weights: Array) -> Array:
    """Eq. 47: the weighted mean over the last axis, the outcomes; NaN if no weight is left."""
    return ratio((standardized * weights).sum(axis=-1), weights.sum(axis=-1))


def block_paths(B: Array, blocked: Array, fraction: float) -> Array:
    """Eq. 6, 29, 32 and 33: weaken by `fraction` the paths that `blocked` marks."""
    return B - fraction * B * blocked


def route_capacity(B: Array, horizon: int, gamma: float, kept: Array | None = None) -> Array:
    """Eq. 34: the discounted, unsigned weight of all routes of up to `horizon` steps.

    Each row of `kept` holds the share that every source keeps of its paths (Eq. 32), and gives
    one capacity along the last axis. That spares a blocked copy of B for each source.
    """
    shares = np.ones((1, B.shape[-1])) if kept is None else kept
    step = gamma * np.abs(B).mT
    reached = np.ones_like(shares)
    total = np.zeros(B.shape[:-2] + shares.shape[:1])
    for _ in range(horizon):
        reached = (reached * shares) @ step
        total += reached @ np.ones(B.shape[-1])
    return total[..., 0] if kept is None else total


def capacity_loss(before: Array, after: Array) -> Array:
    """Eq. 35: the share of the capacity that a block removes; NaN if there was none."""
    return ratio(before - after, before)

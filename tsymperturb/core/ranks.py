"""Ranks and their agreement, along the last axis. Equal up to rounding error counts as equal."""

import numpy as np

from .arguments import Array

TIE = 1e-9


def ranks(values: Array) -> Array:
    """Rank 1 for the largest value; ties share the best rank."""
    if values.ndim > 1:
        return 1 + _larger(values).sum(axis=-1)
    # One long list, such as every path of a large network, is too much to compare in pairs.
    return 1 + len(values) - np.searchsorted(np.sort(values), _raised(values), side="right")


def spearman(first: Array, second: Array) -> Array:
    """Spearman's correlation; NaN where either side is constant."""
    return pearson(_centred_ranks(first), _centred_ranks(second))


def pearson(first: Array, second: Array) -> Array:
    """Pearson's correlation; NaN where either side is constant."""
    a, b = (x - x.mean(axis=-1, keepdims=True) for x in (first, second))
    return ratio((a * b).sum(axis=-1), np.sqrt((a * a).sum(axis=-1) * (b * b).sum(axis=-1)))


def top_overlap(first: Array, second: Array, k: int) -> Array:
    """The share of the top `k` that two scores have in common. Ties split the last places."""
    k = min(k, first.shape[-1])
    return np.minimum(_in_top(first, k), _in_top(second, k)).sum(axis=-1) / k


def ratio(numerator: Array, denominator: Array) -> Array:
    """A quotient that is NaN, without a warning, where the denominator is zero."""
    return numerator / np.where(denominator == 0, np.nan, denominator)


def _larger(values: Array) -> Array:
    """Entry [i, k] says whether value k is clearly larger than value i."""
    return values[..., None, :] > _raised(values)[..., :, None]


def _raised(values: Array) -> Array:
    return values + TIE * np.abs(values).max(axis=-1, keepdims=True, initial=0)


def _centred_ranks(values: Array) -> Array:
    larger = _larger(values)
    return (larger.sum(axis=-2) - larger.sum(axis=-1)) / 2


def _in_top(values: Array, k: int) -> Array:
    larger = _larger(values)
    above = larger.sum(axis=-1)
    tied = values.shape[-1] - above - larger.sum(axis=-2)
    return np.clip((k - above) / tied, 0, 1)

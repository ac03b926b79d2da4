"""The E step: what the products of rows with gaps are expected to be, under normal theory."""

from typing import NamedTuple

import numpy as np

from ...core.arguments import Array
from .products import product_sums

JITTER = 1e-7
"""Added to the variances of z-scores before inverting, so that duplicated items do no harm."""
_VALUES_AT_ONCE = 300_000


class _Patterns(NamedTuple):
    """The people with one number of gaps, so that one array operation fills them all."""

    people: Array
    cells: Array
    """[gap, person]: flat positions of the gaps among the rows."""
    block: Array
    """[gap, gap, person]: flat positions of the gaps' covariances."""


class Gaps:
    """Rows [person, column] with NaN for gaps, under each of `weights` [member, person].

    All matrices hold second moments of (1, row), which are the means and covariances at once.
    `waves` gives each column's wave, or -1. A wave that someone missed is predicted whole, which
    costs far less than inverting its gaps person by person.
    """

    def __init__(self, rows: Array, weights: Array, waves: Array) -> None:
        seen = ~np.isnan(rows)
        attended = (seen @ (waves[:, None] == np.arange(waves.max() + 1))).astype(bool)
        self.n = weights.sum(axis=1)
        kinds, kind = np.unique(attended, axis=0, return_inverse=True)
        self._groups = []
        for k, present in enumerate(kinds):
            people, columns = (kind.ravel() == k) & weights.any(axis=0), np.r_[present, True][waves]
            self._groups.append(_Group(rows[people][:, columns], weights[:, people], columns))

    def expected(self, second: Array, members: Array) -> Array:
        """The expected second moments of these members, if the true ones are `second`."""
        second = second + JITTER * np.eye(second.shape[-1])
        total = sum(group.sums(second, members) for group in self._groups)
        return total / np.maximum(self.n[members], 1e-300)[:, None, None]


class _Group:
    """The people who attended the same waves, in the columns of those waves."""

    def __init__(self, rows: Array, weights: Array, columns: Array) -> None:
        self.kept, self.missed = (np.flatnonzero(np.r_[True, columns] == is_) for is_ in (1, 0))
        gaps = np.pad(np.isnan(rows), ((0, 0), (1, 0)))
        partial = gaps.any(axis=1)
        self.known = product_sums(rows[~partial], weights[:, ~partial])
        self.rows = np.nan_to_num(np.column_stack([np.ones(len(rows)), rows])[partial])
        self.weights, self.n = weights[:, partial].astype(float), weights.sum(axis=1)
        gaps, width = gaps[partial], len(self.kept)
        self.patterns = []
        for count in np.unique(counts := gaps.sum(axis=1)):
            people = np.flatnonzero(counts == count)
            at = np.nonzero(gaps[people])[1].reshape(-1, count).T
            self.patterns.append(_Patterns(people, people * width + at, at[:, None] * width + at))

    def sums(self, second: Array, members: Array) -> Array:
        """The expected sums of products, in all columns."""
        kept, missed, sums = self.kept, self.missed, self.known[members]
        if not (self.patterns or missed.size):
            return sums
        precision = np.linalg.inv(second[:, kept[:, None], kept] if missed.size else second)
        if self.patterns:
            step = max(1, _VALUES_AT_ONCE // self.rows.size)
            for i in range(0, len(members), step):
                some = slice(i, i + step)
                sums[some] += self._filled(precision[some], self.weights[members[some]])
        if not missed.size:
            return sums
        # A missed wave is its regression on the rest, and a residual that averages out.
        across = second[:, missed[:, None], kept]
        carry, unknown = np.zeros((*second.shape[:2], len(kept))), np.zeros(second.shape)
        carry[:, kept], carry[:, missed] = np.eye(len(kept)), across @ precision
        block = (slice(None), missed[:, None], missed)
        unknown[block] = second[block] - carry[:, missed] @ across.mT
        return carry @ sums @ carry.mT + self.n[members, None, None] * unknown

    def _filled(self, precision: Array, weights: Array) -> Array:
        """Given the rest of a row x, its gaps m have covariance inv(K_mm) and mean
        -inv(K_mm) (K x)_m, where K is the precision matrix and x is zero in the gaps."""
        count, size = len(precision), precision[0].size
        flat, pull = (
            precision.reshape(count, -1).T.copy(),
            (self.rows @ precision).reshape(count, -1),
        )
        filled, spread = np.tile(self.rows.ravel(), (count, 1)), np.zeros(size * count)
        for people, cells, block in self.patterns:
            uncertainty = _inverses(flat[block])
            filled.T[cells] = -np.einsum("ij...,j...->i...", uncertainty, pull.T[cells])
            uncertainty *= weights[:, people].T
            places = block[..., None] + size * np.arange(count)
            spread += np.bincount(places.ravel(), uncertainty.ravel(), spread.size)
        complete = filled.reshape(count, *self.rows.shape)
        complete *= np.sqrt(weights)[..., None]
        unknown = spread.reshape(precision.shape)
        return complete.mT @ complete + (unknown + unknown.mT) / 2


def _inverses(matrices: Array) -> Array:
    """Invert positive definite matrices [row, column, ...], which may be overwritten.

    For many tiny ones, Gauss-Jordan steps on all at once are far faster than LAPACK on each.
    """
    if matrices[0, 0].size < 100:
        return np.linalg.inv(matrices.T).T
    for k in range(len(matrices)):
        pivot, column = 1 / matrices[k, k], matrices[:, k].copy()
        matrices[:, k], matrices[k, k] = 0, 1
        matrices[k] *= pivot
        column[k] = 0
        matrices -= column[:, None] * matrices[k]
    return matrices

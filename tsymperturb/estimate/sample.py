"""Weighted rows, with the rule that turns them into moments."""

from typing import NamedTuple

import numpy as np

from ..core.arguments import Array
from .moments.em import em_sums
from .moments.products import product_sums


class Sample(NamedTuple):
    """Z-scores [..., people, columns] with NaN for gaps, and weights [..., people]."""

    rows: Array
    weights: Array
    p: int
    missing: str

    @property
    def complete(self) -> Array:
        """The weights, with zero for anyone who has a gap."""
        return self.weights * ~np.isnan(self.rows).any(axis=-1)

    @property
    def n_pairs(self) -> Array:
        """How many of the people used answered at both waves, and so inform the paths."""
        if self.missing == "complete":
            return self.complete.sum(axis=-1)
        seen = ~np.isnan(self.rows)
        both = seen[..., : self.p].any(axis=-1) & seen[..., -self.p :].any(axis=-1)
        return (self.weights * both).sum(axis=-1)

    def sums(self) -> tuple[Array, Array]:
        """The sums of products, and whether they were found."""
        if self.missing == "em":
            return em_sums(self.rows, self.weights)
        sums = product_sums(self.rows, self.complete)
        return sums, sums[..., 0, 0] > 0

    def members(self) -> tuple[tuple[int, ...], list["Sample"]]:
        """The batch's shape and its samples, one by one."""
        batch = np.broadcast_shapes(self.rows.shape[:-2], self.weights.shape[:-1])
        rows = np.broadcast_to(self.rows, batch + self.rows.shape[-2:])
        weights = np.broadcast_to(self.weights, batch + self.weights.shape[-1:])
        return batch, [self._replace(rows=rows[i], weights=weights[i]) for i in np.ndindex(batch)]

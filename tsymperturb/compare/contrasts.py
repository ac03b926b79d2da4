"""Intervals and tests for many differences at once, from their bootstrap draws."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..core.arguments import Array
from ..uncertainty.permutation import p_values


class Contrasts(NamedTuple):
    """Estimates that are all zero under some hypothesis. Each array has an entry for each."""

    estimate: Array
    se: Array
    low: Array
    high: Array
    p_value: Array
    p_adjusted: Array
    """Allowing for all the others, by the largest standardised error in each resample."""
    statistic: float
    """The largest absolute t."""
    p_overall: float

    @classmethod
    def of(cls, estimate: Array, draws: Array, df: float, level: float) -> "Contrasts":
        """Each resample's distance from the estimate stands for the estimate's from the truth.

        The overall test takes the more extreme of the largest t, which finds one large difference,
        and the sum of squares, which finds many small ones, and allows for having looked at both.
        `df` allows for standard errors that rest on few clusters.
        """
        # A standard error from few resamples is rough too.
        df = 1 / (1 / df + 1 / len(draws))
        errors = draws - estimate.astype(draws.dtype)
        se = np.sqrt(np.mean(np.square(errors), axis=0, dtype=float))
        # What never varies differs from its draws by rounding alone.
        se *= se > 8 * np.finfo(draws.dtype).eps * np.abs(estimate)
        unit = np.where(se > 0, se, np.inf)
        t = np.where((se == 0) & (estimate != 0), np.inf, np.abs(estimate) / unit)
        tail = special.stdtr(df, -t)
        z = -special.ndtri(np.maximum(tail, 1e-300))
        errors = np.abs(errors, out=errors) / unit.astype(draws.dtype)
        largest = np.r_[z.max(), errors.max(axis=1)]
        squares = np.r_[z @ z, np.einsum("di,di->d", errors, errors)]
        # Ranks alone would tie the data with any draw that tops one of the two lists.
        extreme = np.maximum(_standardised(largest), _standardised(np.sqrt(squares)))
        reach = special.stdtrit(df, (1 + level) / 2) * se
        return cls(
            estimate=estimate,
            se=se,
            low=estimate - reach,
            high=estimate + reach,
            p_value=2 * tail,
            p_adjusted=np.maximum(p_values(z, largest[1:, None]), 2 * tail),
            statistic=float(t.max()),
            p_overall=float(p_values(extreme[0], extreme[1:])),
        )

    def columns(self, *names: str) -> dict[str, Array]:
        """Some of the arrays, for a table."""
        return {name: getattr(self, name) for name in names}


def _standardised(values: Array) -> Array:
    """On the scale of the draws, which follow the data's own value."""
    return (values - values[1:].mean()) / max(values[1:].std(), 1e-12)

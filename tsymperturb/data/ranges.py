"""Each item's lowest and highest possible score."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..core.arguments import Array, aligned, bounds, number
from ..core.errors import InputError, listing

Ranges: TypeAlias = Mapping[str, Any] | Sequence[Any] | pd.DataFrame


def item_ranges(ranges: Ranges | None, names: Sequence[str], what: str, default: Any) -> Array:
    """A row of (low, high) for each name, with NaN for an end that is not known.

    `default` is one pair for all, or a row for each name; it fills whatever `ranges` leaves open.
    """
    table = np.full((len(names), 2), np.nan if default is None else default, dtype=float)
    if isinstance(ranges, pd.DataFrame):
        if not {"low", "high"} <= set(ranges.columns):
            raise InputError(f"{what} needs the columns low and high; got {listing(ranges)}.")
        ranges = pd.Series(ranges[["low", "high"]].to_numpy().tolist(), ranges.index)
    elif isinstance(ranges, np.ndarray):
        ranges = ranges.tolist()
    pairs = aligned(ranges, names, what, [None] * len(names))
    for row, name, pair in zip(table, names, pairs, strict=True):
        if pair is None:
            continue
        if np.array(pair, dtype=object).shape != (2,):
            raise InputError(
                f"{what} for {name} must be (lowest, highest), such as (0, 3); got {pair!r}."
            )
        for i, end in enumerate(pair):
            if pd.isna(end) is not True:
                row[i] = number(end, f"Each end of {what} for {name}")
        if not np.isnan(row).any():
            bounds(row, f"{what} for {name}")
    return table


def shared_range(table: Array) -> tuple[float, float] | None:
    """The range that every row has, if there is one."""
    return (float(table[0, 0]), float(table[0, 1])) if (table == table[0]).all() else None

"""The row and column names that other programs give to a matrix of paths."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..core.errors import InputError
from ..reading.naming.templates import around, filling, in_time
from ..reading.naming.wave_names import by_wave
from ..reading.naming.wave_order import in_order
from .matrices import is_counting


def without_waves(matrix: Any, rows: str | None) -> Any:
    """A matrix whose rows are a_T1, b_T1 and whose columns are a_T2, b_T2, labelled a, b.

    The waves in the labels show which way it runs, so `rows` is checked against them.
    """
    if not isinstance(matrix, pd.DataFrame):
        return matrix
    index, columns = ([str(label) for label in axis] for axis in matrix.axes)
    if any(map(is_counting, matrix.axes)):
        return matrix
    if set(index) == set(columns) or not (found := _items(index, columns)):
        return matrix
    items, rows_first = found
    if rows_first is not None and rows == ("outcome" if rows_first else "source"):
        right = "source" if rows_first else "outcome"
        raise InputError(
            f"rows={rows!r} goes against the matrix's labels: {index[0]} is in its rows and "
            f"{columns[0]} in its columns, so the {right}s are in the rows. Use rows={right!r}."
        )
    return matrix.set_axis([items[n] for n in index]).set_axis([items[n] for n in columns], axis=1)


def _items(index: list[str], columns: list[str]) -> tuple[dict[str, str], bool | None] | None:
    """Each label's item, and whether the rows are the earlier wave if the labels tell."""
    labels = [*index, *columns]
    waves, order = by_wave(labels), None
    if waves:
        order = in_order(list(waves))
    else:  # One wave may be unmarked.
        for plain, marked in ((index, columns), (columns, index)):
            for template in around(marked, plain)[:1]:
                waves = {"*": filling("*", plain), template: filling(template, marked)}
                order = in_time(list(waves))
    sides = [set(own.values()) for own in waves.values()]
    if len(sides) != 2 or set(index) not in sides or set(columns) not in sides:
        return None
    items = {label: item for own in waves.values() for item, label in own.items()}
    return items, index[0] in waves[order[0]].values() if order else None


def by_item(value: Any, names: Sequence[str]) -> Any:
    """Means, SDs or correlations labelled by one wave's columns, such as a_T1, relabelled a."""
    if not isinstance(value, pd.Series | pd.DataFrame):
        return value
    for place, axis in enumerate(value.axes):
        labels = [str(label) for label in axis]
        for template in around(labels, names)[:1] if set(labels) != set(names) else ():
            items = {label: item for item, label in filling(template, labels).items()}
            value = value.set_axis([items.get(label, label) for label in labels], axis=place)
    return value

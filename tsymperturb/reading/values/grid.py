"""The symptoms' scores as one array, with every unreadable or impossible value refused."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
import pandas as pd

from ...core.arguments import Array
from ...core.errors import InputError, counted, listing
from ..layout.arrangement import Wave
from ..layout.people import place
from ..layout.selection import CHOOSE
from ..naming.names import text
from .cells import Converter, refuse_two_readings

USUAL_CODES = [
    *range(-9, 0),
    *(7, 8, 9),
    *(sign * n for sign in (1, -1) for n in (66, 77, 88, 97, 98, 99, 666, 777, 888, 997, 998, 999)),
    *(sign * n for sign in (1, -1) for n in (7777, 8888, 9997, 9998, 9999, 99999, 999999)),
]
_NO_ANSWER = re.compile(r"refus|declin|missing|not applicable|n.t know|no answer|prefer not", re.I)


@dataclass
class Grid:
    """The waves with one row for each person, and where those rows go among all the people."""

    waves: list[Wave]
    slots: list[Array]
    people: pd.Index
    converter: Converter

    def item(self, item: str, coded: Counter[str] | None = None) -> tuple[Array, Array]:
        """One item's numbers, people by wave, and which of its cells could not be read."""
        values = np.full((len(self.people), len(self.waves)), np.nan)
        unread = np.zeros(values.shape, bool)
        for i, (wave, slots) in enumerate(zip(self.waves, self.slots, strict=True)):
            if item in wave.items:
                cells = wave.cells(wave.items[item])
                values[slots, i], unread[slots, i] = self.converter.convert(cells, coded=coded)
        return values, unread

    def cell(self, person: int, position: int, item: str) -> tuple[str, str]:
        """A cell as it was written, and where it stands."""
        wave = self.waves[position]
        row, column = wave.rows[np.flatnonzero(self.slots[position] == person)[0]], wave.items[item]
        return text(wave.table.frame.at[row, column]), place(wave, column, row)

    def first(self, where: Array, items: list[str]) -> tuple[str, str]:
        """The first cell of those marked in an array shaped like the scores."""
        person, wave, item = np.unravel_index(where.argmax(), where.shape)
        return self.cell(int(person), int(wave), items[item])


def read_scores(grid: Grid, items: list[str], notes: list[str]) -> Array:
    """Scores shaped (people, waves, symptoms)."""
    coded: Counter[str] = Counter()
    values = np.empty((len(grid.people), len(grid.waves), len(items)))
    unread = np.empty(values.shape, bool)
    for i, item in enumerate(items):
        values[..., i], unread[..., i] = grid.item(item, coded)
    if unread.any():
        _refuse_words(grid, items, unread)
    if coded:
        counts = listing(f"{code} ({counted(n, 'value')})" for code, n in sorted(coded.items()))
        notes.append(f"Counted as missing: {counts}.")
    for i, wave in enumerate(grid.waves):
        if (empty := np.isnan(values[:, i]).all(axis=0)).any():
            raise InputError(
                f"There are no scores for {listing(np.array(items)[empty])} at wave {wave.name}. "
                "Leave the item out of symptoms (--symptoms), or the wave out of waves (--waves)."
            )
    return values


def _refuse_words(grid: Grid, items: list[str], unread: Array) -> NoReturn:
    word, where = grid.first(unread, items)
    start = f"{word!r} in {where} is not a number."
    refuse_two_readings(word, where)
    words: set[str] = set()
    for i, (wave, slots) in enumerate(zip(grid.waves, grid.slots, strict=True)):
        for j in np.flatnonzero(unread[:, i].any(axis=0)):
            words.update(map(text, wave.cells(wave.items[items[j]])[unread[slots, i, j]]))
    if len(words) > 1:
        start += f" The answers without a score are {listing(map(repr, sorted(words)), 10)}."
    # Only the user knows the scores, so the example must not run as it stands.
    shown = sorted(words)[:10]
    python = ", ".join(f'"{answer}": SCORE' for answer in shown)
    raise InputError(
        f"{start} Correct the cell, give each answer its score with answers={{{python}}} "
        f'(--answer "{word}=SCORE" for each), or count it as missing with missing_codes=["{word}"] '
        f'(--missing-code "{word}"). If the column is no symptom, choose with {CHOOSE}.'
    )


def check_range(
    grid: Grid, items: list[str], values: Array, scale: tuple[float, float] | None
) -> list[str]:
    """Refuse values off the scale and likely missing codes; return warnings of stray values."""
    if scale is None:
        _refuse_labelled_codes(grid, items, values)
    low, high = scale or _body(values[~np.isnan(values)])
    if scale is None and low == -1 and high > 2 and not (values % 1 > 0).any():
        low = float(values[values > low].min())  # No rating scale runs from -1 to 3 or more.
    off = (values < low) | (values > high)
    coded = off & np.isin(values, USUAL_CODES)
    if scale is None and low >= 0:
        coded |= (values < -1) & np.isin(values, USUAL_CODES)
    span = f"{low:g} to {high:g}"
    if coded.any() and (scale is None or 2 * coded.sum() > off.sum()):
        codes = [text(float(code)) for code in np.unique(values[coded])]
        flags = " ".join(f"--missing-code {code}" for code in codes)
        raise InputError(
            f"The scores run from {span}, but {listing(codes)} appears in "
            f"{counted(coded.sum(), 'cell')}, first in {grid.first(coded, items)[1]}. If it means "
            f"missing, pass missing_codes=[{', '.join(codes)}] ({flags}). If it is a real score, "
            "give a scale that includes it (--scale LOW HIGH)."
        )
    if not off.any():
        return []
    word, where = grid.first(off, items)
    more = ""
    if off.sum() > 1:
        affected = listing(np.array(items)[off.any(axis=(0, 1))])
        found = listing(text(float(value)) for value in np.unique(values[off]))
        more = f" In all, {off.sum():,} values are ({found}), in {affected}."
    if scale is None:
        return [
            f"The value {word} in {where} is far from the other scores, which run from {span}."
            f"{more} It was kept. If it is a slip, correct it and give the scale (--scale)."
        ]
    raise InputError(
        f"The value {word} in {where} is off the scale of {span}.{more} Correct the cell or the "
        f"scale (--scale), count the value as missing with missing_codes=[{word}] "
        f"(--missing-code {word}), or choose other items with {CHOOSE}."
    )


def _body(values: Array) -> tuple[float, float]:
    """The range of the scores, up to the first wide gap on each side of the bulk."""
    ordinary = values[~np.isin(values, [code for code in USUAL_CODES if abs(code) > 9])]
    small = ordinary[~np.isin(ordinary, USUAL_CODES)]
    bulk = small if len(small) else values
    low, high = np.quantile(bulk, [0.02, 0.98], method="nearest")
    distinct = np.unique(values)
    reach = max(high - low, 3 if (distinct % 1 == 0).all() else np.ptp(bulk) / 10)
    gaps = np.diff(distinct)
    code = np.isin(distinct, USUAL_CODES)
    # A usual missing code needs only half the gap to stand out.
    below = (gaps > np.where(code[:-1], max(reach / 2, 2), reach)) & (distinct[1:] <= low)
    above = (gaps > np.where(code[1:], max(reach / 2, 2), reach)) & (distinct[:-1] >= high)
    return (
        float(distinct[1:][below].max(initial=distinct[0])),
        float(distinct[:-1][above].min(initial=distinct[-1])),
    )


def _refuse_labelled_codes(grid: Grid, items: list[str], values: Array) -> None:
    """Refuse a value that the file labels as no answer but does not declare missing."""
    for i, wave in enumerate(grid.waves):
        for j, item in enumerate(items):
            for code, label in wave.table.value_labels.get(wave.items[item], {}).items():
                if _NO_ANSWER.search(label) and (values[:, i, j] == code).any():
                    raise InputError(
                        f"In column {wave.items[item]} of {wave.table.name}, {text(code)} is "
                        f"labelled {label!r}. Pass missing_codes=[{text(code)}] (--missing-code "
                        f"{text(code)}), or give the scale (--scale) if it is a real score."
                    )

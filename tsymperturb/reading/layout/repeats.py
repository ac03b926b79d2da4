"""Visits with more than one row: what explains them, and so what the user should do."""

from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError, listing
from ..files.table import Table
from ..log import Log
from ..naming.names import text
from ..naming.roles import names_people, suggests_place
from ..remedies import Blank, remedy
from . import evidence
from .keys import answer_keys, candidates, tells_time
from .structure import Layout, Wave

_KEEP_ONE = (
    'Remove the repeats, or choose which row to keep with duplicates="first" or "last" '
    "(--duplicates first)."
)
_PERSON, _VISIT = "\0person", "\0visit"
_SECOND_ATTEMPTS = 0.25
"""A smaller share of repeats is taken for second attempts, not for a missing key."""


def check_repeats(
    layout: Layout, waves: list[Wave], ids: list[pd.Series], duplicates: str, log: Log
) -> None:
    """Refuse people with more than one row at a wave. If one row is to be kept, check that too."""
    if layout.kind == "wide":  # Its waves share their rows.
        waves, ids = waves[:1], ids[:1]
    repeats = []
    for wave, column in zip(waves, ids, strict=True):
        people = column[column.duplicated() & column.notna()].unique()
        repeats += [(wave, column, person) for person in people]
    if not repeats:
        return
    table = repeats[0][0].table
    own = [(i, column.dropna()) for i, column in enumerate(ids) if waves[i].table is table]
    frame = pd.concat(
        table.frame.loc[column.index].assign(**{_PERSON: column, _VISIT: i}) for i, column in own
    )
    cause = _cause(frame, table, repeats[0][0].id or "", layout)
    if duplicates == "error":
        shown = "; ".join(
            f"{layout.visit(wave, person)}, in rows {listing(column.index[column == person], 4)} "
            f"of {wave.table.name}"
            for wave, column, person in repeats[:4]
        )
        more = f"; and {len(repeats) - 4:,} more" if len(repeats) > 4 else ""
        raise InputError(f"A visit appears more than once: {shown}{more}. {cause or _KEEP_ONE}")
    if cause:
        log.warn(
            f"Only the {duplicates} row was kept for {len(repeats):,} repeated visits in "
            f"{table.name}, but these rows do not look like slips. {cause}",
            "duplicates",
        )


def _cause(frame: pd.DataFrame, table: Table, id: str, layout: Layout) -> str | None:
    """Why visits repeat, with the remedy; `None` if they look like double entries or retakes."""
    visit = [_PERSON, _VISIT]
    keys = [*visit, id, *table.id_parts, layout.wave_column]
    items = evidence.answer_columns(frame, keys)
    share = evidence.repeats(frame, visit)
    if len(items) > 1 and evidence.repeats(frame, [*visit, *items]) > 0.9 * share:
        return None
    plain = frame.drop(columns=[c for c in keys[2:] if c in frame])
    if found := answer_keys(plain, visit):
        return f"Each row seems to hold one answer, so pass {remedy(**found)}."
    marked = [c for wave in layout.waves for c in wave.items.values() if layout.kind == "wide"]
    telling = [
        column
        for column in candidates(frame, [*keys, *marked])
        if evidence.repeats(frame, [*visit, column]) <= 0.1 * share
    ]
    alike = evidence.same_people(*evidence.successive(frame, visit, items))
    causes = [_by_column(frame, c, table.id_parts or [id], layout, share, alike) for c in telling]
    if ranked := sorted(filter(None, causes), key=lambda cause: cause[0]):
        return ranked[0][1]
    if share < _SECOND_ATTEMPTS:
        return None
    return (
        "So many do that id (--id) and wave (--wave) cannot be the whole key. If ids start afresh "
        "in each site or family, give both columns as the id. If each row holds one answer, give "
        "item (--item) and score (--score)."
    )


def _by_column(
    frame: pd.DataFrame, column: str, id: list[str], layout: Layout, share: float, alike: bool
) -> tuple[Any, str] | None:
    """What it means that a column tells the repeats apart, after its rank among explanations."""
    levels = frame[column].dropna().unique()
    start = f"The column {column} ({listing(sorted(map(text, levels[:50])), 4)}) tells them apart"
    few = len(levels) <= max(12, np.sqrt(len(frame)))
    many_repeats = share * len(frame) >= 20
    timed = tells_time(frame, column)
    # A part of an id stays with its person from wave to wave.
    once = frame[~frame[_PERSON].isin(frame.loc[frame.duplicated([_PERSON, _VISIT]), _PERSON])]
    steady = not (once.groupby(_PERSON)[column].nunique() > 1).mean() > 0.05
    named = suggests_place(column) or names_people(column)
    if steady and (named or (many_repeats and few and not alike and not timed)):
        advice = f"{start}, so one id is several people. Pass {remedy(id=[column, *id])}."
        return (0 if named else 2, len(levels)), advice
    if not few or share < 0.1:
        return None
    if layout.kind not in ("wide", "long") and (timed or alike):
        advice = f"{start}, so the table holds several waves. Pass {remedy(wave=column)}."
        return (1 if timed else 3, len(levels)), advice
    if (timed or alike) and share >= _SECOND_ATTEMPTS:
        one = remedy(where={column: Blank("VALUE")})
        return (4, len(levels)), f"{start}. To read the rows of one of its values, pass {one}."
    return None

"""Looking for the columns that say whose a row is, from which wave, and of which item."""

import re
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from ..files.table import Table
from ..naming.names import key, text
from ..naming.roles import in_families, names_people, names_waves, suggests_place, suggests_time
from ..naming.wave_names import plain_waves
from ..naming.wave_order import meaning
from . import evidence

_ITEM = re.compile(r"item|question|variable|^var$|name|symptom|measure|testcd|paramcd|^key$")
_SCORE = re.compile(r"resp|value|score|answer|rating|result|stresn|aval")


def candidates(frame: pd.DataFrame, besides: list[Any]) -> list[str]:
    """The columns that may be keys, with those that have a telling name first."""
    numbered = {column for column in in_families(list(frame)) if not re.fullmatch(r"V\d+", column)}
    rest = [column for column in frame if column not in numbered and column not in besides]
    telling = (names_people, suggests_time, suggests_place)
    return sorted(rest, key=lambda column: not any(test(column) for test in telling))[:30]


def tells_time(frame: pd.DataFrame, column: str) -> bool:
    """Whether a column's name, or every one of its values, speaks of time."""
    words = [text(value) for value in frame[column].dropna().unique()[:50]]
    named = all(meaning(word) and not word.isdigit() for word in words if word)
    return suggests_time(column) or (named and any(words))


def long_keys(table: Table, id: str | None) -> dict[str, Any] | None:
    """The options that read a table as a row for each visit or answer, if its rows bear it out."""
    frame = table.frame
    columns = candidates(frame, table.id_parts)
    sizes = {column: frame[column].nunique() for column in columns}
    people = [id] if id else [c for c in columns if 5 <= sizes[c] <= 0.8 * len(frame)]
    waves = [c for c in columns if 2 <= sizes[c] <= (1000 if suggests_time(c) else 60)]
    # The likeliest wave has a usual name, and then the fewest values.
    waves.sort(
        key=lambda column: (not names_waves(column), not tells_time(frame, column), sizes[column])
    )
    for person in people:
        if evidence.repeats(frame, [person]) < 0.2:
            continue
        stated = {"id": table.id_parts or person}
        for wave in waves:
            if wave != person and (id or sizes[wave] < sizes[person] or suggests_time(wave)):
                found = _visit_keys(frame, person, wave)
                if found is not None:
                    return stated | {"wave": wave} | found
        found = answer_keys(frame, [person]) if id else None
        # With no column of waves, the items' names must hold them.
        if found and plain_waves([text(item) for item in frame[found["item"]].unique()]):
            return stated | found
    return None


def _visit_keys(frame: pd.DataFrame, person: str, wave: str) -> dict[str, Any] | None:
    """What else is needed if these are the person and the wave; `None` if they are not."""
    timed = tells_time(frame, wave)
    if evidence.repeats(frame, [person, wave]) < 0.05:
        items = evidence.answer_columns(frame, [person, wave])
        paired = evidence.successive(frame, [person], items)
        if timed and names_people(person):
            return {}
        if len(items) > 1 and (
            evidence.same_people(*paired) or (timed and not evidence.strangers(*paired))
        ):
            return {}
    elif timed:
        if found := answer_keys(frame, [person, wave]):
            return found
        items = evidence.answer_columns(frame, [person, wave])
        for place in candidates(frame, [person, wave]):
            if (
                evidence.repeats(frame, [place, person, wave]) < 0.02
                and frame[place].nunique() <= 60
            ):
                alike = evidence.same_people(*evidence.successive(frame, [person, wave], items))
                steady = evidence.repeats(frame, [place, person]) >= 0.2
                if steady and (suggests_place(place) or not alike):
                    return {"id": [place, person]}
    return None


def answer_keys(frame: pd.DataFrame, visit: list[str]) -> dict[str, str] | None:
    """The columns of items and of scores, if each visit has a row for each of its answers."""
    if evidence.repeats(frame, visit) < 0.4:
        return None
    others = [column for column in frame if column not in visit][:60]
    within = frame.groupby(visit, observed=True)[others].nunique().gt(1).mean()
    varying = within.index[within > 0.2].to_list()
    numbered = in_families([column for column in others if not re.fullmatch(r"V\d+", column)])
    if set(numbered) & set(varying) and len(varying) > 3:
        return None
    telling = [
        column
        for column in varying
        if frame[column].nunique() <= 2000
        and evidence.repeats(frame, [*visit, column]) < 0.5 * evidence.repeats(frame, visit) + 0.15
    ]
    telling = [c for c in telling if _ITEM.search(key(c))] or [
        c
        for c in telling
        if evidence.repeats(frame, [*visit, c]) < 0.02 and not tells_time(frame, c)
    ]
    if not telling or (numbered and not _ITEM.search(key(telling[0]))):
        return None
    item = min(telling, key=lambda c: (evidence.repeats(frame, [*visit, c]), frame[c].nunique()))
    # An item's wording or number varies too, but only with the item.
    scores = [c for c in varying if frame.groupby(item, observed=True)[c].nunique().max() > 1]
    scores = [c for c in scores if _SCORE.search(key(c))] or scores
    numeric = [c for c in scores if not np.isnan(evidence.numbers(frame[[c]][:500])).all()]
    scores = numeric or scores
    return {"item": item, "score": scores[0]} if len(scores) == 1 else None


def shared_id(tables: list[Table]) -> str | list[str] | None:
    """One or two columns that tell each table's people apart, and mostly recur in the others."""
    shared = [c for c in tables[0].columns if all(c in table.frame for table in tables)]
    likely = permutations(candidates(tables[0].frame[shared], [])[:6], 2)
    # The column with fewer values, such as the site, is named first.
    sizes = tables[0].frame[shared].nunique()
    pairs = [[a, b] for a, b in likely if 1 < sizes[a] < sizes[b] and suggests_place(a)]
    for columns in [*([column] for column in shared), *pairs]:
        if all(_tells_apart(table.frame, columns) for table in tables):
            values = [set(_labels(table.frame, columns)) for table in tables]
            recurs = 2 * len(set.intersection(*values)) > min(map(len, values))
            counts = all(counts_rows(table, columns[-1]) for table in tables)
            if recurs and not counts and not pairs_strangers(tables, columns):
                return columns if len(columns) > 1 else columns[0]
    return None


def _tells_apart(frame: pd.DataFrame, columns: list[str]) -> bool:
    """Whether the columns seldom repeat, in the table or else within each of its waves."""
    waves = [
        [c] for c in frame if suggests_time(c) and c not in columns and frame[c].nunique() <= 60
    ]
    return any(evidence.repeats(frame, [*columns, *wave]) < 0.1 for wave in [[], *waves])


def _labels(frame: pd.DataFrame, columns: list[str]) -> list[str]:
    cells = frame[columns].itertuples(index=False)
    return ["/".join(map(text, row)).casefold() for row in cells]


def pairs_strangers(tables: list[Table], columns: list[str] | None) -> bool:
    """Whether matching two tables by these columns, or by position, plainly pairs other people."""
    first, second = (table.frame for table in tables[:2])
    if not columns and reordered(tables):
        return True
    items = [item for item in evidence.answer_columns(first, columns or ()) if item in second]
    first, second = (
        frame[items].set_axis(_labels(frame, columns) if columns else range(len(frame)))
        for frame in (first, second)
    )
    first, second = (frame[~frame.index.duplicated()] for frame in (first, second))
    return evidence.strangers(*map(evidence.numbers, first.align(second, join="inner", axis=0)))


def reordered(tables: list[Table]) -> str | None:
    """A column, such as a code or an age, that has the same many values in another order."""
    first, second = (table.frame for table in tables[:2])
    for column in first.columns.intersection(second.columns) if len(first) == len(second) else ():
        a, b = (_labels(frame, [column]) for frame in (first, second))
        if len(set(a)) >= 15 and sorted(a) == sorted(b) and np.mean(np.array(a) == b) < 0.8:
            return str(column)
    return None


def counts_rows(table: Table, column: str) -> bool:
    """Whether a column runs 0, 1, 2 or 1, 2, 3 down the table."""
    cells = [str(cell).removesuffix(".0") for cell in table.frame[column]]
    return any(cells == [str(i + first) for i in range(len(cells))] for first in (0, 1))

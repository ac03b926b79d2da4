"""What to pass when a table's layout is unclear. A remedy is offered only if the data fit it."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ...core.errors import listing
from ..files.table import Table
from ..naming.names import text
from ..naming.roles import names_waves
from ..naming.templates import filling, in_time, is_shifted, repeating
from ..remedies import COLUMN, blanks, remedy
from . import evidence
from .keys import long_keys

_LONG = remedy(id=COLUMN, wave=COLUMN)


def unclear(table: Table, id: str | None, items: Sequence[str]) -> str:
    """What was found in a table whose waves are unclear, and what to pass."""
    start = f"The waves of {table.name} are not clear from its columns ({listing(table.columns)})."
    # Rows come first: columns such as phq1_lag look like a wave, but belong to long data.
    if keys := long_keys(table, id):
        unit = "answer" if "item" in keys else "visit"
        return f"{start} People have several rows, one for each {unit}, so pass {remedy(**keys)}."
    if found := repeating([column for column in table.columns if column != id], items):
        return f"{start} {_repeated_columns(table, found)}"
    if id and (lonely := _nobody_twice(table, id)):
        return lonely
    return (
        f"{start} With a row for each visit, name the columns of people and waves: "
        f"{_LONG}. With a row for each answer, add "
        f"{remedy(item=COLUMN, score=COLUMN)}. With a row for each person, {_STATE_COLUMNS} With a "
        "file for each wave, give them all."
    )


def numbered(entries: Sequence[str]) -> str:
    """The `columns` option that calls these waves T1, T2 and so on."""
    return remedy(columns={f"T{i}": entry for i, entry in enumerate(entries, 1)})


_STATE_COLUMNS = (
    f"state each wave's columns: {numbered(blanks(2))}, where each is a template with * for the "
    "item, such as *_fu, or a range, such as a1:a9."
)


def _repeated_columns(table: Table, found: list[str]) -> str:
    order = in_time(found)
    stated = [_span(template, table.columns) for template in order or found]
    ranged = stated != (order or found)
    seen = (
        f"The {'columns repeat' if ranged else 'same items appear'} as {listing(order or found)}, "
        "where * is the item"
    )
    if _like_item_numbers(table, found) or (ranged and _different_questions(table, found)):
        return (
            f"{seen}, but these look like different questions at one wave. With a file for "
            f"each wave, give them all. If they are waves after all, {_STATE_COLUMNS}"
        )
    if _like_visits(table, found):
        return (
            f"{seen}. That looks like a row for each visit, beside a copy of the scores from the "
            f"visit before or after. Name the columns of people and waves: {_LONG}."
        )
    if order:
        return f"{seen}. If these are the waves, state them from first to last: {numbered(stated)}."
    return (
        f"{seen}. Their names do not say which came first. If these are the waves, state them in "
        f"order of time: {numbered(blanks(len(found)))}, where each is one of "
        f"{listing(stated, 12)}."
    )


def _like_item_numbers(table: Table, found: list[str]) -> bool:
    """A1 to A5 beside C1 to C5 are likelier two scales of five items than five waves of two."""
    numbers = {template.strip("*_. -") for template in found}
    counting = numbers == {str(i + 1) for i in range(len(found))}
    return counting and len(found) > 2 and len(filling(found[0], table.columns)) < 2 * len(found)


def _like_visits(table: Table, found: list[str]) -> bool:
    """Lagged copies are blank at each person's first visit, which is in many of the rows."""
    copies = [filling(template, table.columns) for template in found if is_shifted(template)]
    blank = (
        np.isnan(evidence.numbers(table.frame[[*copy.values()]])).all(axis=1) for copy in copies
    )
    return any(np.mean(rows) > 0.08 for rows in blank)


def _different_questions(table: Table, found: list[str]) -> bool:
    first, second = (filling(template, table.columns) for template in found[:2])
    shared = [item for item in first if item in second]
    blocks = ([columns[item] for item in shared] for columns in (first, second))
    return len(shared) > 2 and evidence.other_items(
        *(evidence.numbers(table.frame[b]) for b in blocks)
    )


def _span(template: str, columns: Sequence[str]) -> str:
    """A range such as a1:a9 where the template would leave bare numbers as the items' names."""
    pattern = re.escape(template).replace(r"\*", r"\d+")
    places = [i for i, column in enumerate(columns) if re.fullmatch(pattern, column)]
    if len(places) > 2 and places[-1] - places[0] == len(places) - 1:
        return f"{columns[places[0]]}:{columns[places[-1]]}"
    return template


def _nobody_twice(table: Table, id: str) -> str | None:
    """A table with a column of waves, in which hardly anyone has two rows."""
    frame = table.frame
    waves = [c for c in table.columns if names_waves(c) and 1 <= frame[c].nunique() <= 60]
    if not waves:
        return None
    wave = waves[0]
    if frame[wave].nunique() == 1:
        return (
            f"Two or more waves are needed, but every row that was read from {table.name} has "
            f"{wave} {text(frame[wave].dropna().iloc[0])}. Give the other waves' files too."
        )
    if twice := int((frame.groupby(id, observed=True)[wave].nunique() > 1).sum()):
        return (
            f"In {table.name}, only {twice:,} of {frame[id].nunique():,} people have a row at more "
            f"than one {wave}. If {id} identifies them at every wave, pass "
            f"{remedy(id=table.id_parts or id, wave=wave)}."
        )
    by_wave = frame.groupby(wave, observed=True, sort=False)[id]
    return nobody_in_common(
        id, {text(name): list(map(text, ids[:9].to_list())) for name, ids in by_wave}
    )


def nobody_in_common(id: str | None, ids: Mapping[str, Sequence[object]]) -> str:
    """The message for waves that share no person."""
    examples = "; ".join(f"{wave} has {listing(people[:3])}" for wave, people in ids.items())
    return (
        f"No {id} appears at more than one wave ({examples[:300]}). The method needs the same "
        "people at both waves. Check that id (--id) names the column that identifies people, "
        "written alike at each wave."
    )

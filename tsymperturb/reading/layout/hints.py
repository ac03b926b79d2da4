"""What to pass when a layout is unclear, worked out from the study's own columns."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from ...core.errors import listing
from ..files.table import Table
from ..naming.names import key, text
from ..naming.wave_names import around, remedy
from ..naming.wave_order import in_order

USUAL_WAVE = re.compile(
    r"(wave|time|timepoint|visit|occasion|month|week|year|session|assessment|period|phase|round)s?"
    r"(no|nr|num|number|id)?|redcapeventname|eventname|时间|时间点|波次"
)


def unclear(table: Table, id: str | None, items: Sequence[str]) -> str:
    """What was found in a table whose waves are unclear, and what to pass."""
    start = f"The waves of {table.name} are not clear from its columns ({listing(table.columns)})."
    if id and table.frame[id].duplicated().mean() >= 0.2:
        long = _long(id, _visit_column(table, id))
        return f"{start} People have several rows, so name the column of waves, such as {long}."
    if not id and (pair := _person_and_visit(table)):
        return f"{start} If each row is a visit, name its person and wave, such as {_long(*pair)}."
    if found := templates([column for column in table.columns if column != id], items):
        stated = [_span(template, table.columns) for template in found]
        what = "columns repeat as" if stated != found else "same items appear as"
        return (
            f"{start} The {what} {listing(found)}, where * is the item. If these are the waves, "
            f"state them from first to last: {numbered(stated)}."
        )
    return (
        f"{start} With a row for each visit, name the columns of people and waves, such as "
        f"{_long(id or 'ID', None)}. With a row for each person, state each wave's columns, with * "
        f"for the item, such as {numbered(['*_a', '*_b'])}, or as ranges, such as "
        f"{numbered(['V1:V9', 'V10:V18'])}. With a file for each wave, give them all."
    )


def numbered(entries: Sequence[str]) -> str:
    """The `columns` option that calls these waves T1, T2 and so on."""
    return remedy({f"T{i}": entry for i, entry in enumerate(entries, 1)})


def _long(id: str, wave: str | None) -> str:
    wave = wave or "visit"
    return f'id="{id}", wave="{wave}" (--id {_flag(id)} --wave {_flag(wave)})'


def _flag(name: str) -> str:
    return name if re.fullmatch(r"[\w.]+", name) else f'"{name}"'


def _repeats(table: Table, columns: list[str]) -> float:
    return float(table.frame[columns].astype(str).duplicated().mean())


def _visit_column(table: Table, id: str) -> str | None:
    """The column with fewest values that tells a person's rows apart."""
    usual = [column for column in table.columns if USUAL_WAVE.fullmatch(key(column))]
    others = [column for column in dict.fromkeys(usual + table.columns[:30]) if column != id]
    fitting = [column for column in others if _repeats(table, [id, column]) < 0.05] or usual
    return min(fitting, key=lambda c: table.frame[c].astype(str).nunique(), default=None)


def _person_and_visit(table: Table) -> tuple[str, str] | None:
    """A column of waves by its name, and one of people that has each value once at each wave."""
    for wave in (column for column in table.columns if USUAL_WAVE.fullmatch(key(column))):
        for id in table.columns[:30]:
            if _repeats(table, [id]) >= 0.2 and _repeats(table, [id, wave]) < 0.02:
                return id, wave
    return None


def shared_id(tables: list[Table]) -> str | None:
    """A column whose values seldom repeat within a table, and mostly recur in the others."""
    for column in tables[0].columns:
        if all(column in table.frame for table in tables):
            values = [{text(cell).casefold() for cell in table.frame[column]} for table in tables]
            distinct = all(_repeats(table, [column]) < 0.1 for table in tables)
            recurs = 2 * len(set.intersection(*values)) > min(map(len, values))
            if distinct and recurs and not all(counts_rows(table, column) for table in tables):
                return column
    return None


def counts_rows(table: Table, column: str) -> bool:
    """Whether a column runs 0, 1, 2 or 1, 2, 3 down the table."""
    cells = [str(cell).removesuffix(".0") for cell in table.frame[column]]
    return any(cells == [str(i + first) for i in range(len(cells))] for first in (0, 1))


def templates(columns: Sequence[str], items: Sequence[str]) -> list[str]:
    """Templates such as *_a and *_b under which the same items repeat, in their likely order."""
    found = around(columns, items)
    if len(found) < 2 or len(found) >= len(items) or list(items) == list(columns):
        found = _repeating(columns)
    marks = [template.replace("*", "").strip("_. -") for template in found]
    if "*" not in found and (order := in_order(marks)):
        return [found[marks.index(mark)] for mark in order]
    # Merging in R or pandas marks the first two tables x and y, and leaves a third unmarked.
    merged = {"x", "y"} <= set(marks)
    return sorted(found, key=lambda template: (template == "*") == merged)


def _splits(column: str) -> Iterator[tuple[str, str]]:
    """Each way to cut a name into a template and an item, other than inside a number."""
    yield "*", column
    for cut in range(1, min(len(column), 100)):
        left, right = column[:cut], column[cut:]
        if not (left[-1].isdigit() and right[0].isdigit()):
            if left[-1].isalnum():
                yield f"*{right}", left
            if right[0].isalnum():
                yield f"{left}*", right


def _repeating(columns: Sequence[str]) -> list[str]:
    """The templates that share one set of items and explain the most columns."""
    matched: dict[str, dict[str, str]] = defaultdict(dict)
    for column in columns:
        for template, item in _splits(column):
            matched[template][key(item)] = column
    unmarked = matched.pop("*", {})
    groups: dict[frozenset[str], list[str]] = defaultdict(list)
    for template, items in matched.items():
        if len(items) > 2:
            groups[frozenset(items)].append(template)
    best: tuple[tuple[int, ...], list[str]] = (0,), []
    for names, group in groups.items():
        group += ["*"] * (names <= set(unmarked))
        # The likelier reading has more items, then cuts at a separator, then has longer names.
        apart = all(re.search(r"\*[ _.-]|[ _.-]\*", template) for template in group)
        merit = len(names) * len(group), len(names), apart, sum(map(len, names))
        if 1 < len(group) <= len(names) and merit > best[0]:
            best = merit, group
    return best[1]


def _span(template: str, columns: Sequence[str]) -> str:
    """A range such as a1:a9 where the template would leave bare numbers as the items' names."""
    pattern = re.escape(template).replace(r"\*", r"\d+")
    places = [i for i, column in enumerate(columns) if re.fullmatch(pattern, column)]
    if len(places) > 2 and places[-1] - places[0] == len(places) - 1:
        return f"{columns[places[0]]}:{columns[places[-1]]}"
    return template

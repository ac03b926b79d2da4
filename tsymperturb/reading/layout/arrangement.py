"""How a study is laid out: which rows and columns belong to each wave."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ...core.errors import InputError, listing
from ...core.notes import Level
from ..files.table import Table
from ..log import Log
from ..naming.names import expand, find, key, matching, require
from ..naming.roles import names_waves
from ..naming.templates import around, filling
from ..naming.wave_names import Columns, by_wave, plain_waves
from ..naming.wave_order import NUMBERED, in_order, lookup, meaning, wave_key
from ..options import Options
from ..remedies import COLUMN, remedy
from . import hints, wave_files
from .keys import long_keys
from .visits import refuse_own_times, refuse_stray_waves, rows_by_wave


@dataclass
class Wave:
    """One wave's rows of a table, and the column that holds each item."""

    name: Any
    table: Table
    rows: pd.Index
    items: dict[str, str]
    id: str | None = None

    def cells(self, column: str) -> pd.Series:
        """A column's cells at this wave, indexed by row number."""
        cells = self.table.frame[column]
        return cells if len(cells) == len(self.rows) else cells.loc[self.rows]


@dataclass
class Layout:
    """The waves as found. They are `ordered` if their names are not needed to order them."""

    kind: str
    waves: list[Wave]
    ordered: bool = False
    wave_column: str | None = None
    undated: list[Wave] = field(default_factory=list)

    def visit(self, wave: Wave, people: object) -> str:
        """Someone's visit in words, such as "id 7 and month 6"."""
        timed = self.wave_column and self.wave_column in wave.table.frame
        return f"{wave.id} {people}{f' and {self.wave_column} {wave.name}' if timed else ''}"


def find_layout(
    loaded: list[tuple[Any, Table]],
    ids: list[str | None],
    options: Options,
    wanted: Sequence[str],
    log: Log,
) -> Layout:
    """Work out the layout; `wanted` are the names or patterns given for the symptoms."""
    tables = [table for _, table in loaded]
    if ids[0] and all(ids) and not options.id:
        log.note(f"People are identified by the column {ids[0]}. To choose, give id (--id).", "id")
    wave = options.wave
    if not wave and not options.columns:
        wave = next(filter(None, map(_wave_column, tables, ids)), None)
        if wave:
            note = f"The waves are taken from the column {wave}. To choose, give wave (--wave)."
            log.note(note, "waves")
    if wave:
        layout = _long(loaded, ids, wave, options, log)
    elif len(tables) == 1:
        layout = _wide(tables[0], ids[0], options, wanted)
    else:
        layout = _separate(loaded, ids, options, wanted, log)
    _respell(layout.waves)
    return layout


def _wave_column(table: Table, id: str | None) -> str | None:
    """The column of waves in data that are plainly long."""
    if id is None or table.frame[id].duplicated().mean() < 0.2:
        return None
    likely = list(filter(names_waves, table.columns))
    if len(likely) != 1 or plain_waves(table.columns):
        return None
    table.refuse_uncalculated(likely)
    return likely[0] if table.frame[likely[0]].nunique() > 1 else None


def _items(table: Table, *others: str | None) -> dict[str, str]:
    return {c: c for c in table.columns if c not in others and c not in table.id_parts}


def _long(
    loaded: list[tuple[Any, Table]], ids: list[str | None], wave: str, options: Options, log: Log
) -> Layout:
    """Tables with a row for each visit, beside any that hold one wave, such as a baseline."""
    tables = [table for _, table in loaded]
    if not all(ids):
        nameless = tables[ids.index(None)]
        found = (long_keys(nameless, None) or {}).get("id", COLUMN)
        raise InputError(
            f"Long data need the column that identifies people: {remedy(id=found)}. "
            f"The columns are {listing(nameless.columns)}."
        )
    named = [find(wave, table.columns) for table in tables]
    if not any(named):
        require(wave, tables[0].columns, f"For {tables[0].name}, wave (--wave)")
    long = [(t, id, name) for t, id, name in zip(tables, ids, named, strict=True) if name]
    for table, _, name in long:
        table.refuse_uncalculated([name])
    table, (_, id, wave) = _stacked(long), long[0]
    rows, ordered = rows_by_wave(table, wave, options, log)
    items = _items(table, id, wave)
    waves = [Wave(name, table, index, items, id) for name, index in rows.items()]
    if not options.waves:
        refuse_stray_waves(rows, table, wave)
        refuse_own_times([visit.cells(id or "") for visit in waves], wave)
    dated = table.frame.index.isin([row for index in rows.values() for row in index])
    undated = Wave(None, table, table.frame.index[~dated], items, id)
    for place, ((title, own), own_id) in enumerate(zip(loaded, ids, strict=True)):
        if not named[place]:
            name = _own_wave(title, own, place, wave, [visit.name for visit in waves], log)
            waves.append(Wave(name, own, own.frame.index, _unmarked(own, own_id, items), own_id))
            ordered = False
    return Layout("long", waves, ordered, wave, [undated])


def _own_wave(title: Any, table: Table, place: int, column: str, taken: list[Any], log: Log) -> Any:
    """The wave of a table that has no column of waves, beside long tables."""
    name, level = title, Level.INFO
    found = meaning(str(title))
    if found and found.phase == NUMBERED and found.unit in ("t", "w", key(column).rstrip("s")):
        if not any(isinstance(wave, str) for wave in taken):
            name = int(found.number) if found.number.is_integer() else found.number
    elif title is None:
        name, level = ("baseline", Level.CAUTION) if place == 0 else (table.name, Level.INFO)
    if wave_key(name) in map(wave_key, taken):
        name = table.name
    log.note(
        f"{table.name} has no column {column}, and is taken as the wave {name}.", "waves", level
    )
    return name


def _unmarked(table: Table, id: str | None, items: dict[str, str]) -> dict[str, str]:
    """A table's items, where its columns may carry a mark such as _bl that the others lack."""
    own = _items(table, id)
    marks = around([column for column in own if column not in items], list(items))
    if len(marks) != 1 or 2 * len(own.keys() & items.keys()) > len(filling(marks[0], list(own))):
        return own
    marked = filling(marks[0], list(own))
    return {c: c for c in own if c not in marked.values()} | marked


def _stacked(long: list[tuple[Table, str | None, str]]) -> Table:
    """Long tables one under the other; each row's label says which it came from."""
    first, first_id, first_wave = long[0]
    if len(long) == 1:
        return first
    stack = replace(first, name="the files", value_labels={}, declared={}, uncalculated={})
    stack.answer_rows, frames = None, []
    for table, id, wave in long:
        # Each column takes the spelling of the first table, so that PHQ_1 stands under phq1.
        new = {c: find(c, first.columns) or c for c in table.columns if c not in first.frame}
        table.rename(
            {c: n for c, n in new.items() if n not in table.frame}
            | {id or "": first_id or "", wave: first_wave}
        )
        frames.append(table.frame.rename(index=lambda row, name=table.name: f"{row} in {name}"))
        stack.repeated = stack.repeated | table.repeated
        stack.value_labels = table.value_labels | stack.value_labels
        for column, rows in table.uncalculated.items():
            stack.uncalculated.setdefault(column, []).extend(f"{r} in {table.name}" for r in rows)
        for column, count in table.declared.items():
            stack.declared[column] = stack.declared.get(column, 0) + count
    stack.frame = pd.concat(frames)
    if not stack.frame.index.is_unique:
        raise InputError("Two of the files have the same name. Give each file once.")
    return stack


def _wide(table: Table, id: str | None, options: Options, wanted: Sequence[str]) -> Layout:
    columns = list(_items(table, id))
    if options.columns:
        found = _stated([columns] * len(options.columns), options, wanted)
    else:
        found = by_wave(columns, wanted)
        items = list(dict.fromkeys(item for wave in found.values() for item in wave))
        # The items may also stand unmarked, or with a mark of another kind, as one more wave.
        used = {column for wave in found.values() for column in wave.values()}
        rest = [column for column in columns if column not in used]
        missed = [t for t in around(rest, items) if t == "*" or meaning(t.strip("*_. -"))]
        if not found or (missed and not options.waves):
            raise InputError(hints.unclear(table, id, items or wanted or columns))
    waves = [Wave(name, table, table.frame.index, items, id) for name, items in found.items()]
    return Layout("wide", waves, ordered=bool(options.columns))


def _stated(available: list[list[str]], options: Options, wanted: Sequence[str]) -> Columns:
    """Each wave's items from the `columns` option: templates, or lists in the same order."""
    entries = list(zip(options.columns.items(), available, strict=True))
    found: Columns = {}
    claimed: dict[tuple[int, str], Any] = {}
    # The longest template chooses first, so that * does not take the columns of *_fu.
    for (wave, entry), columns in sorted(entries, key=lambda e: (e[0][1] == "*", -len(e[0][1]))):
        what = f"For wave {wave}, columns (--columns)"
        if isinstance(entry, str):
            free = [column for column in columns if (id(columns), column) not in claimed]
            items = filling(entry, free)
            if not items:
                raise InputError(f"{what} has {entry}, which matches none of {listing(columns)}.")
        else:
            items = {column: column for column in expand(entry, columns, what, "column")}
        for column in items.values():
            if (other := claimed.setdefault((id(columns), column), wave)) != wave:
                raise InputError(f"columns (--columns) gives {column} to both {other} and {wave}.")
        found[wave] = items
    found = {wave: found[wave] for wave in options.columns}
    if listed := [wave for wave, entry in options.columns.items() if not isinstance(entry, str)]:
        names = list(next(iter(found.values())))
        if len(wanted) == len(names) and not any(matching(name, names) for name in wanted):
            names, listed = list(wanted), list(found)
        for wave in listed:
            if len(found[wave]) != len(names):
                raise InputError(
                    f"columns (--columns) gives {len(found[wave])} columns for {wave} but "
                    f"{len(names)} for the first wave. List the same items in the same order."
                )
            found[wave] = dict(zip(names, found[wave].values(), strict=True))
    return found


def _separate(
    loaded: list[tuple[Any, Table]],
    ids: list[str | None],
    options: Options,
    wanted: Sequence[str],
    log: Log,
) -> Layout:
    """One table for each wave."""
    tables = [table for _, table in loaded]
    if not all(ids) and not options.by_position:
        wave_files.refuse_unmatched(tables)
    if all(ids) and not options.id:
        wave_files.refuse_row_numbers(tables, ids)
    items = [_items(table, id) for table, id in zip(tables, ids, strict=True)]
    names, ordered = [name for name, _ in loaded], True
    if options.columns:
        if len(options.columns) != len(tables):
            raise InputError(
                f"columns (--columns) states {len(options.columns)} waves for {len(tables)} "
                "tables. State one for each, in the same order."
            )
        stated = _stated([list(columns) for columns in items], options, wanted)
        names, items = list(stated), list(stated.values())
    elif marked := _marked(items, wanted):
        names, ordered = [wave for wave, _ in marked], False
        items = [columns for _, columns in marked]
    elif None in names or len(set(map(wave_key, names))) < len(names):
        if not options.waves:
            wave_files.refuse_own_waves(tables)
        names = list(range(1, len(tables) + 1))
    else:
        ordered = in_order(names) is None
    unknown = [lookup(wave, names) is None for wave in options.waves]
    # Tables that were only numbered 1 and 2 may be called 0 and 1.
    numbered = names == list(range(1, len(names) + 1))
    if len(unknown) == len(names) and (any(unknown) if numbered else all(unknown)):
        names = options.waves
    if not options.waves and not options.columns:
        wave_files.refuse_strangers(tables, items, names)
        if ordered and not options.tables:
            wave_files.refuse_backwards(tables, names)
    source = {name: table.name for name, table in zip(names, tables, strict=True)}
    order = [lookup(wave, names) for wave in options.waves] or (not ordered and in_order(names))
    shown = dict.fromkeys(name for name in [*(order or []), *names] if name in source)
    pairs = listing(f"{name} ({source[name]})" for name in shown)
    how = "in the order given" if ordered else "ordered by their names"
    log.note(f"The waves are {pairs}{'' if options.waves else f', {how}'}.", "waves")
    waves = [
        Wave(name, table, table.frame.index, columns, id)
        for name, table, columns, id in zip(names, tables, items, ids, strict=True)
    ]
    return Layout("one table for each wave", waves, ordered)


def _marked(items: list[dict[str, str]], wanted: Sequence[str]) -> list[tuple[str, dict[str, str]]]:
    """Each table's wave and items, where the tables' own column names mark the wave."""
    shared = set.intersection(*({key(column) for column in columns} for columns in items))
    own = [[column for column in columns if key(column) not in shared] for columns in items]
    found = by_wave(list(dict.fromkeys(column for columns in own for column in columns)), wanted)
    marked = []
    for columns in items:
        here = [wave for wave, named in found.items() if set(named.values()) <= set(columns)]
        if len(here) != 1:
            return []
        plain = {c: c for c in columns if c not in found[here[0]].values()}
        marked.append((here[0], plain | found[here[0]]))
    return marked if len({wave for wave, _ in marked}) == len(items) else []


def _respell(waves: list[Wave]) -> None:
    """Give an item one spelling at every wave, so that PHQ_1 meets phq1."""
    spelling: dict[str, str] = {}
    for wave in waves:
        items: dict[str, str] = {}
        for item, column in wave.items.items():
            usual = spelling.setdefault(key(item), item)
            items[item if usual in wave.items or usual in items else usual] = column
        wave.items = items

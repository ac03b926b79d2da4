"""How a study is laid out: which rows and columns belong to each wave."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ...core.errors import InputError, listing
from ..files.table import Table, is_blank
from ..naming.names import expand, find, key, matching, require
from ..naming.wave_names import Columns, around, by_wave, plain_waves
from ..naming.wave_order import in_order, lookup, meaning, wave_key
from ..options import Options
from . import hints
from . import wave_files as several
from .visits import refuse_own_times, rows_by_wave

_ID = re.compile(
    r"(record|subject|subj|sub|participant|patient|person|respondent|case|study|user|client|p|s|u)?"
    r"(id|identifier)|(subject|participant|patient|person|respondent|case)(no|nr|number|code)?"
    r"|prolific(p)?id|workerid|(被试)?编号|学号"
)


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


def find_layout(
    loaded: list[tuple[Any, Table]], options: Options, wanted: Sequence[str], notes: list[str]
) -> Layout:
    """Work out the layout; `wanted` are the names or patterns given for the symptoms."""
    tables = [table for _, table in loaded]
    ids = [_id_column(table, options) for table in tables]
    if ids[0] and all(ids) and not options.id:
        notes.append(f"People are identified by the column {ids[0]}. To choose, give id (--id).")
    wave = options.wave
    if not wave and not options.columns and len(tables) == 1:
        wave = _wave_column(tables[0], ids[0], notes)
    if wave:
        layout = _long(tables, ids, wave, options, notes)
    elif len(tables) == 1:
        layout = _wide(tables[0], ids[0], options, wanted)
    else:
        layout = _separate(loaded, ids, options, wanted, notes)
    _respell(layout.waves)
    return layout


def _id_column(table: Table, options: Options) -> str | None:
    if options.id:
        (stated,) = options.id
        # A file for one wave may mark its id as it marks its items.
        marked = [c for c in table.columns if meaning(key(c).replace(key(stated), "", 1))]
        marked = [c for c in marked if key(stated) in key(c)]
        if not find(stated, table.columns) and len(marked) == 1:
            return marked[0]
        return require(stated, table.columns, f"For {table.name}, id (--id)")
    if options.by_position:
        return None
    likely = [column for column in table.columns if _ID.fullmatch(key(column))]
    likely = [column for column in likely if not all(map(is_blank, table.frame[column]))]
    # A recruitment site's id stands in only for a study that has none of its own.
    likely = [c for c in likely if not key(c).startswith(("prolific", "worker"))] or likely
    return find("id", likely) or (likely[0] if len(likely) == 1 else None)


def _wave_column(table: Table, id: str | None, notes: list[str]) -> str | None:
    """The column of waves in data that are plainly long."""
    if id is None or table.frame[id].duplicated().mean() < 0.2:
        return None
    likely = [column for column in table.columns if hints.USUAL_WAVE.fullmatch(key(column))]
    if len(likely) != 1 or plain_waves(table.columns):
        return None
    notes.append(f"The waves are taken from the column {likely[0]}. To choose, give wave (--wave).")
    return likely[0]


def _items(table: Table, *others: str | None) -> dict[str, str]:
    return {column: column for column in table.columns if column not in others}


def _long(
    tables: list[Table], ids: list[str | None], wave: str, options: Options, notes: list[str]
) -> Layout:
    if not all(ids):
        raise InputError(
            'Long data need the column that identifies people, such as id="ID" (--id ID). '
            f"The columns are {listing(tables[ids.index(None)].columns)}."
        )
    named = [require(wave, table.columns, f"For {table.name}, wave (--wave)") for table in tables]
    table, id, wave = _stacked(tables, ids, named), ids[0], named[0]
    rows, ordered = rows_by_wave(table, wave, options, notes)
    items = _items(table, id, wave)
    waves = [Wave(name, table, index, items, id) for name, index in rows.items()]
    if not options.waves:
        refuse_own_times([visit.cells(id or "") for visit in waves], wave)
    dated = table.frame.index.isin([row for index in rows.values() for row in index])
    blank = table.frame.index[~dated]
    return Layout("long", waves, ordered, wave, [Wave(None, table, blank, items, id)])


def _stacked(tables: list[Table], ids: list[str | None], waves: list[str]) -> Table:
    """Long tables one under the other; each row's label says which it came from."""
    if len(tables) == 1:
        return tables[0]
    frames = [
        table.frame.rename(columns={id: ids[0], wave: waves[0]}).rename(
            index={row: f"{row} in {table.name}" for row in table.frame.index}
        )
        for table, id, wave in zip(tables, ids, waves, strict=True)
    ]
    frame = pd.concat(frames)
    if not frame.index.is_unique:
        raise InputError("Two of the files have the same name. Give each file once.")
    repeated = set().union(*(table.repeated for table in tables))
    return replace(tables[0], name="the files", frame=frame, repeated=repeated)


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
            pattern = re.compile("(.+)".join(map(re.escape, entry.split("*"))), re.IGNORECASE)
            free = [column for column in columns if (id(columns), column) not in claimed]
            items = {hit[1]: column for column in free if (hit := pattern.fullmatch(column))}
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
    notes: list[str],
) -> Layout:
    """One table for each wave."""
    tables = [table for _, table in loaded]
    if not all(ids) and not options.by_position:
        several.refuse_unmatched(tables)
    if all(ids) and not options.id:
        several.refuse_row_numbers(tables, ids)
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
            several.refuse_own_waves(tables)
        names = list(range(1, len(tables) + 1))
    else:
        ordered = in_order(names) is None
    unknown = [lookup(wave, names) is None for wave in options.waves]
    # Tables that were only numbered 1 and 2 may be called 0 and 1.
    numbered = names == list(range(1, len(names) + 1))
    if len(unknown) == len(names) and (any(unknown) if numbered else all(unknown)):
        names = options.waves
    if not options.waves and not options.columns:
        several.refuse_strangers(tables, items, names)
        if ordered and not options.tables:
            several.refuse_backwards(tables, names)
    source = {name: table.name for name, table in zip(names, tables, strict=True)}
    order = [lookup(wave, names) for wave in options.waves] or (not ordered and in_order(names))
    shown = dict.fromkeys(name for name in [*(order or []), *names] if name in source)
    pairs = listing(f"{name} ({source[name]})" for name in shown)
    how = "in the order given" if ordered else "ordered by their names"
    notes.append(f"The waves are {pairs}{'' if options.waves else f', {how}'}.")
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

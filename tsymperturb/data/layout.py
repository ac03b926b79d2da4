"""How a study is laid out: which rows and columns belong to each wave."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ..core.errors import InputError, listing
from ..core.limits import MAX_STEPS, refuse_above
from .names import expand, find, key, matching, require, text
from .options import Options
from .table import Table, is_blank
from .wave_names import Columns, around, by_wave, remedy
from .wave_order import in_order, lookup, meaning, wave_key

_ID = re.compile(
    r"(record|subject|subj|sub|participant|patient|person|respondent|case|study|user|client|p|s|u)?"
    r"(id|identifier)|(subject|participant|patient|person|respondent|case)(no|nr|number|code)?|编号"
)
_WAVE = re.compile(
    r"(wave|time|timepoint|visit|occasion|month|week|year|session|assessment|period|phase|round)s?"
    r"(no|nr|num|number|id)?|redcapeventname|eventname"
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
        layout = _long(tables, ids, wave)
    elif len(tables) == 1:
        layout = _wide(tables[0], ids[0], options, wanted)
    else:
        layout = _separate(loaded, ids, options, wanted, notes)
    _respell(layout.waves)
    return layout


def _id_column(table: Table, options: Options) -> str | None:
    if options.id:
        # A file for one wave may mark its id as it marks its items.
        marked = [c for c in table.columns if meaning(key(c).replace(key(options.id), "", 1))]
        marked = [c for c in marked if key(options.id) in key(c)]
        if not find(options.id, table.columns) and len(marked) == 1:
            return marked[0]
        return require(options.id, table.columns, f"For {table.name}, id (--id)")
    if options.by_position:
        return None
    likely = [column for column in table.columns if _ID.fullmatch(key(column))]
    likely = [column for column in likely if not all(map(is_blank, table.frame[column]))]
    return find("id", likely) or (likely[0] if len(likely) == 1 else None)


def _wave_column(table: Table, id: str | None, notes: list[str]) -> str | None:
    """The column of waves in data that are plainly long."""
    if id is None or table.frame[id].duplicated().mean() < 0.2:
        return None
    likely = [column for column in table.columns if _WAVE.fullmatch(key(column))]
    if len(likely) != 1:
        return None
    notes.append(f"The waves are taken from the column {likely[0]}. To choose, give wave (--wave).")
    return likely[0]


def _items(table: Table, *others: str | None) -> dict[str, str]:
    return {column: column for column in table.columns if column not in others}


def _long(tables: list[Table], ids: list[str | None], wave: str) -> Layout:
    if not all(ids):
        raise InputError(
            'Long data need the column that identifies people, such as id="ID" (--id ID). '
            f"The columns are {listing(tables[ids.index(None)].columns)}."
        )
    named = [require(wave, table.columns, f"For {table.name}, wave (--wave)") for table in tables]
    table, id, wave = _stacked(tables, ids, named), ids[0], named[0]
    cells = table.frame[wave]
    codes, values = pd.factorize(cells)
    refuse_above(len(values), MAX_STEPS, f"Waves in {wave}", "Give the column that numbers visits.")
    spelling: dict[Any, Any] = {}
    members: dict[Any, list[int]] = {}
    ordered = isinstance(cells.dtype, pd.CategoricalDtype) and bool(cells.cat.ordered)
    for code in values.argsort() if ordered else range(len(values)):
        if not is_blank(value := values[code]):
            same = wave_key(re.sub(r"^(\d+),(\d\d?)$", r"\1.\2", text(value)))
            number = isinstance(same, float)
            name = (int(same) if same.is_integer() else same) if number else text(value)
            members.setdefault(spelling.setdefault(same, name), []).append(code)
    items = _items(table, id, wave)
    rows = pd.Series(codes, index=table.frame.index)
    waves = [Wave(n, table, rows.index[rows.isin(c)], items, id) for n, c in members.items()]
    blank = rows.index[~rows.isin([code for group in members.values() for code in group])]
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
            raise InputError(_unclear(table, id, items or wanted or columns))
    waves = [Wave(name, table, table.frame.index, items, id) for name, items in found.items()]
    return Layout("wide", waves, ordered=bool(options.columns))


def _unclear(table: Table, id: str | None, items: Sequence[str]) -> str:
    """What was found in a table whose waves are unclear, and what to pass."""
    start = f"The waves of {table.name} are not clear from its columns ({listing(table.columns)})."
    likely = [column for column in table.columns if _WAVE.fullmatch(key(column))]
    wave = min(likely, key=lambda column: table.frame[column].nunique(), default="visit")
    long = f'id="{id or "ID"}", wave="{wave}" (--id {id or "ID"} --wave {wave})'
    if id and table.frame[id].duplicated().mean() >= 0.2:
        return f"{start} People have several rows, so name the column of waves, such as {long}."
    ends = [re.sub(r"((?<=\d)|[ _.-])[^\W\d_]+$", "", column) for column in table.columns]
    starts = [re.sub(r"^[^\W_]+[ _.-](?=\D)", "", column) for column in table.columns]
    guesses = (around(table.columns, guess) for guess in (items, table.columns, ends, starts))
    templates = next((guess for guess in guesses if len(guess) > 1), [])
    if templates:
        templates.sort(key=lambda template: template != "*")
        stated = remedy({f"T{i}": template for i, template in enumerate(templates, 1)})
        return (
            f"{start} The same items appear as {listing(templates)}, where * is the item. "
            f"If these are the waves, state them from first to last: {stated}."
        )
    return (
        f"{start} With a row for each visit, name the columns of people and waves, such as {long}. "
        "With a row for each person, state each wave's columns, with * for the item, such as "
        f"{remedy({'T1': '*_a', 'T2': '*_b'})}, or as ranges, such as "
        f"{remedy({'T1': 'V1:V9', 'T2': 'V10:V18'})}. With a file for each wave, give them all."
    )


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
        raise InputError(
            f"People must be matched across {listing(table.name for table in tables)}. Name the "
            'column that identifies them, such as id="ID" (--id ID). If there is none and each '
            "row is the same person in every table, pass by_position=True (--by-position)."
        )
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
        names = list(range(1, len(tables) + 1))
    else:
        ordered = in_order(names) is None
    if len(options.waves) == len(names) and all(lookup(w, names) is None for w in options.waves):
        names = options.waves
    pairs = listing(f"{n} ({table.name})" for n, table in zip(names, tables, strict=True))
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

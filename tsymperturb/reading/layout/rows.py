"""A table's id, and the rows that the user selected."""

import re
from typing import Any

import pandas as pd

from ...core.errors import InputError, counted, listing
from ...data.people import loose
from ...data.provenance import Selection
from ..files.table import Table, is_blank
from ..log import Log
from ..naming.names import find, key, plain_word, require, text
from ..naming.roles import names_people
from ..naming.wave_order import meaning
from ..options import Options


def id_column(table: Table, options: Options) -> str | None:
    """The column that identifies people. An id of several columns is added to the table."""
    if options.id:
        parts = [_stated_id(table, name) for name in options.id]
        table.refuse_uncalculated(parts)
        return parts[0] if len(parts) == 1 else _joined(table, parts)
    if options.by_position:
        return None
    likely = list(filter(names_people, table.columns))
    table.refuse_uncalculated(likely)
    likely = [column for column in likely if not all(map(is_blank, table.frame[column]))]
    # A recruitment site's id stands in only for a study that has none of its own.
    likely = [c for c in likely if not key(c).startswith(("prolific", "worker"))] or likely
    return find("id", likely) or (likely[0] if len(likely) == 1 else None)


def _stated_id(table: Table, name: str) -> str:
    # A file for one wave may mark its id as it marks its items.
    marked = [c for c in table.columns if meaning(key(c).replace(key(name), "", 1))]
    marked = [c for c in marked if key(name) in key(c)]
    if not find(name, table.columns) and len(marked) == 1:
        return marked[0]
    return require(name, table.columns, f"For {table.name}, id (--id)")


def _spellings(cells: pd.Series) -> pd.Series:
    """Ids as text in which 007 is 7 and AB is ab, unless the column itself has both."""
    words = cells.astype(object).map(text).mask(cells.astype(object).map(is_blank))
    plain = words.map(lambda word: re.sub(r"^0+(?=\d+$)", "", word.casefold()), na_action="ignore")
    return plain if plain.nunique() == words.nunique() else words


def _joined(table: Table, parts: list[str]) -> str:
    spelled = [_spellings(table.frame[part]) for part in parts]
    escaped = [cells.map(lambda w: w.replace("/", "//"), na_action="ignore") for cells in spelled]
    joined = [
        None if pd.isna(list(row)).any() else "/".join(row) for row in zip(*escaped, strict=True)
    ]
    name = "/".join(parts)
    table.frame = table.frame.assign(**{name: pd.Series(joined, table.frame.index, dtype=object)})
    table.id_parts = parts
    return name


def select_rows(
    tables: list[Table], ids: list[str | None], where: dict[str, list[Any]], log: Log
) -> None:
    """Keep the rows that `where` asks for.

    A value that is recorded once for each person, such as an arm at baseline, selects the person.
    """
    people = [
        _spellings(t.frame[id]) if id else pd.Series(t.frame.index - t.header_row, t.frame.index)
        for t, id in zip(tables, ids, strict=True)
    ]
    kept = [pd.Series(True, table.frame.index) for table in tables]
    known = list(dict.fromkeys(column for table in tables for column in table.columns))
    shown = {}
    for given, wanted in where.items():
        name = require(given, known, "where (--where)")
        if not wanted:
            raise InputError(f"where (--where) gives no value for {name}. Name at least one.")
        values, shown[name] = _matches(tables, name, wanted)
        recorded = pd.concat(p[v.notna()] for p, v in zip(people, values, strict=True))
        chosen = pd.concat(p[v == 1] for p, v in zip(people, values, strict=True)).dropna()
        for i, (table, value) in enumerate(zip(tables, values, strict=True)):
            follows = find(name, table.columns) is None or not recorded.dropna().duplicated().any()
            kept[i] &= (value == 1) | (follows & value.isna() & people[i].isin(chosen))
    selection = Selection(shown, sum(int((~rows).sum()) for rows in kept), "row")
    for table, rows in zip(tables, kept, strict=True):
        table.frame = table.frame[rows]
    if empty := [table.name for table in tables if table.frame.empty]:
        raise InputError(
            f"There is no row of {listing(empty)} in which {selection.condition}. "
            "Check where (--where), or leave that file out."
        )
    log.facts["selections"] = (selection,)
    left = counted(selection.n_left_out, "other row")
    log.note(f"Read the rows in which {selection.condition}, and left out {left}.", "selection")


def _matches(
    tables: list[Table], name: str, wanted: list[Any]
) -> tuple[list[pd.Series], tuple[str, ...]]:
    """For each row 1 if it has a wanted value, 0 if another and NaN if none; and those values."""
    asked = {loose(plain_word(value)): value for value in wanted}
    marks, levels = [], set()
    met: dict[str, str] = {}
    for table in tables:
        if (column := find(name, table.columns)) is None:
            marks.append(pd.Series(float("nan"), table.frame.index))
            continue
        table.refuse_uncalculated([column])
        cells, labels = table.frame[column].astype(object), table.value_labels.get(column, {})
        mark = {}
        for cell in (cell for cell in cells.dropna().unique() if not is_blank(cell)):
            levels.add(word := text(labels.get(cell, cell)))
            hits = asked.keys() & {loose(plain_word(cell)), loose(plain_word(word))}
            met |= dict.fromkeys(hits, word)
            mark[cell] = float(bool(hits))
        marks.append(cells.map(mark).astype(float))
    if absent := [repr(value) for spelling, value in asked.items() if spelling not in met]:
        raise InputError(
            f"where (--where) asks for {name} {listing(absent)}, which no row has. "
            f"Choose from {listing(sorted(levels), 12)}."
        )
    return marks, tuple(dict.fromkeys(met[spelling] for spelling in asked))

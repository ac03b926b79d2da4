"""A table with a row for each answer, turned into one with a row for each visit."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.errors import InputError, counted, listing
from ...core.limits import MAX_STEPS, refuse_above
from ...core.notes import Level
from ..files.table import Table, is_blank, refuse_many_cells
from ..log import Log
from ..naming.names import find, plain_word, require, text
from ..naming.roles import names_waves, suggests_place
from ..options import Options
from ..remedies import COLUMN, remedy
from .keys import candidates, tells_time


def spread_answers(
    tables: list[Table], ids: list[str | None], options: Options, log: Log
) -> list[Table]:
    """Each table with a column for each item. One without answers may hold covariates."""
    has_items = [find(options.item or "", table.columns) for table in tables]
    return [
        _spread(table, id, options, log) if found or not any(has_items) else table
        for table, id, found in zip(tables, ids, has_items, strict=True)
    ]


def _spread(table: Table, id: str | None, options: Options, log: Log) -> Table:
    """Columns that hold one value for each visit stay beside the items."""
    frame = table.frame
    item = require(options.item or "", table.columns, f"For {table.name}, item (--item)")
    score = require(options.score or "", table.columns, f"For {table.name}, score (--score)")
    table.refuse_uncalculated([item, score])
    if id is None:
        raise InputError(
            f"A row for each answer needs the column that identifies people: {remedy(id=COLUMN)}. "
            f"The columns are {listing(table.columns)}."
        )
    usual = [
        column for column in table.columns if names_waves(column) and column not in (item, score)
    ]
    wave = (
        find(options.wave, table.columns) if options.wave else usual[0] if len(usual) == 1 else None
    )
    keys = pd.DataFrame({c: frame[c].astype(object).map(text) for c in filter(None, (id, wave))})
    names = _item_names(table, item, score, options, log)
    frame, keys = frame.loc[names.index], keys.loc[names.index]
    visit = keys.groupby(list(keys), sort=False).ngroup()
    # Rows without an id or a wave are no visit of anyone's; a later step names or drops them.
    lone = keys.map(is_blank).any(axis=1)
    visit[lone] = visit.max() + 1 + pd.RangeIndex(lone.sum())
    cells = pd.DataFrame({"visit": visit, "item": names, "row": frame.index, "score": frame[score]})
    cells = _one_answer_each(cells, table, id, wave, options, log)
    refuse_many_cells(visit.nunique() * names.nunique(), table.name)
    order = sorted(names.unique(), key=_natural)  # The order of rows must not matter.
    scores, rows = (
        cells.astype({part: object}).pivot(index="visit", columns="item", values=part)[order]
        for part in ("score", "row")
    )
    first = frame.index.to_series().groupby(visit).first()
    rest = frame.drop(columns=[item, score])
    words = rest.apply(_words)
    varying = words.groupby(visit).nunique() > 1
    steady = [column for column in rest if column in (id, wave) or not varying[column].any()]
    used = [*options.covariates, *options.categorical, *options.groups]
    for name in filter(None, [*used, options.survey_weights, options.cluster]):
        if (column := find(name, list(rest))) and column not in steady:
            own = rest.loc[visit == varying[column].idxmax(), column].drop_duplicates()
            found = listing((f"{text(cell)!r} in row {row}" for row, cell in own.items()), 3)
            raise InputError(
                f"In {table.name}, {column} differs within one visit: {found}. Correct it."
            )
    if clash := [name for name in order if name in steady]:
        raise InputError(
            f"{table.name} has both a column and an item called {listing(clash)}. "
            "Give the column another name with rename (--rename OLD=NEW)."
        )
    if others := [column for column in rest if column not in steady]:
        log.note(f"Columns left out, as they vary within a visit: {listing(others)}.", "columns")
    log.note(
        f"Each row holds one answer: {item} names the item, and {score} is its score.", "layout"
    )
    wide = (
        rest[steady]
        .mask(words[steady].isna())
        .groupby(visit)
        .first()
        .join(scores)
        .set_axis(first.to_numpy())
    )
    return replace(
        table,
        frame=wide,
        answer_rows=rows.set_axis(wide.index),
        value_labels=table.value_labels | dict.fromkeys(order, table.value_labels.get(score, {})),
        declared={order[0]: table.declared.get(score, 0)},
    )


def _natural(name: str) -> list[str]:
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _words(cells: pd.Series) -> pd.Series:
    """A number for each cell that its other spellings share; NaN where it is blank."""
    codes, distinct = pd.factorize(cells)
    same = pd.factorize(pd.Series([None if is_blank(c) else plain_word(c) for c in distinct]))[0]
    numbers = pd.Series(np.append(same, -1)[codes], cells.index)
    return numbers.where(numbers >= 0)


def _item_names(table: Table, item: str, score: str, options: Options, log: Log) -> pd.Series:
    """Each row's item. A numbered item is called by its label, or else item1, item2 and so on."""
    cells, labels = table.frame[item].astype(object), table.value_labels.get(item, {})
    distinct = [cell for cell in cells.dropna().unique() if not is_blank(cell)]
    refuse_above(len(distinct), 10 * MAX_STEPS, f"Items in {item}", "Check item (--item).")
    words = {cell: text(labels.get(cell, cell)) for cell in distinct}
    spelling: dict[str, str] = {}
    for cell, word in words.items():
        word = f"{item}{word}" if word.isdigit() else word
        words[cell] = spelling.setdefault(plain_word(word), word)
    names = cells.map(words)
    scored = ~table.frame[score].astype(object).map(is_blank)
    if len(rows := names.index[names.isna() & scored]):
        start = f"Row {listing(rows)} of {table.name} has a score but no {item}."
        if not options.drop_unusable:
            raise InputError(f"{start} Fill it in, or pass {remedy(drop_unusable=True)}.")
        log.note(f"{start} It was left out.", "rows", Level.CAUTION)
        log.count_rows("n_unidentified", table.name, rows)
    if names.isna().all():
        raise InputError(f"The column {item} of {table.name} names no item. Check item (--item).")
    counts = names.value_counts()
    if len(rare := counts.index[(counts < 0.05 * counts.median()) & (counts < 4)]):
        log.note(
            f"In {table.name}, row {listing(names.index[names.isin(rare)])} names an item that "
            f"hardly any other does: {listing(rare, 4)}. If that is a slip, correct it.",
            "rows",
            Level.CAUTION,
        )
    return names.dropna()


def _one_answer_each(
    cells: pd.DataFrame, table: Table, id: str, wave: str | None, options: Options, log: Log
) -> pd.DataFrame:
    key = ["visit", "item"]
    blank = cells["score"].astype(object).map(is_blank)
    answered = (~blank).groupby([cells["visit"], cells["item"]]).transform("any")
    cells = cells[~blank | (~answered & ~cells.duplicated(key))]
    again = cells.duplicated(key, keep="last" if options.duplicates == "last" else "first")
    if not again.any():
        return cells
    cause = _cause(cells, table, id, wave, float(again.mean()))
    if options.duplicates == "error":
        first = cells[again].iloc[0]
        rows = cells.loc[(cells[key] == first[key]).all(axis=1), "row"]
        keep = f"Remove the repeats, or keep one of each with {remedy(duplicates='first')}."
        raise InputError(
            f"{counted(int(again.sum()), 'answer')} of {table.name} repeat a person's item at one "
            f"wave, first {first['item']} in rows {listing(rows, 4)}. {cause or keep}"
        )
    kept = f"Kept the {options.duplicates} of the repeated answers, and left out"
    kept = f"{kept} {counted(int(again.sum()), 'row')}."
    if cause:
        log.warn(f"{kept} They do not look like slips. {cause}", "duplicates")
    else:
        log.note(kept, "duplicates")
    log.count_rows("n_duplicates", table.name, cells.index[again])
    log.facts["duplicate_kept"] = options.duplicates
    return cells[~again]


def _cause(
    cells: pd.DataFrame, table: Table, id: str, wave: str | None, share: float
) -> str | None:
    """The key that is lacking, if the repeats are more than slips."""
    frame = table.frame.loc[cells.index]
    for column in candidates(frame, [id, wave, *table.id_parts]):
        if cells[["visit", "item"]].assign(more=frame[column]).duplicated().mean() <= 0.1 * share:
            start = f"The column {column} tells them apart, so pass"
            if suggests_place(column):
                return f"{start} {remedy(id=[column, *(table.id_parts or [id])])}."
            if wave is None and share > 0.1 and tells_time(frame, column):
                return f"{start} {remedy(wave=column)}."
    if share > 0.2 and cells.duplicated(["visit", "item", "score"]).mean() < 0.9 * share:
        return "So many do that id (--id) and wave (--wave) cannot be the whole key. Check both."
    return None

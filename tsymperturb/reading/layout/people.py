"""Matching people across waves, and saying where a cell stands."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from ...core.errors import InputError, counted, listing
from ..files.table import is_blank
from ..naming.names import text
from ..options import Options
from .arrangement import Layout, Wave


def place(wave: Wave, column: str, row: Any) -> str:
    """Where a cell stands, in words that lead the user to it."""
    person = f" ({wave.id} {text(wave.table.frame.at[row, wave.id])})" if wave.id else ""
    return f"column {column}, row {row}{person} of {wave.table.name}"


def identify(waves: list[Wave], notes: list[str]) -> list[pd.Series]:
    """For each wave, the person in each row; `None` where the id is blank."""
    if waves[0].id is None:
        ends = [wave.rows[-1] - wave.table.header_row for wave in waves]
        if len(set(ends)) > 1:
            sizes = listing(f"{w.table.name} has {n}" for w, n in zip(waves, ends, strict=True))
            raise InputError(
                f"Rows cannot be paired by position, because their numbers differ: {sizes}. "
                "Match people by an id instead (--id)."
            )
        return [pd.Series(wave.rows - wave.table.header_row, wave.rows) for wave in waves]
    cells = [wave.cells(wave.id or "") for wave in waves]
    words = {cell: text(cell) for column in cells for cell in column.dropna().unique()}
    words = {cell: word for cell, word in words.items() if not is_blank(word)}
    spellings = [sorted({words[c] for c in column.unique() if c in words}) for column in cells]
    person = _people(spellings, notes)
    ids = {cell: person[word] for cell, word in words.items()}
    return [pd.Series([ids.get(c) for c in column], column.index, dtype=object) for column in cells]


def _people(spellings: list[list[str]], notes: list[str]) -> dict[str, Any]:
    """The person that each written id means, given the ids written at each wave."""

    def number(word: str) -> int | str:
        whole = re.fullmatch(r"'?(-?\d{1,18})([.,]0+)?", word)
        return int(whole[1]) if whole else word

    words = list(dict.fromkeys(word for used in spellings for word in used))
    # One file's 007 is another's 7, and its AB1 another's ab1, unless one wave uses both.
    for same in (lambda word: number(word.casefold()), number, str):
        if all(len(set(map(same, used))) == len(used) for used in spellings):
            break
    if all(isinstance(same(word), int) for word in words):
        return {word: same(word) for word in words}
    first: dict[Any, str] = {}
    people = {word: first.setdefault(same(word), word) for word in words}
    if respelled := [f"{word} as {usual}" for word, usual in people.items() if word != usual]:
        notes.append(f"Ids written in two ways were matched: {listing(respelled, 4)}.")
    return people


def scored(wave: Wave, items: list[str]) -> pd.Series:
    """Whether each of a wave's rows holds anything for these items."""
    found = pd.Series(False, wave.rows)
    for column in (wave.items[item] for item in items if item in wave.items):
        if found.all():
            break
        unknown = ~found.to_numpy()
        found[unknown] = ~wave.cells(column)[unknown].astype(object).map(is_blank).to_numpy(bool)
    return found


def without_empty_repeats(
    wave: Wave, ids: pd.Series, items: list[str], notes: list[str]
) -> pd.Series:
    """The ids, less a visit's extra rows that hold no scores, as REDCap's repeating forms do."""
    again = ids[ids.duplicated(keep=False) & ids.notna()]
    filled = scored(replace(wave, rows=again.index), items)
    empty = again.index[~filled & (again.isin(again[filled]) | again.duplicated())]
    if len(empty):
        notes.append(
            f"Left out row {listing(empty)} of {wave.table.name}, with no scores, "
            "because the same visit has another row."
        )
    return ids.drop(empty)


def refuse_repeats(layout: Layout, waves: list[Wave], ids: list[pd.Series]) -> None:
    """Refuse people with more than one row at a wave, and name them."""
    repeats = []
    if layout.kind == "wide":  # Its waves share their rows.
        waves, ids = waves[:1], ids[:1]
    for wave, column in zip(waves, ids, strict=True):
        visit = f" and {layout.wave_column} {wave.name}" if layout.wave_column else ""
        people = column[column.duplicated() & column.notna()].unique()
        repeats += [(wave, f"{wave.id} {person}{visit}", column, person) for person in people]
    if repeats:
        shown = "; ".join(
            f"{visit}, in rows {listing(column.index[column == person], 4)} of {wave.table.name}"
            for wave, visit, column, person in repeats[:4]
        )
        more = f"; and {len(repeats) - 4:,} more" if len(repeats) > 4 else ""
        if 2 * len(repeats) > sum(column.nunique() for column in ids):
            more += (
                ". Most visits do, so check id (--id) and wave (--wave); if each row holds one "
                "item, reshape the data to a column for each item"
            )
        raise InputError(
            f"A visit appears more than once: {shown}{more}. Remove the repeats, or choose which "
            'row to keep with duplicates="first" or "last" (--duplicates first).'
        )


def one_row_each(
    layout: Layout, wave: Wave, ids: pd.Series, items: list[str], options: Options, notes: list[str]
) -> tuple[Wave, pd.Index]:
    """The wave without blank ids and repeated visits, and the ids of the rows that remain."""
    if (blank := ids.isna()).any():
        refuse_scores(replace(wave, rows=ids.index[blank]), items, wave.id, notes)
        ids = ids[~blank]
    if (again := ids.duplicated()).any():
        visit = f" and {layout.wave_column} {wave.name}" if layout.wave_column else ""
        people = ids[again].unique()
        if options.duplicates != "error":
            notes.append(
                f"Kept the {options.duplicates} of the repeated rows for {wave.id} "
                f"{listing(people)}{visit}, and left out {counted(again.sum(), 'row')}."
            )
        ids = ids[~ids.duplicated(keep="last" if options.duplicates == "last" else "first")]
    return replace(wave, rows=ids.index), pd.Index(ids.to_list())


def refuse_scores(wave: Wave, items: list[str], lacking: str | None, notes: list[str]) -> None:
    """Rows that lack an id or a wave are left out if they hold no score, and else refused."""
    if wave.rows.empty:
        return
    if len(filled := wave.rows[scored(wave, items)]):
        raise InputError(
            f"Row {listing(filled)} of {wave.table.name} has scores but no {lacking}. "
            "Fill it in, or remove the row."
        )
    notes.append(
        f"Left out row {listing(wave.rows)} of {wave.table.name}, with no {lacking} and no scores."
    )


def everyone(waves: list[Wave], ids: list[pd.Index], notes: list[str]) -> pd.Index:
    """All the people, sorted by id so that the order of rows never matters."""
    people = pd.Index(sorted(set().union(*ids)))
    if len(people) == sum(map(len, ids)):
        examples = "; ".join(
            f"{w.name} has {listing(i, 3)}" for w, i in zip(waves, ids, strict=True)
        )
        raise InputError(
            f"No {waves[0].id} appears at more than one wave ({examples[:300]}). Check that id "
            "(--id) names the column that identifies people, written alike at each wave."
        )
    folded = people.map(lambda person: str(person).casefold())
    if len(alike := people[folded.duplicated(keep=False)]):
        notes.append(
            f"These ids differ only in case and count as different people: {listing(alike)}."
        )
    return people

"""Checks that several files or sheets really are the waves of one study, in their order."""

from typing import Any, NoReturn

from ...core.errors import InputError, listing
from ..files.table import Table
from ..naming.names import key
from ..naming.templates import around, differences, run_backwards
from ..naming.wave_names import plain_waves
from ..naming.wave_order import against_their_names, waves_option
from ..remedies import COLUMN, blanks, remedy
from . import hints
from .keys import counts_rows, pairs_strangers, shared_id


def refuse_unmatched(tables: list[Table]) -> NoReturn:
    """Ask for the id, and suggest a column that could be it."""
    start = f"People must be matched across {listing(table.name for table in tables)}."
    if id := shared_id(tables):
        raise InputError(f"{start} Their rows match up with {remedy(id=id)}.")
    start = f"{start} Name the column that identifies them: {remedy(id=COLUMN)}."
    if len({table.last_row - table.header_row for table in tables}) > 1:
        raise InputError(f"{start} The tables differ in length, so rows cannot go by position.")
    if pairs_strangers(tables, None):
        raise InputError(f"{start} Rows in the same position do not seem to be the same people.")
    raise InputError(
        f"{start} If there is none and each row is the same person in every table, pass "
        f"{remedy(by_position=True)}."
    )


def refuse_row_numbers(tables: list[Table], ids: list[str | None]) -> None:
    """Refuse to assume an id that a survey tool may have given in order of response."""
    if not all(counts_rows(t, id or "") for t, id in zip(tables, ids, strict=True)):
        return
    other = shared_id(tables)
    if other:
        cells = [table.frame[other].astype(str).to_numpy().tolist() for table in tables]
        doubt = any(row.count(row[0]) < len(row) for row in zip(*cells, strict=False))
    else:
        doubt = len({len(table.frame) for table in tables}) > 1
    if not doubt:
        return
    message = (
        f"The column {ids[0]} counts the rows of each table, so one number may be different "
        f"people. Name the column that identifies people: {remedy(id=other or COLUMN)}."
    )
    if not other and not pairs_strangers(tables, None):
        message += f" If {ids[0]} does, say so with {remedy(id=ids[0])}."
    raise InputError(message)


def refuse_own_waves(tables: list[Table]) -> None:
    """Refuse tables that each hold several waves, such as one for each site or questionnaire."""
    found = [plain_waves(table.columns) for table in tables]
    if all(found):
        raise InputError(
            f"{listing(table.name for table in tables)} each hold several waves "
            f"({listing(found[0])}), so they are not one table for each wave. Read one of them, "
            "or join them into one table first."
        )


def refuse_strangers(tables: list[Table], items: list[dict[str, str]], names: list[Any]) -> None:
    """Refuse a table that shares no items with the others, and say how to read it."""
    keys = [set(map(key, columns)) for columns in items]
    alone = [all(len(own & other) < 2 for other in keys if other is not own) for own in keys]
    if not any(alone):
        return
    start = f"{tables[alone.index(True)].name} has no two items in common with another table."
    marks = [around(list(columns), list(items[0])) for columns in items]
    if all(len(found) == 1 for found in marks):
        if run_backwards(own := [found[0] for found in marks]):
            raise InputError(
                f"{start} Their columns are named {listing(own)}, which suggests another order of "
                "the tables. Give them from first to last."
            )
        stated = hints.numbered(own)
        raise InputError(f"{start} State each table's columns, with * for the item: {stated}.")
    advice = (
        "If the names change between waves, state each table's columns: "
        f"{hints.numbered(blanks(len(tables)))}, where each is a range such as a1:a9."
    )
    if len(kept := [name for name, lone in zip(names, alone, strict=True) if not lone]) > 1:
        advice = (
            "If it holds only covariates, keep the others as the waves, first to last: "
            f"{waves_option(kept)}, where {kept[0]} is {tables[alone.index(False)].name}. {advice}"
        )
    raise InputError(f"{start} {advice}")


def refuse_backwards(tables: list[Table], names: list[Any]) -> None:
    """Refuse an order that the names speak against, as when a shell puts data10 before data2."""
    titles = [table.name for table in tables]
    if against_their_names(names) or against_their_names(differences(titles)):
        raise InputError(
            f"The tables were given as {listing(titles)}, but their names suggest another order. "
            "Give them from first to last. Only if the names mislead, confirm this order with "
            f"{waves_option(names)}."
        )

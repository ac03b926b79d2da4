"""Checks that several files or sheets really are the waves of one study, in their order."""

import os
import re
from typing import Any, NoReturn

from ...core.errors import InputError, listing
from ..files.table import Table
from ..naming.names import key
from ..naming.wave_names import around, plain_waves
from ..naming.wave_order import against_their_names, waves_option
from . import hints


def refuse_unmatched(tables: list[Table]) -> NoReturn:
    """Ask for the id, and suggest a column that could be it."""
    id = hints.shared_id(tables)
    example = f'id="{id}" (--id "{id}")' if id else 'id="ID" (--id ID)'
    raise InputError(
        f"People must be matched across {listing(table.name for table in tables)}. Name the "
        f"column that identifies them, such as {example}. If there is none and each "
        "row is the same person in every table, pass by_position=True (--by-position)."
    )


def refuse_row_numbers(tables: list[Table], ids: list[str | None]) -> None:
    """Refuse to assume an id that a survey tool may have given in order of response."""
    if not all(hints.counts_rows(t, id or "") for t, id in zip(tables, ids, strict=True)):
        return
    other = hints.shared_id(tables)
    if other:
        cells = [table.frame[other].astype(str) for table in tables]
        doubt = any(len(set(row)) > 1 for row in zip(*cells, strict=False))
    else:
        doubt = len({len(table.frame) for table in tables}) > 1
    if doubt:
        example = f', such as id="{other}" (--id "{other}")' if other else " (--id)"
        raise InputError(
            f"The column {ids[0]} counts the rows of each table, so one number may be different "
            f"people. Name the column that identifies people{example}. If {ids[0]} does, say so "
            f'with id="{ids[0]}" (--id "{ids[0]}").'
        )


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
        stated = hints.numbered([found[0] for found in marks])
        raise InputError(f"{start} State each table's columns, with * for the item: {stated}.")
    advice = (
        "If the names change between waves, state each table's columns, such as "
        f"{hints.numbered(['a1:a9', 'b1:b9'])}."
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
    # What differs between the names, with whole numbers and dates kept together.
    head = re.sub(r"[\d-]*\d-?$|(?<=[^\W\d])p$", "", os.path.commonprefix(titles))
    tail = re.sub(r"^[\d-]+", "", os.path.commonprefix([t[::-1] for t in titles])[::-1])
    differing = [title.removeprefix(head).removesuffix(tail) for title in titles]
    if against_their_names(names) or against_their_names(differing):
        raise InputError(
            f"The tables were given as {listing(titles)}, but their names suggest another order. "
            "Give them from first to last. If this order is right, say so with "
            f"{waves_option(names)}."
        )

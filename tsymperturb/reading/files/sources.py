"""From what the user gave (paths, DataFrames or several of them) to the tables to read."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from ...core.errors import InputError, listing
from ..naming.names import find, require
from ..naming.wave_names import wave_in
from ..options import Options
from .formats import Contents, open_file
from .table import Table, from_frame

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Sources: TypeAlias = Source | Sequence[Source] | Mapping[Any, Source]


def load(data: Sources, options: Options, notes: list[str]) -> list[tuple[Any, Table]]:
    """The study's tables, each with the wave that its name suggests, or `None`."""
    sources = list(data.values()) if isinstance(data, Mapping) else data
    sources = list(sources) if isinstance(sources, list | tuple) else [sources]
    if not sources:
        raise InputError("There are no data to read. Give a file or a DataFrame.")
    loaded: list[tuple[Any, Table]] = []
    titles: list[str] = []
    paths = [Path(source) for source in sources if isinstance(source, str | os.PathLike)]
    stems = [path.stem for path in paths]
    for place, source in enumerate(sources, 1):
        if isinstance(source, pd.DataFrame):
            name = "the DataFrame" if len(sources) == 1 else f"DataFrame {place}"
            loaded.append((None, from_frame(source, name, "DataFrame")))
        elif isinstance(source, str | os.PathLike):
            path = Path(source).expanduser()
            contents = open_file(path, options)
            titles += contents
            chosen = _choose(contents, path.name, options, notes)
            for title in chosen:
                if len(chosen) > 1:
                    wave = wave_in(title, chosen)
                elif stems.count(path.stem) > 1 and wave_in(path.parent.name):
                    wave = wave_in(path.parent.name)
                else:
                    wave = wave_in(path.stem, stems) or wave_in(title)
                loaded.append((wave, contents[title][1]()))
        else:
            raise InputError(
                "The data must be a path, a DataFrame or a list of them; "
                f"got {type(source).__name__}."
            )
    for title in options.tables:
        require(title, titles, "tables (--table)", "sheet or table")
    if isinstance(data, Mapping) and len(data) == len(loaded):
        loaded = [(wave, table) for wave, (_, table) in zip(data, loaded, strict=True)]
    for _, table in loaded:
        if table.frame.empty:
            raise InputError(f"There are no rows of data in {table.name}. Check the file.")
        notes += table.notes
    _rename([table for _, table in loaded], options.rename)
    return loaded


def _choose(contents: Contents, name: str, options: Options, notes: list[str]) -> list[str]:
    """Which of a file's sheets or data frames hold the study."""
    filled = [title for title, (size, _) in contents.items() if size] or list(contents)[:1]
    chosen = [found for title in options.tables if (found := find(title, contents))]
    if len(filled) > 1 and not chosen:
        for title in options.tables:
            require(title, filled, "tables (--table)", "sheet or table")
        chosen = [title for title in filled if wave_in(title)]
        if len(chosen) < 2:
            first, second = sorted(filled, key=lambda title: -contents[title][0])[:2]
            if 4 * contents[second][0] > contents[first][0]:
                raise InputError(
                    f"{name} holds several tables: {listing(filled)}. Name the one to read, such "
                    f'as tables=["{first}"] (--table "{first}"), or one for each wave, first to '
                    "last (repeat --table)."
                )
            chosen = [first]
    chosen = chosen or filled
    if others := [title for title in filled if title not in chosen]:
        notes.append(
            f"Read {listing(chosen)} from {name}, and not {listing(others)}. "
            "To choose, give tables (--table)."
        )
    return chosen


def _rename(tables: list[Table], rename: dict[str, str]) -> None:
    known = list(dict.fromkeys(column for table in tables for column in table.columns))
    new = {require(old, known, "rename (--rename)"): name for old, name in rename.items()}
    for table in tables if new else ():
        table.frame = table.frame.rename(columns=new)
        if clash := table.frame.columns[table.frame.columns.duplicated()].to_list():
            raise InputError(
                f"rename (--rename) gives {table.name} two columns called {listing(clash)}. "
                "Rename the other one too."
            )
        table.repeated -= {name.rpartition("#")[0] or name for name in new}
        table.labels = {new.get(name, name): label for name, label in table.labels.items()}
        table.value_labels = {new.get(n, n): v for n, v in table.value_labels.items()}

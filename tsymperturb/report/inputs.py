"""A run's input files: how settings name them, and how they are found again after a move."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PureWindowsPath
from typing import TypeAlias

from ..core.errors import InputError
from .folder import checksum, destination

Entry: TypeAlias = Mapping[str, str]
"""A file's `path` from the results, its `absolute` path and its `sha256`."""


def entry_for(file: Path, draft: Path) -> dict[str, str]:
    """The file as it will stand once `draft` has been published."""
    path, home = destination(file.parent.resolve() / file.name), destination(draft)
    # Windows has no relative path from one drive to another.
    relative = os.path.relpath(path, home) if path.anchor == home.anchor else path
    return {"path": Path(relative).as_posix(), "absolute": str(path), "sha256": checksum(file)}


def short_name(entry: Entry, entries: Sequence[Entry]) -> str:
    """The file's name, with as many of its folders as tell it from the other inputs."""
    others = {tail for e in entries if e["absolute"] != entry["absolute"] for tail in _tails(e)}
    tails = list(_tails(entry))
    return next((tail for tail in tails if tail not in others), tails[-1])


def found(entry: Entry, entries: Sequence[Entry], folder: Path) -> Path:
    """The file may have moved with the results, stayed behind, or been put beside the user."""
    name, tails = short_name(entry, entries), list(_tails(entry))[::-1]
    nearby = [(tail, home / tail) for tail in tails for home in (folder, Path(), folder / "..")]
    recorded = [folder / entry["path"], Path(entry["absolute"])]
    for place in (*recorded, *(place for _, place in nearby)):
        if os.path.isfile(place) and checksum(place) == entry["sha256"]:
            return place
    # A file that could as well be another of the inputs is no sign that this one has changed.
    known = {other["sha256"] for other in entries}
    for place in (*recorded, *(place for tail, place in nearby if len(tail) >= len(name))):
        if os.path.isfile(place) and (place == recorded[1] or checksum(place) not in known):
            raise InputError(
                f"{place.resolve()} has changed since that run, so the run cannot be repeated. "
                "Restore the file, or use `tsymperturb analyze` for the file as it is now."
            )
    raise InputError(
        f"Cannot find {name}, which was {entry['absolute']}. "
        f"Put it beside the settings or in the current folder, as {name}."
    )


def _tails(entry: Entry) -> Iterator[str]:
    """The file's name, and then that name under more and more of its folders."""
    # The settings may come from any system, and this kind of path splits at both slashes.
    parts = PureWindowsPath(entry["absolute"]).parts[1:]
    return ("/".join(parts[-count:]) for count in range(1, len(parts) + 1))

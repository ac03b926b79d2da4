"""Notes that say how serious they are, so that no caller has to judge by their wording."""

from collections.abc import Iterable
from enum import IntEnum


class Level(IntEnum):
    """How much a note matters to a ranking."""

    INFO = 0
    """What was assumed or done."""
    CAUTION = 1
    """It limits what a result means."""
    CRITICAL = 2
    """It could overturn the ranking, and belongs above it."""


class Note(str):
    """A sentence or two for the user. It is text, with a `level` and a `topic` for programs."""

    level: Level
    topic: str

    def __new__(cls, text: str, level: Level = Level.INFO, topic: str = "") -> "Note":
        note = super().__new__(cls, text)
        note.level, note.topic = level, topic
        return note


def as_notes(texts: Iterable[str]) -> tuple[Note, ...]:
    """Notes as they are, and plain text as information."""
    return tuple(text if isinstance(text, Note) else Note(text) for text in texts)


def about(notes: Iterable[str], *topics: str) -> tuple[Note, ...]:
    """The notes on any of these topics."""
    return tuple(note for note in as_notes(notes) if note.topic in topics)

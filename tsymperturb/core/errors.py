"""The package's error and warning, and the wording that messages share."""

from collections.abc import Iterable

CAUTION = "These results are model-implied hypotheses, not treatment effects."


class InputError(ValueError):
    """Input that cannot be used. The message names the cause, the place and the remedy."""


class ModelWarning(UserWarning):
    """A result was computed, but something about the data or the model limits its meaning."""


def listing(items: Iterable[object], most: int = 8) -> str:
    """Join names for a message, shortening a long list to its first few."""
    names = [str(item) for item in items]
    if len(names) > most + 1:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return ", ".join(names)


def counted(count: int, noun: str, plural: str = "") -> str:
    """A count with its noun: "1 row", "2 rows"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"

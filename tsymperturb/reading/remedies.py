"""Options spelt out for a message, in Python and as flags, so that both can be pasted.

A remedy runs as written only if the data bear it out. Whatever only the user knows is a `Blank`.
"""

import json
import re
import shlex
from collections.abc import Iterator, Mapping
from typing import Any

from .options import FLAGS


class Blank(str):
    """A word in capitals for the user to replace, such as SCORE."""


COLUMN, SCORE, LOW, HIGH = map(Blank, ("COLUMN", "SCORE", "LOW", "HIGH"))


def blanks(count: int) -> list[Blank]:
    """Places for the user to fill in order of time."""
    return [Blank(word) for word in ("FIRST", "SECOND", "THIRD", "FOURTH")[:count]]


def remedy(**options: Any) -> str:
    """These options in both forms, as in ``id="nr", wave="visit" (--id nr --wave visit)``."""
    python = ", ".join(f"{name}={_literal(value)}" for name, value in options.items())
    flags = " ".join(part for name, value in options.items() for part in _flags(name, value))
    return f"{python} ({flags})"


def _plain(value: Any) -> str:
    return f"{value + 0:.15g}" if isinstance(value, float) else str(value)


def _literal(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{_literal(k)}: {_literal(v)}' for k, v in value.items())}}}"
    if isinstance(value, list | tuple):
        inner = ", ".join(map(_literal, value))
        return f"[{inner}]" if isinstance(value, list) else f"({inner})"
    quote = isinstance(value, str) and not isinstance(value, Blank)
    return json.dumps(value, ensure_ascii=False) if quote else _plain(value)


def _word(value: Any) -> str:
    word = _plain(value)
    if re.fullmatch(r"[\w.+-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'


def _flags(name: str, value: Any) -> Iterator[str]:
    flag, form = FLAGS[name]["flag"], FLAGS[name]["form"]
    if form == "switch":
        yield flag
    elif form == "range":
        yield " ".join([flag, *map(_word, value)])
    elif isinstance(value, Mapping):
        for key, entry in value.items():
            shown = ":".join(map(_plain, entry)) if isinstance(entry, tuple) else _plain(entry)
            yield f"{flag} {_word(f'{_plain(key)}={shown}')}"
    else:
        yield from (f"{flag} {_word(v)}" for v in (value if isinstance(value, list) else [value]))

"""What the command line prints. Users' text stays text, on any console."""

import shutil
import sys
import textwrap
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import pandas as pd

from ..analysis import findings
from ..analysis.result import Analysis
from ..core.errors import CAUTION


def say(text: str = "", *, indent: str = "", error: bool = False, wrap: bool = True) -> None:
    """Print a paragraph, with a hanging indent after `indent`."""
    stream = sys.stderr if error else sys.stdout
    text = _printable(text, getattr(stream, "encoding", None) or "utf-8")
    lines = [indent + text]
    if wrap and text:
        columns = shutil.get_terminal_size().columns if stream.isatty() else 80
        lines = textwrap.wrap(
            text,
            max(50, min(columns, 100)),
            initial_indent=indent,
            subsequent_indent=" " * len(indent),
            break_long_words=False,
            break_on_hyphens=False,
        )
    print(*lines, sep="\n", file=stream, flush=True)


@contextmanager
def plain_warnings() -> Iterator[list[str]]:
    """Print each warning once, as it comes and without its place in the code. Yield them."""
    seen: list[str] = []

    def show(message: Warning | str, *_place: Any, **_more: Any) -> None:
        if str(message) not in seen:
            seen.append(str(message))
            say(f"Warning: {findings.as_flags(str(message))}", error=True, wrap=False)

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show
        yield seen


def show_analysis(result: Analysis, warned: Sequence[str]) -> None:
    """The verdict first, then the leading targets and what they rest on."""
    verdict = result.verdict
    say(verdict.headline)
    say(verdict.detail)
    say()
    say(findings.answer(result))
    show_table(findings.leading(result))
    say()
    show_facts(findings.basis(result) | findings.checks(result))
    show_notes(note for note in result.notes if note not in warned)
    say()
    say(CAUTION)


def show_facts(facts: Mapping[str, str]) -> None:
    """Named sentences, in two columns."""
    width = max(map(len, facts)) + 2
    for name, text in facts.items():
        say(findings.as_flags(text), indent=name.ljust(width))


def show_notes(notes: Iterable[str]) -> None:
    """A list under its heading, if there is anything in it."""
    for place, note in enumerate(notes):
        if place == 0:
            say()
            say("Notes")
        say(findings.as_flags(note), indent="- ")


def show_table(table: pd.DataFrame) -> None:
    """Aligned columns: the targets to the left, and figures to the right."""
    encoding, columns = getattr(sys.stdout, "encoding", None) or "utf-8", []
    for name, values in table.items():
        cells = [_printable(str(cell), encoding) for cell in (name, *values)]
        widest = max(map(_width, cells))
        padded = ((cell, " " * (widest - _width(cell))) for cell in cells)
        columns.append([cell + pad if name == "Target" else pad + cell for cell, pad in padded])
    for row in zip(*columns, strict=True):
        say("  ".join(row), wrap=False)


def _printable(text: str, encoding: str) -> str:
    """Control codes could command the terminal, and some letters it may not have: spell both."""
    text = "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter) == "Cc" else letter for letter in text
    )
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _width(text: str) -> int:
    return sum(
        2 if unicodedata.east_asian_width(letter) in "WF" else not unicodedata.combining(letter)
        for letter in text
    )

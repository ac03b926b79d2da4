"""How an answer is written in a notebook, and read back without running the notebook."""

import ast
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...core.arguments import integer
from ...core.errors import InputError

UNREAD = object()
"""Stands for an answer that has to be computed, in a cell that has no saved output."""

_PRINTED = re.compile(r"^Answer (\d{1,3}): (.+)$", re.MULTILINE)
_CALL = re.compile(r"^[^#\n]*\bhand_in\(\s*(\d{1,3})\b", re.MULTILINE)
# What Python's parsers raise for text that is faulty, or nested too deeply.
_UNPARSED = (SyntaxError, ValueError, TypeError, RecursionError, MemoryError)


def hand_in(number: int, answer: Any) -> None:
    """Record your answer to a homework question. Run the cell, and then save the notebook.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> tsp.teaching.hand_in(1, [0.5, 2.5 * -0.1])
    Answer 1: [0.5, -0.25]
    """
    number = integer(number, "number")
    if answer is ...:
        print(f"Question {number} is not answered yet.")
        return
    try:
        print(f"Answer {number}: {json.dumps(_plain(answer), allow_nan=False)}")
    except (TypeError, ValueError):
        raise InputError(
            f"Answer {number} must be a number or a list of numbers; got {answer!r}."
        ) from None


def answers_in(cells: Iterable[Mapping[str, Any]]) -> dict[int, Any]:
    """The answers in a notebook's cells, by question. Of two for one question, the later counts.

    A typed number is read from the code, and so needs no run. Any other is read from the output.
    """
    found: dict[int, Any] = {}
    for cell in cells:
        if cell.get("cell_type") == "code":
            printed = dict(_printed(cell))
            for number, typed in _typed(joined(cell.get("source"))):
                if typed is not ...:
                    found[number] = printed.get(number, UNREAD) if typed is UNREAD else typed
    return found


def joined(text: Any) -> str:
    """A notebook stores text whole, or as a list of lines."""
    return "".join(map(str, text)) if isinstance(text, list) else str(text or "")


def _plain(answer: Any) -> Any:
    if isinstance(answer, pd.DataFrame):
        answer = answer.squeeze()
    if isinstance(answer, pd.Series | Mapping):
        return {str(label): _plain(value) for label, value in answer.items()}
    return np.asarray(answer, dtype=float).round(10).tolist()


def _printed(cell: Mapping[str, Any]) -> Iterator[tuple[int, Any]]:
    outputs = cell.get("outputs")
    outputs = outputs if isinstance(outputs, list) else []
    text = "".join(joined(output.get("text")) for output in outputs if isinstance(output, dict))
    for number, value in _PRINTED.findall(text):
        try:
            yield int(number), json.loads(value)
        except _UNPARSED:
            continue


def _typed(source: str) -> Iterator[tuple[int, Any]]:
    """Each call of `hand_in`, with its answer if that is written out in full."""
    if "hand_in" not in source:
        return
    try:
        tree = ast.parse(source)
    except _UNPARSED:  # Jupyter also runs lines that are not Python, such as %time
        yield from ((int(number), UNREAD) for number in _CALL.findall(source))
        return
    for call in ast.walk(tree):
        match call:
            case ast.Call(
                ast.Attribute(attr="hand_in") | ast.Name("hand_in"),
                [ast.Constant(int(number)), *rest],
            ):
                try:
                    yield number, ast.literal_eval([*rest, *(k.value for k in call.keywords)][0])
                except (*_UNPARSED, IndexError):
                    yield number, UNREAD

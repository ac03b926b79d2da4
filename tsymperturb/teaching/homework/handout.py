"""The notebook that a student gets: their numbers and the questions, and no answer."""

import json
from collections.abc import Mapping
from itertools import count
from typing import Any

import numpy as np

from .problems.problem import Problem

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_INSTRUCTIONS = (
    "These numbers are yours alone. Work by hand or in Python, and keep at least four decimals "
    "until the last step. In each `hand_in` cell, put your answer in place of the three dots: a "
    "number, a list such as `[0.1, -0.2, 0.3]`, or a variable. Then **run all the cells, save, and "
    "return this file**.\n\nTwo chapters may use the same names, so run a chapter's cell of "
    "numbers again if you go back to it. Every response here is a model-implied hypothesis, not a "
    "treatment effect."
)


def handout(week: int, student: str, code: str, problems: Mapping[str, Problem]) -> str:
    """The text of a notebook file. `code` tells whose sheet it is, whatever the file is called."""
    cells = [
        _cell("markdown", f"# Homework, week {week}\n\n{_INSTRUCTIONS}"),
        # In a comment, a student's name cannot turn into markup.
        _cell(
            "code",
            f"# For {student}\n# Sheet {code}\nimport numpy as np\n\nimport tsymperturb as tsp",
        ),
    ]
    numbers = count(1)
    for chapter, problem in problems.items():
        cells.append(_cell("markdown", f"## Chapter {chapter}\n\n{problem.text.strip()}"))
        cells.append(_cell("code", "\n".join(map(_assignment, problem.given.items()))))
        for question in problem.questions:
            number = next(numbers)
            words = (
                f"**Question {number}.** Give {question.asks}.\n\n*Answer with {question.form}.*"
            )
            cells.append(_cell("markdown", words))
            cells.append(_cell("code", f"tsp.teaching.hand_in({number}, ...)"))
    notebook = {
        "cells": [cell | {"id": f"cell-{place}"} for place, cell in enumerate(cells)],
        "metadata": {"kernelspec": _KERNEL, "tsymperturb": {"sheet": code}},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


def _cell(kind: str, source: str) -> dict[str, Any]:
    unrun: dict[str, Any] = {"execution_count": None, "outputs": []} if kind == "code" else {}
    return {"cell_type": kind, "metadata": {}, "source": source, **unrun}


def _assignment(given: tuple[str, Any]) -> str:
    name, values = given[0], np.asarray(given[1]).round(6)
    if values.ndim == 2:
        rows = "".join(f"    {row},\n" for row in values.tolist())
        return f"{name} = np.array([\n{rows}])"
    return f"{name} = np.array({values.tolist()})" if values.ndim else f"{name} = {values.item()}"

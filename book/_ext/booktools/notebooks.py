"""Notebooks for plain Jupyter, made from the pages: one for students, one with everything."""

from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tsymperturb.teaching.exercises import asked, check_cell

from . import pages, plain, syntax
from .references import chapter_number, labels

AUDIENCES = ("student", "instructor")
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
Piece = str | plain.Directive | NotebookNode


def write(page: Path, record: dict, folder: Path) -> None:
    """Write a page's two notebooks, given its outputs and the values that its prose quotes."""
    for audience in AUDIENCES:
        (folder / audience).mkdir(parents=True, exist_ok=True)
        nbformat.write(convert(page, record, audience), folder / audience / f"{page.stem}.ipynb")


def convert(page: Path, record: dict, audience: str) -> NotebookNode:
    parts = pieces(page, record)
    cells: list[NotebookNode] = []
    for piece in parts:
        if audience == "student" and _name(piece) in ("solution", "solution-start"):
            inside = takewhile(lambda inner: _name(inner) != "solution-end", parts)
            cells += _answer_space(list(inside) if piece.name == "solution-start" else [])
        elif not isinstance(piece, NotebookNode):
            cells += map(new_markdown_cell, plain.sections(plain.render(piece)))
        elif audience == "instructor" or not _is_hidden(piece):
            cells.append(_code_cell(piece))
        else:
            cells += _answer_checks(piece)
    if (number := chapter_number(page.stem)) and cells[0].cell_type == "markdown":
        cells[0].source = cells[0].source.replace("# ", f"# {number}. ", 1)
    for position, cell in enumerate(cells):
        cell.id = f"cell-{position}"  # random by default, which would change every file
    return new_notebook(cells=cells, metadata={"kernelspec": KERNEL})


def pieces(page: Path, record: dict) -> Iterator[Piece]:
    """The page's prose, directives and code cells in order, with the quoted values filled in.

    A code cell's metadata holds the `questions` that it asked.
    """
    values = {expression: iter(found) for expression, found in record["quoted"].items()}
    printed = (cell["text"] for cell in record["cells"])

    for cell in pages.read_notebook(page).cells:
        text = syntax.fill(pages.prose(cell), values)
        if cell.cell_type == "code":
            cell.metadata["questions"] = asked(next(printed, []))
            yield cell
            if text:
                name = cell.metadata["mystnb"]["figure"].get("name")
                yield f"**{labels().get(name, 'Figure')}.** {text}"
        else:
            yield from plain.blocks(text)


def _name(piece: Piece) -> str:
    return piece.name if isinstance(piece, plain.Directive) else ""


def _answer_space(solution: list[Piece]) -> list[NotebookNode]:
    """What a student gets in place of a solution: room to work, and the answer's checks."""
    code = [piece for piece in solution if isinstance(piece, NotebookNode)]
    checks = [check for cell in code for check in _answer_checks(cell)]
    if all(map(_is_hidden, code)):
        return [new_markdown_cell("*Your answer.*"), *checks]
    return [new_code_cell("# Your answer"), *checks]


def _answer_checks(cell: NotebookNode) -> list[NotebookNode]:
    return [new_code_cell(check_cell(question)) for question in cell.metadata["questions"]]


def _is_hidden(cell: NotebookNode) -> bool:
    return "remove-cell" in cell.metadata.get("tags", [])


def _code_cell(cell: NotebookNode) -> NotebookNode:
    tags = cell.metadata.get("tags", [])
    new = new_code_cell(cell.source)
    if _is_hidden(cell):
        new.source = f"# Behind the text: hidden in the book.\n{cell.source}"
    if "raises-exception" in tags:
        new.metadata["tags"] = ["raises-exception"]
    return new

"""Notebooks for plain Jupyter, made from the pages: one for students, one with everything."""

import re
from collections.abc import Iterator
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from . import pages, plain
from .references import chapter_number, labels

AUDIENCES = ("student", "instructor")
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def write(page: Path, quoted: dict[str, list[str]], folder: Path) -> None:
    """Write a page's two notebooks, given the values that its prose quotes."""
    for audience in AUDIENCES:
        (folder / audience).mkdir(parents=True, exist_ok=True)
        nbformat.write(convert(page, quoted, audience), folder / audience / f"{page.stem}.ipynb")


def convert(page: Path, quoted: dict[str, list[str]], audience: str) -> NotebookNode:
    cells: list[NotebookNode] = []
    solving = has_code = False
    for piece in _pieces(page, quoted):
        name = piece.name if isinstance(piece, plain.Directive) else ""
        if audience == "student" and (solving or name.startswith("solution")):
            solving = name not in ("solution", "solution-end")
            has_code |= isinstance(piece, NotebookNode) and not _is_check(piece)
            if not solving:
                space = new_code_cell("# Your answer")
                cells.append(space if has_code else new_markdown_cell("*Your answer.*"))
                has_code = False
        elif not isinstance(piece, NotebookNode):
            cells += map(new_markdown_cell, _sections(plain.render(piece)))
        elif audience == "instructor" or not _is_check(piece):
            cells.append(_code_cell(piece))
    if (number := chapter_number(page.stem)) and cells[0].cell_type == "markdown":
        cells[0].source = re.sub("^# ", f"# {number}. ", cells[0].source)
    for position, cell in enumerate(cells):
        cell.id = f"cell-{position}"  # random by default, which would change every file
    return new_notebook(cells=cells, metadata={"kernelspec": KERNEL})


def _pieces(
    page: Path, quoted: dict[str, list[str]]
) -> Iterator[str | plain.Directive | NotebookNode]:
    """The page's prose, directives and code cells in order, with the quoted values filled in."""
    values = {expression: iter(found) for expression, found in quoted.items()}

    def fill(match: re.Match) -> str:
        return next(values.get(pages.one_line(match[2]), iter([])), match[0])

    for cell in pages.read_notebook(page).cells:
        text = pages.EVAL.sub(fill, pages.prose(cell))
        if cell.cell_type == "code":
            yield cell
            if text:
                name = cell.metadata["mystnb"]["figure"].get("name")
                yield f"**{labels().get(name, 'Figure')}.** {text}"
        else:
            yield from plain.blocks(text)


def _sections(text: str) -> list[str]:
    """Start a cell at each section, so that Jupyter can fold it."""
    return [part.strip() for part in re.split(r"\n(?=## )", text) if part.strip()]


def _is_check(cell: NotebookNode) -> bool:
    return "remove-cell" in cell.metadata.get("tags", [])


def _code_cell(cell: NotebookNode) -> NotebookNode:
    tags = cell.metadata.get("tags", [])
    new = new_code_cell(cell.source)
    if _is_check(cell):
        new.source = f"# Behind the text: hidden in the book.\n{cell.source}"
    if "raises-exception" in tags:
        new.metadata["tags"] = ["raises-exception"]
    return new

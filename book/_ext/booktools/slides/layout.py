"""Measure blocks and share them out among slides. Lengths are in points."""

from collections.abc import Iterator
from functools import cache
from itertools import chain, groupby
from typing import NamedTuple

from matplotlib import font_manager
from PIL import ImageFont

from .content import Block, Equation, Paragraph, Picture, Step, Table, Topic

SLIDE = (960, 540)
LEFT, TOP, WIDTH, HEIGHT = 48, 96, 864, 400  # of the space below the title
INDENT = 30  # of a list's items
NUMBER = 60  # the width kept for an equation's number
PADDING = 6  # within a table's cell
SIZES = (24, 22, 20, 18, 16, 14, 12)
_USUAL = 22
_REMARK = 18
_LINE = 1.2


class Slide(NamedTuple):
    title: Paragraph
    blocks: list[Block]
    notes: list[Paragraph]
    size: int


@cache
def _font(bold: bool, code: bool) -> ImageFont.FreeTypeFont:
    # DejaVu is wider than the deck's Arial, so the text also fits where Arial is missing.
    family = "DejaVu Sans Mono" if code else "DejaVu Sans"
    wanted = font_manager.FontProperties(family=family, weight="bold" if bold else "normal")
    return ImageFont.truetype(font_manager.findfont(wanted), 100)


@cache
def _advance(letter: str, bold: bool, code: bool) -> float:
    return _font(bold, code).getlength(letter) / 100


def _advances(text: Paragraph, size: float) -> Iterator[tuple[str, float]]:
    for run in text.runs:
        for letter in run.text:
            yield letter, _advance(letter, run.bold, run.code) * size * (0.67 if run.shift else 1)


def lines(text: Paragraph, size: float, width: float) -> int:
    count, line, word = 1, 0.0, 0.0
    for letter, advance in _advances(text, size):
        line, word = line + advance, 0 if letter in " \v" else word + advance
        if letter == "\v" or (line > width and letter != " "):
            count += 1
            line = word = word if word < width else advance
    return count


def text_height(text: Paragraph, size: float, width: float = WIDTH) -> float:
    return lines(text, size, width - INDENT * bool(text.marker)) * size * _LINE


def gap(size: float) -> float:
    return 0.6 * size


def equation_size(equation: Equation, size: float) -> float:
    return min(1.15 * size, (WIDTH - 2 * NUMBER) / equation.ems[0])


def table_size(size: float) -> float:
    return max(size - 4, 11)


def column_widths(table: Table, size: float) -> list[float]:
    """Each column gets its longest word, and a share of the rest by how much more it wants."""
    least, wanted = [], []
    for column in zip(*table.rows, strict=True):
        cells = [list(_advances(cell, 1.15 * table_size(size))) for cell in column]  # if in bold
        words = (word for cell in cells for _, word in groupby(cell, lambda pair: pair[0] == " "))
        least.append(max((sum(a for _, a in word) for word in words), default=0) + 2 * PADDING)
        wanted.append(max(sum(a for _, a in cell) for cell in cells) + 4 * PADDING)
    if sum(least) >= WIDTH:
        return [width * WIDTH / sum(least) for width in least]
    share = min((WIDTH - sum(least)) / (sum(wanted) - sum(least)), 1)
    return [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]


def row_heights(table: Table, size: float) -> list[float]:
    widths, heights = column_widths(table, size), []
    for number, row in enumerate(table.rows):
        shown = [in_bold(cell) if number < table.header_rows else cell for cell in row]
        cells = zip(shown, widths, strict=True)
        heights.append(max(text_height(c, table_size(size), w - 2 * PADDING) for c, w in cells))
    return [height + PADDING for height in heights]


def in_bold(text: Paragraph) -> Paragraph:
    return text._replace(runs=[run._replace(bold=True) for run in text.runs])


def height(block: Block, size: float) -> float:
    if isinstance(block, Paragraph):
        return text_height(block, size)
    if isinstance(block, Equation):
        return block.ems[1] * equation_size(block, size)
    return sum(row_heights(block, size)) if isinstance(block, Table) else HEIGHT


def _fits(blocks: list[Block], size: float) -> bool:
    return sum(height(block, size) + gap(size) for block in blocks) - gap(size) <= HEIGHT


def _split(step: Step) -> Iterator[Step]:
    """Divide a step that would need small type: first between its blocks, then between rows."""
    first = step.blocks[0]
    if _fits(step.blocks, 16):
        yield step
    elif len(step.blocks) > 1:
        half = (len(step.blocks) + 1) // 2
        for blocks in (step.blocks[:half], step.blocks[half:]):
            yield from _split(Step(blocks, step.notes))
    elif isinstance(first, Table) and len(body := first.rows[first.header_rows :]) > 1:
        for rows in (body[: len(body) // 2], body[len(body) // 2 :]):
            part = first._replace(rows=first.rows[: first.header_rows] + rows)
            yield from _split(Step([part], step.notes))
    else:
        yield step


def _remarks_above_figures(groups: list[Step]) -> list[Step]:
    """A line or two that would stand alone beside a figure's slide go on that slide."""

    def is_remark(block: Block) -> bool:
        return isinstance(block, Paragraph) and lines(block, _REMARK, WIDTH) <= 2

    merged: list[Step] = []
    for group in groups:
        pair = merged[-1].blocks + group.blocks if merged else []
        pair.sort(key=lambda block: isinstance(block, Picture))
        if len(pair) == 2 and is_remark(pair[0]) and isinstance(pair[1], Picture):
            merged[-1] = Step(pair, merged[-1].notes + group.notes)
        else:
            merged.append(group)
    return merged


def slides(topic: Topic) -> Iterator[Slide]:
    """Fill each slide with whole steps, and set it in the largest type that fits."""
    groups: list[Step] = []
    for step in chain.from_iterable(map(_split, topic.steps)):
        together = groups[-1].blocks + step.blocks if groups else []
        short = len(step.blocks) == 1 and height(step.blocks[0], _USUAL) < 0.2 * HEIGHT
        if not (together and _fits(together, _USUAL - 2 * short)):
            groups.append(Step([]))
        groups[-1].blocks += step.blocks
        groups[-1].notes += step.notes
    for group in _remarks_above_figures(groups):
        size = next((size for size in SIZES if _fits(group.blocks, size)), SIZES[-1])
        size = _REMARK if isinstance(group.blocks[-1], Picture) else size
        shown = [b.caption if isinstance(b, Picture) else b for b in group.blocks]
        notes = group.notes or [block for block in shown if isinstance(block, Paragraph)]
        unique = {note.text: note for note in notes}
        yield Slide(topic.title, group.blocks, list(unique.values()), size)

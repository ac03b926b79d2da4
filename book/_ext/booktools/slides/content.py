"""What a deck says, apart from where it came from and how it is laid out."""

from dataclasses import dataclass, field
from typing import NamedTuple

from lxml.etree import _Element as Element


class Run(NamedTuple):
    text: str
    bold: bool = False
    italic: bool = False
    code: bool = False
    shift: int = 0  # 1 for a superscript, -1 for a subscript
    maths: bool = False


class Paragraph(NamedTuple):
    runs: list[Run]
    marker: str = ""  # a bullet, or a list's number or letter, as in "2." or "b)"

    @property
    def text(self) -> str:
        return "".join(run.text for run in self.runs)


class Picture(NamedTuple):
    data: bytes
    alt: str
    caption: Paragraph


class Equation(NamedTuple):
    mathml: Element
    number: str
    picture: bytes
    ems: tuple[float, float]  # its width and height, in multiples of the font's size


class Table(NamedTuple):
    rows: list[list[Paragraph]]
    header_rows: int


Block = Paragraph | Picture | Equation | Table


@dataclass
class Step:
    """Blocks that belong on one slide, and what the speaker can say about them."""

    blocks: list[Block]
    notes: list[Paragraph] = field(default_factory=list)


class Topic(NamedTuple):
    """Steps under one title. They take as many slides as they need."""

    title: Paragraph
    steps: list[Step]


def said(text: str, *, bold: bool = False) -> Paragraph:
    return Paragraph([Run(text, bold=bold)])

"""Turn the elements of a built page into a deck's blocks."""

import io
import re
from dataclasses import dataclass
from pathlib import Path

from bs4 import BeautifulSoup, Comment, NavigableString, Tag
from lxml import etree
from PIL import Image
from playwright.sync_api import Page

from ..browser import MATHS_READY
from . import linear
from .content import Block, Element, Equation, Paragraph, Picture, Run, Table

SHARPNESS = 2  # pixels of a screenshot for each of the page's
_EM = 32  # pixels
# A formula's MathML stays, and its drawn form goes.
_ARTICLE = """() => {
  const article = document.querySelector('article.bd-article').cloneNode(true);
  const extras = 'mjx-math, .cell_input, .headerlink, .scroll-cue, .copybtn, script, style';
  article.querySelectorAll(extras).forEach((extra) => extra.remove());
  return article.innerHTML;
}"""
# Stack the displayed equations on a blank page, so that one screenshot holds them all.
_STACK = """(em) => {
  const boxes = [...document.querySelectorAll('article div.math mjx-math')].map((formula) => {
    const box = document.createElement('mjx-container');
    box.setAttribute('jax', 'CHTML');
    box.style = `display: table; padding: 0.15em; font-size: ${1.1 * em}px; color: #000`;
    box.append(formula);
    return box;
  });
  document.body.replaceChildren(...boxes);
  document.body.style = 'display: block; background: #fff';
  const places = boxes.map((box) => box.getBoundingClientRect());
  return places.map(({ left, top, right, bottom }) => [left, top, right, bottom]);
}"""
_SENTENCE_END = re.compile(
    r"(?<!\bEq)(?<!\bFig)(?<!\bal)(?<!\bvs)(?<!\b[A-Z])[.?!][”\"]?\s+(?![a-z])"
)
_LARGEST_RESULT = (9, 7)  # rows and columns; a larger one is for reading, and stays in the book


@dataclass
class Chapter:
    """A chapter as the browser typeset it."""

    section: Tag
    folder: Path
    equations: list[Image.Image]

    @classmethod
    def open(cls, tab: Page, url: str, folder: Path) -> "Chapter":
        tab.goto(url, timeout=120_000)
        tab.evaluate(MATHS_READY)
        article = BeautifulSoup(tab.evaluate(_ARTICLE), "html.parser")
        for number, equation in enumerate(article.select("div.math")):
            equation["data-picture"] = number
        places = tab.evaluate(_STACK, _EM)
        sheet = Image.open(io.BytesIO(tab.screenshot(full_page=True, timeout=120_000)))
        equations = [sheet.crop([SHARPNESS * edge for edge in place]) for place in places]
        return cls(article.section, folder, equations)

    def blocks(self, tag: Tag) -> list[Block]:
        """What an element shows. Code, and what only the site can run, is left to the book."""
        classes = tag.get("class", [])
        if tag.name == "dt":
            return []  # it opens its definition
        if tag.name == "dd":
            term = [*paragraph(tag.find_previous_sibling("dt")).runs, Run(": ")]
            first, *rest = self.inside(tag)
            if isinstance(first, Paragraph):
                return [Paragraph(term + first.runs), *rest]
            return [Paragraph(term), first, *rest]
        if tag.name == "p":
            return [found] if (found := paragraph(tag)).text else []
        if tag.name in ("ul", "ol"):
            return self._list(tag)
        if tag.name == "figure":
            image = tag.img
            data = (self.folder / image["src"]).read_bytes()
            return [Picture(data, " ".join(image["alt"].split()), paragraph(tag.figcaption))]
        if tag.name == "table":
            found = table(tag)
            size = (len(found.rows) - found.header_rows, len(found.rows[0]))
            fits = all(count <= most for count, most in zip(size, _LARGEST_RESULT, strict=True))
            return [found] if fits or not tag.find_parent(class_="cell_output") else []
        if tag.name == "pre" and not tag.find_parent(class_="cell"):
            return [Paragraph([Run(tag.get_text().strip("\n").replace("\n", "\v"), code=True)])]
        if "math" in classes:
            return [self._equation(tag)]
        if "tsp-explorer" in classes or ("cell_output" in classes and not _is_one_result(tag)):
            return []
        return self.inside(tag)

    def inside(self, tag: Tag, *, skip: str = ".admonition-title") -> list[Block]:
        children = [child for child in tag.find_all(recursive=False) if not child.css.match(skip)]
        return [block for child in children for block in self.blocks(child)]

    def _list(self, tag: Tag) -> list[Block]:
        blocks = []
        for number, item in enumerate(
            tag.find_all("li", recursive=False), int(tag.get("start", 1))
        ):
            first, *rest = self.inside(item) or [paragraph(item)]
            marker = f"{number}." if tag.name == "ol" else "•"
            blocks += [
                first._replace(marker=marker) if isinstance(first, Paragraph) else first,
                *rest,
            ]
        return blocks

    def _equation(self, tag: Tag) -> Equation:
        image, picture = self.equations[tag["data-picture"]], io.BytesIO()
        image.save(picture, "png")
        number = tag.select_one(".eqno")
        ems = (image.width / SHARPNESS / _EM, image.height / SHARPNESS / _EM)
        return Equation(_mathml(tag), number.text if number else "", picture.getvalue(), ems)


def _is_one_result(output: Tag) -> bool:
    """A figure or a plain table. A result with notes and several tables is too much for a slide."""
    return bool(output.figure) or (len(output.select("table")) == 1 and not output.select("p"))


def _mathml(tag: Tag) -> Element:
    del tag.math["xmlns"]
    return etree.fromstring(str(tag.math))


def paragraph(tag: Tag) -> Paragraph:
    runs = [run for run in _runs(tag, Run("")) if run.text]
    while runs and not runs[0].text.strip():
        del runs[0]
    if runs:
        runs[0] = runs[0]._replace(text=runs[0].text.lstrip())
        runs[-1] = runs[-1]._replace(text=runs[-1].text.rstrip())
    return Paragraph(runs)


def _runs(node: Tag | NavigableString, style: Run) -> list[Run]:
    if isinstance(node, NavigableString):
        return [] if isinstance(node, Comment) else [style._replace(text=re.sub(r"\s+", " ", node))]
    classes = node.get("class", [])
    if "math" in classes:
        return linear.runs(_mathml(node))
    style = style._replace(
        bold=style.bold or node.name in ("strong", "dt") or "caption-number" in classes,
        italic=style.italic or node.name == "em",
        code=style.code or node.name == "code",
    )
    runs = [run for child in node.children for run in _runs(child, style)]
    return [Run(f"({node.text})", italic=True)] if "provenance" in classes else runs


def table(tag: Tag) -> Table:
    """The table as a full grid: a cell that spans others stands in the first of them."""
    rows, grid = tag.select("tr"), {}
    for top, row in enumerate(rows):
        left = 0
        for cell in row.find_all(["td", "th"]):
            while (top, left) in grid:
                left += 1
            for down in range(int(cell.get("rowspan", 1))):
                for across in range(int(cell.get("colspan", 1))):
                    grid[top + down, left + across] = Paragraph([])
            grid[top, left] = paragraph(cell)
    width = 1 + max(left for _, left in grid)
    cells = [
        [grid.get((top, left), Paragraph([])) for left in range(width)] for top in range(len(rows))
    ]
    header_rows = len(tag.select("thead tr"))
    if header_rows == 2 and not cells[1][-1].text:  # pandas gives the index's name its own row
        header = [below if below.text else above for above, below in zip(*cells[:2], strict=True)]
        return Table([header, *cells[2:]], 1)
    return Table(cells, header_rows)


def sentences(whole: Paragraph) -> list[Paragraph]:
    # A formula counts as a word, whatever its own letters and stops.
    text = "".join("#" * len(run.text) if run.maths or run.code else run.text for run in whole.runs)
    ends = [*(match.end() for match in _SENTENCE_END.finditer(text)), len(text)]
    found, place = [[] for _ in ends], 0
    for run in whole.runs:
        for sentence, start, end in zip(found, [0, *ends], ends, strict=False):
            if piece := run.text[max(start - place, 0) : max(end - place, 0)]:
                sentence.append(run._replace(text=piece))
        place += len(run.text)
    return [Paragraph(runs) for runs in found if runs]

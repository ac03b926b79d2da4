"""Each deck holds what its chapter does, in shapes that can be edited and that fit."""

from itertools import combinations

import pytest
from booktools import downloads, pages
from booktools.browser import MATHS_READY
from booktools.slides import layout, linear, omml
from booktools.slides.content import Paragraph, Step, Table, Topic, said
from booktools.slides.reading import sentences
from bs4 import BeautifulSoup
from lxml import etree
from pptx import Presentation

every_chapter = pytest.mark.parametrize("name", pages.chapter_names())


@pytest.fixture
def deck(browser, site, name):
    return Presentation(site / downloads.deck(name))


def squeezed(text):
    return "".join(text.split())


def shown(slide):
    return squeezed("".join(slide.element.xpath(".//a:t/text()")))


def plain_texts(article, selector):
    """The words of each element, piece by piece, without its formulas."""
    found = article.select(selector)
    texts = (text for tag in found for text in tag.strings if not text.find_parent(class_="math"))
    return set(map(squeezed, texts)) - {"", "#"}


@every_chapter
def test_a_deck_holds_its_chapter(site, name, deck):
    article = BeautifulSoup((site / f"{name}.html").read_text(encoding="utf-8"), "lxml").article
    on_slides = "".join(map(shown, deck.slides))
    notes = [slide.notes_slide.notes_text_frame.text for slide in deck.slides]
    assert all(map(str.strip, notes))
    parts = "h1, h1 + p, [id*=by-hand] > p, figcaption, .eqno, .box-key-ideas li, .choice-text"
    parts += ", .box-quiz > p:not(.admonition-title), .box-answer .folded > p, .exercise p"
    assert not [text for text in plain_texts(article, parts) if text not in on_slides]
    anywhere = on_slides + squeezed("".join(notes))
    prose = "section > p, .explanation, .solution .folded > p"
    assert not [text for text in plain_texts(article, prose) if text not in anywhere]

    def count(path):
        return sum(len(slide.element.xpath(path)) for slide in deck.slides)

    equations = article.select("div.math:not(details *)")
    assert count(".//*[local-name()='oMath']") >= len(equations)
    assert count(".//*[local-name()='Fallback']/p:pic") == count(".//*[local-name()='oMath']")
    figures = article.select("figure:not(details *)")
    assert count("p:cSld/p:spTree/p:pic[.//p:cNvPr/@descr != '']") >= len(figures) > 0


@every_chapter
def test_a_question_s_slide_does_not_give_its_answer_away(deck):
    titled = {slide.shapes.title.text: slide for slide in deck.slides}
    assert "Question 1" in titled
    for title, slide in titled.items():
        if title.startswith("Question "):
            assert "Right." not in shown(slide) and "Notthisone" not in shown(slide)
            assert f"Answer to {title.lower()}" in titled


@every_chapter
def test_shapes_stay_on_the_slide_and_apart(deck):
    for number, slide in enumerate(deck.slides, start=1):
        boxes = [(s.left, s.top, s.left + s.width, s.top + s.height) for s in slide.shapes]
        for left, top, right, bottom in boxes:
            assert min(left, top) >= 0, number
            assert right <= deck.slide_width and bottom <= deck.slide_height, number
        for a, b in combinations(boxes, 2):
            assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1], number
        ids = slide.element.xpath(".//p:cNvPr/@id")
        assert len(ids) == len(set(ids)), number


@pytest.fixture(scope="module")
def mathml(browser, address):
    with browser.new_page() as page:
        page.goto(f"{address}/book/reference/matrices.html")
        page.evaluate(MATHS_READY)

        def convert(tex):
            text = page.evaluate("(tex) => MathJax.tex2mml(tex)", tex)
            return etree.fromstring(text.replace(" xmlns=", " data-xmlns="))

        yield convert


def shape_of(node):
    """Office Math in brief: each structure's name, its special characters and its slots."""
    name = etree.QName(node).localname
    if name == "r":
        return "".join(node.itertext())
    if name.endswith("Pr"):
        marks = (part for part in node if etree.QName(part).localname.lower().endswith("chr"))
        return "".join(mark.values()[0] for mark in marks)
    return f"{name}<{''.join(map(shape_of, node))}>"


@pytest.mark.parametrize(
    ("tex", "office", "line"),
    [
        (r"\mu_1^{(d)}", "sSubSup<e<μ>sub<1>sup<(d)>>", "μ_1^(^d^)"),
        (r"\frac{a+b}{c}", "f<num<a+b>den<c>>", "(a + b)/c"),
        (r"\frac{1}{2n}", "f<num<1>den<2n>>", "1/(2n)"),
        (r"-\sqrt{1-r}", "−rad<deg<>e<1−r>>", "−√(1 − r)"),
        (r"\sum_{j} w_j = 1", "nary<∑sub<j>sup<>e<sSub<e<w>sub<j>>>>=1", "∑_jw_j = 1"),
        (r"(\sum (1-x))^2", "(nary<∑sub<>sup<>e<(1−x)>>sSup<e<)>sup<2>>", "(∑(1 − x))^2"),
        (r"\hat b", "acc<\u0302e<b>>", "b\u0302"),
        (r"\left|x\right|", "d<||e<x>>", "|x|"),
        (r"\underbrace{c}_{\text{low}}", "limLow<e<groupChr<⏟e<c>>>lim<low>>", "c_low"),
        (
            r"\begin{bmatrix}1&2\\3&4\end{bmatrix}",
            "d<[]e<m<mr<e<1>e<2>>mr<e<3>e<4>>>>>",
            "[1, 2; 3, 4]",
        ),
    ],
)
def test_tex_becomes_a_native_equation_and_a_line_of_text(mathml, tex, office, line):
    math = mathml(tex)
    assert shape_of(omml.equation(math)) == f"oMathPara<oMath<{office}>>"
    text = "".join(["", "^", "_"][run.shift] + run.text for run in linear.runs(math) if run.text)
    assert text.replace("\u00a0", " ") == line


def test_an_abbreviation_ends_no_sentence():
    parts = ["By Eq. (9) and Fig. A.1 it is 0.5. ", "Zhu et al. [2026] ask why? ", "So be it."]
    assert [sentence.text for sentence in sentences(said("".join(parts)))] == parts


def test_a_long_table_runs_over_slides_with_its_header_and_every_row():
    rows = [[said("Symptom"), Paragraph([])], *([said(f"item {n}"), said("1")] for n in range(50))]
    slides = list(layout.slides(Topic(said("Title"), [Step([Table(rows, 1)])])))
    tables = [table for slide in slides for table in slide.blocks]
    assert len(slides) > 1 and all(table.rows[0] == rows[0] for table in tables)
    assert [row for table in tables for row in table.rows[1:]] == rows[1:]

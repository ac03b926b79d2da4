"""The PDF is the whole book, and its contents give the right pages."""

import re
import unicodedata
from functools import cache

import pytest
from booktools import downloads, pages
from booktools.pdf import anchor, page_numbers
from pypdf import PdfReader


@pytest.fixture(scope="module")
def pdf(browser, site):
    return PdfReader(site / downloads.PDF)


@pytest.fixture(scope="module")
def text(pdf):
    """The text of a page, by its number. Reading every page would take a minute."""
    return cache(lambda number: unicodedata.normalize("NFKC", pdf.pages[number - 1].extract_text()))


def squeezed(text):
    return "".join(text.split())


def test_entries_of_the_contents_stand_on_the_pages_that_they_name(pdf, text):
    titles = [entry for entry in pdf.outline if not isinstance(entry, list)]
    assert len(titles) == 1 + len(pages.page_names())  # the contents are bookmarked too
    starts = [pdf.get_destination_page_number(title) + 1 for title in titles[1:]]
    contents = "\n".join(map(text, range(2, starts[0])))
    entries = [(words, int(n)) for words, n in re.findall(r"^(.*\S) +(\d+)$", contents, re.M)]
    assert len(entries) > 5 * len(pages.chapter_names())
    assert set(starts) <= {number for _, number in entries}
    for words, number in [*entries[::9], entries[-1]]:
        assert squeezed(words) in squeezed(text(number))
        assert text(number).splitlines()[1] == str(number)  # after the running head


def test_equations_are_typeset_and_solutions_are_open(pdf, text):
    places = page_numbers(pdf)
    equation = text(places[anchor("04-knockout", "equation-paper-13")])
    assert "(13)" in equation and "\\mu" not in equation
    chapter = range(places[anchor("04-knockout", "exercises")], places[anchor("05-dosage")])
    assert "Afairsentenceis" in squeezed("".join(map(text, chapter)))


def test_no_link_leads_to_the_machine_that_built_it(pdf):
    links = [note.get_object() for sheet in pdf.pages for note in sheet.get("/Annots", [])]
    assert sum("/Dest" in link for link in links) > 500
    assert not [link for link in links if "127.0.0.1" in link.get("/A", {}).get("/URI", "")]


def test_nothing_too_wide_has_shrunk_the_type(pdf):
    """Chromium scales every sheet down to fit the widest thing in the book."""
    sizes = []

    def note(text, matrix, _, font, size):
        if text.strip() == "Contents":
            sizes.append(size * matrix[0])

    pdf.pages[1].extract_text(visitor_text=note)
    assert max(sizes) == pytest.approx(21, abs=0.1)  # 2.1 rem of 10 points

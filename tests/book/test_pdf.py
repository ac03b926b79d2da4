"""The PDF is the whole book, and its contents give the right pages."""

import re
import unicodedata

import pytest
from booktools import downloads, pages
from pypdf import PdfReader


@pytest.fixture(scope="module")
def pdf(browser, site):
    return PdfReader(site / downloads.PDF)


@pytest.fixture(scope="module")
def sheets(pdf):
    return [unicodedata.normalize("NFKC", sheet.extract_text()) for sheet in pdf.pages]


def squeezed(text):
    return "".join(text.split())


def test_each_entry_of_the_contents_stands_on_the_page_that_it_names(pdf, sheets):
    titles = [entry for entry in pdf.outline if not isinstance(entry, list)]
    assert len(titles) == 1 + len(pages.page_names())  # the contents are bookmarked too
    contents = "\n".join(sheets[1 : pdf.get_destination_page_number(titles[1])])
    entries = re.findall(r"^(.*\S) +(\d+)$", contents, re.MULTILINE)
    assert len(entries) > 5 * len(pages.chapter_names())
    assert not [
        (words, n) for words, n in entries if squeezed(words) not in squeezed(sheets[int(n) - 1])
    ]


def test_each_sheet_after_the_cover_shows_its_number(sheets):
    assert not [n for n, text in enumerate(sheets[1:], start=2) if not text.endswith(str(n))]


def test_equations_are_typeset_and_solutions_are_open(sheets):
    text = squeezed("".join(sheets))
    assert not [number for number in range(1, 59) if f"({number})" not in text]
    assert r"\mu_{1,S}" not in text and "Afairsentenceis" in text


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

import io
import zipfile

import docx
import pandas as pd
import pytest
from docx.oxml.ns import qn

from tsymperturb.report.contents import document
from tsymperturb.report.document import Document, Items, Table, Terms, Text, section
from tsymperturb.report.render import word

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def file(folder):
    return docx.Document(folder / "report.docx")


def test_it_has_every_word_of_the_document_in_order(file, result):
    report, texts = document(result), iter(paragraph.text for paragraph in file.paragraphs)
    for block in report.blocks():
        wanted = []
        if isinstance(block, Text):
            wanted = [report.words(block)]
        elif isinstance(block, Items):
            wanted = [report.words(entry) for entry in block.entries]
        elif isinstance(block, Terms):
            wanted = block.entries.values()
        for words in wanted:
            assert any(words in text for text in texts), words
    headings = [p.text for p in file.paragraphs if p.style.name == "Heading 1"]
    assert headings[-4:] == ["Methods", "Limits", "References", "Supplement"]


def test_tables_are_editable_rounded_and_ruled_in_apa_style(file, result):
    assert len(file.tables) == sum(isinstance(b, Table) for b in document(result).blocks())
    rows = [[cell.text for cell in row.cells] for row in file.tables[0].rows]
    best = result.table.head(5)
    assert [row[1:3] for row in rows[1:]] == [[n, f"{s:.1f}"] for n, s in best["tvpps"].items()]
    rules = file.tables[0].style.element.xpath(".//w:tblBorders/* | .//w:tcBorders/*")
    assert [rule.tag for rule in rules] == [qn("w:top"), qn("w:bottom"), qn("w:bottom")]
    for table in file.tables:
        assert sum(column.width.inches for column in table.columns) == pytest.approx(6.27, abs=0.02)


def test_every_figure_has_its_caption_and_description_and_fits_the_page(file, result):
    report = document(result)
    captions = [p.text for p in file.paragraphs if p.text.startswith("Figure ")]
    assert captions == [f"{report.labels[f.name]}\n{f.title}" for f in report.figures]
    assert file.element.xpath("//wp:docPr/@descr") == [figure.alt for figure in report.figures]
    assert all(s.width.inches < 6.3 and s.height.inches < 8.5 for s in file.inline_shapes)


def test_any_text_stays_text_and_p_loses_its_leading_zero():
    odd = "<w:p>&amp; {{x}} \x1b\x00"
    frame = pd.DataFrame({"Name": [odd, "0.5"], "p": [0.0004, 0.25], "Mean": [0.5, -10.254]})
    table = Table("t", odd, frame, styles={"p": "p"})
    saved = word.render(Document(odd, "", [section("s", "", Text(odd), table)]), {})
    file, spelt = docx.Document(io.BytesIO(saved)), r"<w:p>&amp; {{x}} \x1b\x00"
    assert file.paragraphs[0].text == spelt
    assert [[cell.text for cell in row.cells] for row in file.tables[0].rows][1:] == [
        [spelt, "<.001", "0.50"],
        ["0.5", ".250", "−10.25"],
    ]
    assert {entry.date_time[0] for entry in zipfile.ZipFile(io.BytesIO(saved)).infolist()} == {2000}

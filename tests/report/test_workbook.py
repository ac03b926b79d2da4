import io
from pathlib import PurePosixPath

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tsymperturb.report.contents import document
from tsymperturb.report.document import Document, Sheet, section
from tsymperturb.report.render import workbook
from tsymperturb.report.sheets import SHEETS


@pytest.fixture(scope="module")
def saved(result):
    return workbook.render(document(result), {})


@pytest.fixture(scope="module")
def book(saved):
    return openpyxl.load_workbook(io.BytesIO(saved))


@pytest.mark.slow
def test_every_table_is_there_in_full_and_listed(book, saved, result):
    sheets = document(result).sheets
    read = pd.read_excel(io.BytesIO(saved), None, header=2)
    assert list(read)[1:] == [PurePosixPath(name).stem for name in sheets]
    for (_, frame), found in zip(sheets.values(), list(read.values())[1:], strict=True):
        numbers = frame.select_dtypes("number").astype(float)
        last = found.iloc[:, -frame.shape[1] :].set_axis(frame.columns, axis=1)
        np.testing.assert_allclose(last[numbers.columns].astype(float), numbers)
    listed = [cell.value for cell in book["Contents"]["A"] if cell.hyperlink]
    assert listed == book.sheetnames[1:]
    assert result.verdict.headline in [cell.value for cell in book["Contents"]["B"]]


def test_every_possible_sheet_has_a_name_that_excel_takes():
    names = [PurePosixPath(name).stem for name in SHEETS]
    assert len(set(names)) == len(names) and max(map(len, names)) <= 31


def test_the_path_matrix_runs_in_the_direction_that_it_states(book, odd_names):
    page = book["path-matrix"]
    assert "Each column (earlier wave) predicts each row (later wave)" in page["A1"].value
    assert [page["B3"].value, page["A5"].value] == odd_names[:2]
    # In the system the first symptom acts on the second, and nothing acts on the first.
    assert page["B5"].value > 0.2 > abs(page["C4"].value)


def test_text_never_becomes_a_formula_an_error_or_a_number():
    texts = ["=1+1", "#N/A", "@SUM(A1)", "007", "\x1b"]
    frame = pd.DataFrame({"=head": texts, "n": [1, 2.5, np.nan, np.inf, -3]})
    report = Document("=title", "=sub", [section("s", "")], sheets={"t.csv": Sheet("=note", frame)})
    saved = workbook.render(report, {})
    book = openpyxl.load_workbook(io.BytesIO(saved))
    cells = [cell for page in book for row in page for cell in row]
    assert {cell.data_type for cell in cells} <= {"s", "inlineStr", "n"}
    assert [cell.value for cell in book["t"]["A"][3:]] == [*texts[:4], r"\x1b"]
    assert [cell.value for cell in book["t"]["B"][3:]] == [1, 2.5, None, "inf", -3]
    assert book.properties.modified.year == 2000

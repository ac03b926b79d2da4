"""A document's tables in full, as one Excel workbook."""

import io
import math
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.writer.excel import ExcelWriter

from ..document import Callout, Document, Items, Sheet
from .office import EPOCH, storable, undated
from .pictures import Picture

_BOLD, _LINK = Font(name="Calibri", bold=True), Font(name="Calibri", color="24557F", u="single")
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_RIGHT = Alignment(wrap_text=True, vertical="top", horizontal="right")
_WIDEST = 50


def render(document: Document, _pictures: Mapping[str, Picture]) -> bytes:
    """A sheet of contents, then a sheet for each table under a line that says what it holds."""
    book = Workbook(write_only=True)
    sheets = {PurePosixPath(file).stem: sheet for file, sheet in document.sheets.items()}
    _contents(book.create_sheet("Contents"), document, sheets)
    for name, sheet in sheets.items():
        _table(book.create_sheet(name), sheet)
    book.properties.title, book.properties.creator = storable(document.title), "tsymperturb"
    book.properties.created = book.properties.modified = EPOCH
    saved = io.BytesIO()
    # `Workbook.save` would stamp the file with the time.
    ExcelWriter(book, zipfile.ZipFile(saved, "w")).save()
    return undated(saved)


def _contents(page: Any, document: Document, sheets: Mapping[str, Sheet]) -> None:
    _prepare(page, [28, 140])
    page.append([_cell(page, document.title, font=_BOLD)])
    for line in [document.subtitle, *_callouts(document), document.footer]:
        page.append([None, _cell(page, line, alignment=_WRAPPED)])
    page.append([])
    page.append([_cell(page, name, font=_BOLD) for name in ("Sheet", "What it holds")])
    for name, sheet in sheets.items():
        link = _cell(page, name, font=_LINK, alignment=_WRAPPED)
        link.hyperlink = Hyperlink(ref="", location=f"'{name}'!A1")
        page.append([link, _cell(page, sheet.description, alignment=_WRAPPED)])


def _callouts(document: Document) -> Iterable[str]:
    """The verdict and the warnings travel with the numbers."""
    for callout in document.sections[0].blocks:
        if isinstance(callout, Callout):
            yield callout.headline
            for block in callout.blocks:
                yield from map(
                    document.words, block.entries if isinstance(block, Items) else [block]
                )


def _table(page: Any, sheet: Sheet) -> None:
    keys = sheet.frame.index.nlevels if any(sheet.frame.index.names) else 0
    frame = sheet.frame.reset_index(drop=not keys, allow_duplicates=True)
    _prepare(page, [_width(name, values) for name, values in frame.items()])
    page.freeze_panes = f"{get_column_letter(keys + 1)}4"
    page.append([_cell(page, sheet.description)])
    page.append([])
    sides = [_RIGHT if pd.api.types.is_numeric_dtype(kind) else _WRAPPED for kind in frame.dtypes]
    page.append(
        [_cell(page, n, font=_BOLD, alignment=s) for n, s in zip(frame, sides, strict=True)]
    )
    for row in frame.itertuples(index=False, name=None):
        page.append([_cell(page, value) for value in row])


def _prepare(page: Any, widths: Iterable[int]) -> None:
    for place, width in enumerate(widths, start=1):
        page.column_dimensions[get_column_letter(place)].width = width
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
    page.sheet_properties.pageSetUpPr.fitToPage = True


def _width(name: object, values: pd.Series) -> int:
    texts = [name] if pd.api.types.is_numeric_dtype(values) else [name, *values]
    return min(max(8, *(len(str(text)) for text in texts)) + 3, _WIDEST)


def _cell(page: Any, value: Any, **style: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        cell = WriteOnlyCell(page, value)
        if isinstance(value, float):
            cell.number_format = "0.000"
    else:
        cell = WriteOnlyCell(page, storable(str(value)))
        # Left to itself, openpyxl takes =1+1 for a formula and #N/A for an error.
        cell.data_type = "s"
        cell.quotePrefix = cell.value.startswith(("=", "+", "-", "@"))
    for name, setting in style.items():
        setattr(cell, name, setting)
    return cell

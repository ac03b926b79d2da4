"""Opening a file, whatever its format, as one or more tables."""

import bz2
import gzip
import io
import lzma
import warnings
import zipfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError, counted, listing
from ...core.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, refuse_above
from ..naming.names import text
from ..options import Options
from .table import Table, from_frame, from_rows, refuse_many_cells
from .text_files import read_text

_SMALLER = "Save only the columns that you need."
_PACKED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_R_FILES = (b"RDX", b"RDA2\n", b"RDA3\n", b"X\n\x00")
_STATISTICAL = {".sav": "SPSS", ".zsav": "SPSS", ".por": "SPSS portable", ".dta": "Stata"}

# Tables are opened only once chosen, so that a sheet of remarks cannot stop a workbook.
Contents = dict[str, tuple[int, Callable[[], Table]]]


def open_file(path: Path, options: Options) -> Contents:
    """Each table in a file by name, with its size in cells and a function that returns it."""
    try:
        if not path.is_file():
            kind = "is a folder, not a file" if path.is_dir() else "does not exist"
            raise InputError(f"{path} {kind}. Check the name and the folder.")
        refuse_above(path.stat().st_size, MAX_FILE_BYTES, f"Bytes in {path.name}", _SMALLER)
        with warnings.catch_warnings():
            # The libraries warn of styles and R classes, which have no bearing on the values.
            warnings.simplefilter("ignore")
            return _contents(path, options)
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:  # Each format's library has its own errors for a damaged file.
        raise InputError(
            f"{path.name} cannot be read ({str(error) or type(error).__name__}). If it is damaged, "
            "locked or protected by a password, save it again, for example as CSV."
        ) from error


def _contents(path: Path, options: Options) -> Contents:
    with path.open("rb") as file:
        start = file.read(16)
    if start.startswith(b"PK\x03\x04"):
        return _sheets(_xlsx(path), path, options)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return _sheets(_xls(path), path, options)
    marked = {b"$FL2": "SPSS", b"$FL3": "SPSS", b"<sta": "Stata"}.get(start[:4])
    if format := marked or _STATISTICAL.get(path.suffix.lower()):
        table = _labelled(path, format, options)
    else:
        raw = _unpacked(path, start)
        if raw.startswith(_R_FILES) or path.suffix.lower() in (".rds", ".rda", ".rdata"):
            return _r_tables(raw, path)
        table = read_text(raw, path.name, options)
    return {path.stem: _ready(table)}


def _ready(table: Table) -> tuple[int, Callable[[], Table]]:
    return table.frame.size, lambda: table


def _unpacked(path: Path, start: bytes) -> bytes:
    start = b"BZh9" + start[4:] if start.startswith(b"BZh") else start
    for mark, unpack in _PACKED.items():
        if start.startswith(mark):
            with unpack(path) as file:
                size = 0
                while size <= MAX_UNPACKED_BYTES and (block := file.read(2**22)):
                    size += len(block)
                refuse_above(size, MAX_UNPACKED_BYTES, f"Unpacked bytes in {path.name}", _SMALLER)
                file.seek(0)
                return file.read()
    return path.read_bytes()


def _xlsx(path: Path) -> dict[str, list[Any]]:
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        refuse_above(size, MAX_UNPACKED_BYTES, f"Unpacked bytes in {path.name}", _SMALLER)
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(
                f"{path.name} is an archive but not an .xlsx workbook. Unpack it, or save it as "
                ".xlsx or CSV."
            )
    import openpyxl

    sheets: dict[str, list[Any]] = {}
    cells = 0
    with path.open("rb") as file:
        for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()  # Some programs write a wrong size.
            rows = sheets[sheet.title] = []
            for row in sheet.iter_rows(values_only=True):
                cells += len(row) + 1
                refuse_many_cells(cells, path.name)
                rows.append(row)
    return sheets


def _xls(path: Path) -> dict[str, list[Any]]:
    sheets = pd.read_excel(
        path, sheet_name=None, header=None, dtype=object, na_filter=False, engine="xlrd"
    )
    return {name: frame.to_numpy().tolist() for name, frame in sheets.items()}


def _sheets(sheets: dict[str, list[Any]], path: Path, options: Options) -> Contents:
    def entry(title: str, rows: list[Any]) -> tuple[int, Callable[[], Table]]:
        name = path.name if len(sheets) == 1 else f"{path.name} [{title}]"
        size = sum(cell not in (None, "") for row in rows for cell in row)
        return size, lambda: from_rows(enumerate(rows, 1), name, "Excel", options.header)

    return {title: entry(title, rows) for title, rows in sheets.items()}


def _labelled(path: Path, format: str, options: Options) -> Table:
    """An SPSS or Stata file, with its labels and without its declared missing values."""
    import pyreadstat

    readers: dict[str, Callable[..., Any]] = {
        "SPSS": pyreadstat.read_sav,
        "Stata": pyreadstat.read_dta,
        "SPSS portable": pyreadstat.read_por,
    }
    read = readers[format]
    portable = format == "SPSS portable"
    extra = {"encoding": options.encoding} if options.encoding and not portable else {}
    meta = read(str(path), metadataonly=True, **extra)[1]
    refuse_many_cells((meta.number_rows or 0) * meta.number_columns, path.name)
    frame, meta = read(str(path), **extra)
    table = from_frame(frame, path.name, format)
    table.encoding = meta.file_encoding or ""
    table.labels = {name: text(label) for name, label in meta.column_names_to_labels.items()}
    table.value_labels = meta.variable_value_labels
    if not portable:
        kept = read(str(path), user_missing=True, **extra)[0]
        if declared := int(kept.count().sum() - frame.count().sum()):
            table.notes.append(
                f"{path.name} declares {counted(declared, 'value')} missing; they count as missing."
            )
    return table


def _r_tables(raw: bytes, path: Path) -> Contents:
    import rdata

    def labelled(values: Any, attributes: Any) -> Any:
        # The haven package keeps SPSS's declared missing values in the vector.
        if values.dtype.kind not in "fiu":
            return values
        values = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
        low, high = attributes.get("na_range", (np.inf, np.inf))
        declared = np.isin(values, attributes.get("na_values", []))
        return np.where(declared | ((low <= values) & (values <= high)), np.nan, values)

    single = not raw.startswith(b"RD")
    parsed = rdata.parser.parse_file(io.BytesIO(raw), extension=".rds" if single else ".rda")
    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "haven_labelled_spss": labelled}

    def convert(entry: Any) -> Any:
        return rdata.conversion.convert(replace(parsed, object=entry), classes)

    content, skipped, node = {}, [], parsed.object
    if single:
        content[path.stem] = convert(node)
    # A saved workspace may hold functions and models that cannot be converted.
    while not single and node.tag is not None:
        name = convert(node.tag)
        entry, node = node.value
        try:
            content[name] = convert(entry)
        except (AssertionError, NotImplementedError, TypeError, ValueError):
            skipped.append(name)
    frames = _frames(content, path.stem)
    if not frames:
        raise InputError(
            f"{path.name} holds no data frame that can be read. In R, save one with write.csv."
        )
    contents = {}
    for title, frame in frames.items():
        name = path.name if len(frames) == 1 else f"{path.name} [{title}]"
        table = from_frame(frame, name, "R data")
        table.notes += [f"Could not read {listing(skipped)} in {path.name}."] if skipped else []
        contents[title] = _ready(table)
    return contents


def _frames(content: Any, name: str) -> dict[str, pd.DataFrame]:
    """The data frames and named matrices in an R object, also inside lists."""
    if isinstance(content, pd.DataFrame):
        return {name: content}
    if hasattr(content, "to_pandas") and content.ndim == 2:
        return {name: content.to_pandas().rename_axis(index=None, columns=None)}
    if isinstance(content, list):
        content = {f"{name}{i}": entry for i, entry in enumerate(content, 1)}
    found: dict[str, pd.DataFrame] = {}
    for title, entry in content.items() if isinstance(content, dict) else ():
        for inner, frame in _frames(entry, str(title)).items():
            found[f"{title}${inner}" if inner in found else inner] = frame
    return found

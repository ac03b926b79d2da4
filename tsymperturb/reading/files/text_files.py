"""Delimited text: its encoding, its separator and its rows."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from ...core.errors import InputError
from ..options import Options
from .table import Row, Table, from_rows

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}


def read_text(raw: bytes, name: str, options: Options) -> Table:
    """The table in a CSV, TSV or similar file."""
    encoding = options.encoding or _encoding(raw)
    try:
        content = raw.decode(encoding).lstrip("\ufeff").rstrip("\x1a\x00")
    except (UnicodeError, LookupError) as error:
        raise InputError(
            f"{name} cannot be read as {encoding} text: {error}. Give its encoding, such as "
            'encoding="gbk" (--encoding gbk), or save it as UTF-8.'
        ) from None
    if "\x00" in content or re.match(
        r"\s*(%PDF|\{\\rtf|<\?xml|<!doctype|<html|\[?\s*\{\s*\")", content[:200], re.IGNORECASE
    ):
        raise InputError(
            f"{name} is not a table in a known format. Save it as CSV, Excel, SPSS, Stata or R."
        )
    separator = options.separator
    if stated := re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', content):
        separator, content = separator or stated[1], content[stated.end() :]
    separator = separator or _separator(content[:1_000_000])
    format = f"text separated by {_SEPARATORS.get(separator, repr(separator))}"
    table = from_rows(_rows(content, separator, name), name, format, options.header)
    table.encoding = encoding
    edge = '"' if separator == "," else f'["\\r\\n{re.escape(separator)}]'
    table.decimal_commas = bool(re.search(rf"{edge}-?\d+,(\d\d?|\d{{4,}}){edge}", content))
    if not options.encoding and not encoding.startswith("UTF"):
        table.notes.append(
            f"{name} is not UTF-8 and was read as {encoding}. If names look wrong, give the "
            "encoding (--encoding)."
        )
    return table


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    start = raw[:4000]
    if 4 * start.count(0) > len(start):
        return "UTF-16-LE" if start[1::2].count(0) > start[::2].count(0) else "UTF-16-BE"
    with suppress(UnicodeError):
        raw.decode("utf-8")
        return "UTF-8"
    # A file of digits has too little text for a general detector, so try the likely cases first.
    lines = b"\n".join(islice((line for line in raw.splitlines() if not line.isascii()), 200))
    with suppress(UnicodeError):
        foreign = re.sub(r"[\x00-\x7f]", "", lines.decode("gb18030"))
        # Two accented letters in a row also decode, but seldom as a common character.
        common = sum(lead < 0xD8 for lead in foreign.encode("gb2312", "ignore")[::2])
        if len(foreign) > 1 and common >= 0.7 * len(foreign):
            return "GB18030"
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", lines)]
    if sum(runs) < 2 * len(runs) or max(runs) < 3:
        with suppress(UnicodeError):
            raw.decode("cp1252")
            return "Windows-1252"
    from charset_normalizer import from_bytes

    best = from_bytes(lines).best()
    return best.encoding if best else "Latin-1"


def _separator(sample: str) -> str:
    """The separator that gives the most rows one width."""
    agreeing = {}
    for separator in _SEPARATORS:
        widths: list[int] = []
        with suppress(csv.Error):
            widths.extend(len(row) for row in islice(_reader(sample, separator), 200) if row)
        least = 3 if separator == " " else 2
        counts = Counter(width for width in widths if width >= least)
        agreeing[separator] = max(counts.values(), default=0) / max(len(widths), 1)
    spaces = agreeing.pop(" ")
    best = max(agreeing, key=agreeing.__getitem__)
    if spaces > 0.8 and agreeing[best] < 0.5:
        return " "
    return best if agreeing[best] > 0.2 else ","


def _reader(content: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(content, newline=None)
    source = (line.strip() for line in lines) if separator == " " else lines
    return csv.reader(source, delimiter=separator, skipinitialspace=True)


def _rows(content: str, separator: str, name: str) -> Iterator[Row]:
    number = 0
    try:
        for number, cells in enumerate(_reader(content, separator), 1):
            # An unclosed quotation mark swallows the rows below it into one cell.
            if "\n" in (joined := "".join(cells)) and any(
                line.count(separator) >= max(len(cells) - 1, 3) and " " not in line
                for line in joined.split("\n")[1:]
            ):
                number -= 1
                raise csv.Error("a quotation mark is not closed")
            yield number, cells
    except csv.Error as error:
        raise InputError(
            f"Row {number + 1} of {name} cannot be read: {error}. Check its quotation marks."
        ) from None

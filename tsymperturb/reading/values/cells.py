"""Cells to numbers: decimal marks, missing codes and answers written as words."""

import math
import numbers
import re
import unicodedata
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from ...core.arguments import Array, number
from ...core.errors import InputError
from ..files.table import BLANKS
from ..naming.names import text
from ..options import Options

_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")
_NUMBERED_ANSWER = re.compile(r"\(?(\d+) ?[=:.)–-] ?[^\W\d]\D*|[^\W\d]\D* \((\d+)\)")


def _word(cell: Any) -> str:
    word = unicodedata.normalize("NFKC", text(cell)).casefold().replace("−", "-").replace("’", "'")
    return re.sub(r'^="(.*)"$|^\'(?=[-\d])', lambda found: found[1] or "", word)


def _grouped(word: str, mark: str) -> bool:
    """Whether `mark` could be separating thousands."""
    return bool(re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([^\d{mark}]\d+)?", word))


def reads_two_ways(cell: Any) -> bool:
    """Whether a cell is like 1,234 or 1.234, whose mark may be decimal or separate thousands."""
    return isinstance(cell, str) and bool(re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", _word(cell)))


def refuse_two_readings(word: str, where: str) -> None:
    """Ask for the decimal mark, if its lack is why a cell could not be read."""
    if reads_two_ways(word):
        raise InputError(
            f"{word!r} in {where} can be read in two ways. Give the decimal mark: "
            'decimal="," (--decimal ,) or decimal="." (--decimal .).'
        )


def parse_number(cell: Any, decimal: str | None = None) -> float | None:
    """A cell's number; `None` if it has none, or if it reads two ways, as 1,234 does."""
    if isinstance(cell, numbers.Real | np.bool_):
        return float(cell) if math.isfinite(cell) else None
    word = _word(cell)
    if decimal is None and "," in word:
        if reads_two_ways(word):
            return None
        decimal = "." if _grouped(word, ",") else ","
    group = "." if decimal == "," else ","
    for mark in (group, " ", "'"):
        if _grouped(word, mark):
            word = word.replace(mark, "")
    word = word.replace(",", ".") if decimal == "," else word
    return float(word) if _PLAIN.fullmatch(word) and math.isfinite(float(word)) else None


class Converter:
    """Turns columns into numbers under the user's missing codes and answers."""

    def __init__(self, options: Options, decimal_commas: bool = False) -> None:
        self._decimal, self._decimal_commas = options.decimal, decimal_commas
        self._missing = {self._identity(code) for code in options.missing_codes}
        self._answers = {}
        for answer, score in options.answers.items():
            value = parse_number(score) if isinstance(score, str) else score
            what = f"In answers (--answer), the score of {answer!r}"
            self._answers[self._identity(answer)] = number(score if value is None else value, what)

    def _identity(self, cell: Any, decimal: str | None = None) -> float | str:
        value = parse_number(cell, decimal)
        return _word(cell) if value is None else value

    def convert(
        self, cells: pd.Series, *, answers: bool = True, coded: Counter[str] | None = None
    ) -> tuple[Array, Array]:
        """The cells' numbers (NaN if none), and which cells could not be read.

        Missing codes that were met are counted in `coded`.
        """
        coded = Counter() if coded is None else coded
        if cells.dtype.kind in "fiub" and not (answers and self._answers):
            values = cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
            for code in self._missing:
                if isinstance(code, float) and (hit := values == code).any():
                    coded[text(code)] += int(hit.sum())
                    values[hit] = np.nan
            unread = np.isinf(values)
            return np.where(unread, np.nan, values), unread
        try:
            codes, distinct = pd.factorize(cells)
        except TypeError:  # Cells that hold lists.
            codes, distinct = pd.factorize(cells.map(str))
        decimal = self._decimal or _decimal_mark(distinct)
        # Among decimal commas, 1.234 may be a thousand and more, unless the column says otherwise.
        unsure = not self._decimal and decimal != "." and (decimal or self._decimal_commas)
        decimal = "," if unsure else decimal
        # The last entry answers code -1, which pandas gives to its own missing values.
        values, unread = np.full(len(distinct) + 1, np.nan), np.zeros(len(distinct) + 1, bool)
        for i, cell in enumerate(distinct):
            found = self._identity(cell, decimal)
            if unsure and isinstance(cell, str) and "." in cell and reads_two_ways(cell):
                unread[i] = True
            elif found in self._missing:
                coded[text(found)] += int((codes == i).sum())
            elif answers and found in self._answers:
                values[i] = self._answers[found]
            elif isinstance(found, float):
                values[i] = found
            elif answers and found in ("true", "false"):
                values[i] = found == "true"
            elif answers and (numbered := _NUMBERED_ANSWER.fullmatch(found)):
                score = float(numbered[1] or numbered[2])
                values[i] = np.nan if score in self._missing else score
            else:
                unread[i] = found not in BLANKS
        return values[codes], unread[codes]


def _decimal_mark(cells: Any) -> str | None:
    """The decimal mark that some cell of the column shows beyond doubt."""
    words = [cell.strip() for cell in cells if isinstance(cell, str)]
    for mark, other in (",.", ".,"):
        pattern = re.compile(rf"[-+−]?[\d{other}]*[{mark}]\d+")
        if any(pattern.fullmatch(word) and not _grouped(word, mark) for word in words):
            return mark
    return None

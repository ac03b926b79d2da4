"""The files that students return: whose sheet each holds, and whom its name points to."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from .answers import answers_in, joined
from .key import Key
from .roster import one_line

_MOST_BYTES = 50_000_000
_CODE = re.compile(r"# Sheet ([0-9a-f]{16})")


@dataclass(frozen=True)
class Returned:
    """One file. It has an `owner` and answers if it holds a sheet of the week, or else a fault."""

    file: str
    named: frozenset[str]
    owner: str | None = None
    answers: dict[int, Any] = field(default_factory=dict)
    fault: str = ""

    @property
    def misnamed(self) -> bool:
        """Whether its name points to other students, and not to the one whose sheet it holds."""
        return bool(self.named) and self.owner not in self.named


def read_folder(folder: Path, key: Key, week: int) -> Iterator[Returned]:
    """Every file in a folder and below it, but for hidden ones such as Jupyter's checkpoints."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give the folder of returned notebooks.")
    sheets = {
        sheet["code"]: (student, number)
        for student, entry in key.students.items()
        for number, sheet in enumerate(entry["sheets"], start=1)
    }
    signs = _signs(key)
    for path in sorted(folder.rglob("*")):
        inside = path.relative_to(folder)
        if path.is_dir() or any(part.startswith((".", "__MACOSX")) for part in inside.parts):
            continue
        file = one_line(inside.as_posix())
        named = _named(file, signs)
        try:
            codes, cells = _open(path)
        except InputError as error:
            yield Returned(file, named, fault=str(error))
            continue
        found = sorted({sheets[code] for code in codes if code in sheets})
        if len(found) != 1:
            held = "parts of several sheets" if found else "no sheet of this homework"
            yield Returned(file, named, fault=f"holds {held}")
        elif found[0][1] != week:
            owner, other = found[0]
            fault = f"holds the sheet of {owner} for week {other}"
            yield Returned(file, named or frozenset([owner]), fault=fault)
        else:
            yield Returned(file, named, found[0][0], answers_in(cells))


def _open(path: Path) -> tuple[set[str], list[dict[str, Any]]]:
    """A notebook's sheet codes and cells. The code stands twice, as either may get lost."""
    try:
        if not path.is_file() or path.stat().st_size > _MOST_BYTES:
            raise InputError(f"is not an ordinary file of at most {_MOST_BYTES // 10**6} MB")
        notebook = json.loads(path.read_bytes())
        cells = [cell for cell in notebook["cells"] if isinstance(cell, dict)]
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot be opened ({error.strerror})") from None
    except (ValueError, TypeError, KeyError, RecursionError):
        remedy = "; unpack it" if path.suffix.lower() == ".zip" else ""
        raise InputError(f"is damaged or is not a notebook{remedy}") from None
    codes = {code for cell in cells for code in _CODE.findall(joined(cell.get("source")))}
    match notebook:
        case {"metadata": {"tsymperturb": {"sheet": str(code)}}}:
            codes.add(code)
    return codes, cells


def _words(text: str) -> str:
    return " ".join(["", *re.findall(r"[^\W_]+", text.casefold()), ""])


def _signs(key: Key) -> dict[str, set[str]]:
    """The students whom each id or name may stand for."""
    signs: dict[str, set[str]] = {}
    for student, entry in key.students.items():
        for sign in (_words(student), _words(entry["name"])):
            if sign.strip():
                signs.setdefault(sign, set()).add(student)
    return signs


def _named(file: str, signs: Mapping[str, set[str]]) -> frozenset[str]:
    # The week's number, and the (1) that a browser gives a second download, are nobody's id.
    words = _words(re.sub(r"week[-_ ]?\d+|\(\d\)|\.ipynb$", " ", file, flags=re.IGNORECASE))
    found = [sign for sign in signs if sign in words]
    # "Ann Lee" in a file's name does not also point to a student called Lee.
    longest = [
        sign for sign in found if not any(sign != other and sign in other for other in found)
    ]
    return frozenset().union(*(signs[sign] for sign in longest))

"""From a folder of returned notebooks to a table of marks. No student's code is run."""

import reprlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.arguments import integer
from ...core.errors import InputError
from ...core.results import Result
from ...core.spreadsheet import write_csv
from ...core.stored import FilePath
from ..question import Question
from .answers import UNREAD
from .key import Key
from .returned import Returned, read_folder
from .roster import one_line


@dataclass(frozen=True, repr=False, eq=False)
class Marks(Result):
    """One week's marks.

    Attributes
    ----------
    table
        A row for each student, then one for each file that is nobody's. `status` is ``marked``,
        ``check`` (marked, but see `remarks`), ``missing``, ``unusable`` or ``several`` (versions
        that differ). Only the first two have a `score`. Columns `q1`, `q2`, ... hold 1 or 0, and
        `feedback` says what was wrong.
    """

    _caution = ""

    table: pd.DataFrame
    week: int

    def save(self, path: FilePath) -> None:
        """Write the table as CSV or Excel. It replaces no file, since you may have edited one."""
        target = Path(path).expanduser()
        write = {".csv": write_csv, ".xlsx": _write_workbook}.get(target.suffix.lower())
        if write is None:
            raise InputError(f"The marks' file must end in .csv or .xlsx; got {target}.")
        if target.exists():
            raise InputError(f"{target} exists. Delete it, or give the marks another name.")
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            write(self.table, target)
        except OSError as error:
            raise InputError(f"Cannot write {target}: {error.strerror}. Choose another.") from None

    def _summary(self) -> tuple[str, pd.DataFrame]:
        return f"Marks for week {self.week}", self.table[["id", "name", "status", "score"]]


def mark_homework(homework: FilePath, returned: FilePath, *, week: int) -> Marks:
    """Mark one week's notebooks, with a point for each right answer.

    A notebook counts for the student whose sheet it holds, whatever its file is called. One that
    is broken or missing is reported in the table, and does not stop the rest.

    Parameters
    ----------
    homework
        The folder that `make_homework` wrote.
    returned
        The folder of returned notebooks. It may have subfolders.
    """
    key = Key.load(Path(homework).expanduser())
    weeks = min(len(entry["sheets"]) for entry in key.students.values())
    week = integer(week, "week", 1, weeks)
    files = list(read_folder(Path(returned).expanduser(), key, week))
    rows, most = [], 0
    for student, entry in key.students.items():
        questions = [Question.from_dict(q) for q in entry["sheets"][week - 1]["questions"]]
        most = max(most, len(questions))
        rows.append({"id": student, "name": entry["name"], **_row(student, questions, files)})
    rows += [
        {"status": "unusable", "file": file.file, "remarks": _remark(file)}
        for file in files
        if file.fault and not file.named
    ]
    points = ["score", "out_of", *(f"q{number + 1}" for number in range(most))]
    before, after = ["id", "name", "status"], ["file", "remarks", "feedback"]
    table = pd.DataFrame(rows, columns=[*before, *points, *after], dtype=object)
    table[points] = table[points].astype("Int64")
    table[before + after] = table[before + after].map(lambda cell: "" if pd.isna(cell) else cell)
    return Marks(table, week)


def _row(student: str, questions: Sequence[Question], files: Sequence[Returned]) -> dict[str, Any]:
    own = [file for file in files if file.owner == student]
    # A classmate who returns this student's sheet must not cost them their mark.
    counted = [file for file in own if not file.misnamed] or own
    odd = [file for file in own if file.misnamed]
    odd += [file for file in files if student in file.named and (file.fault or file.misnamed)]
    remarks = [_remark(file) for file in odd]
    row = {"file": "; ".join(file.file for file in counted), "out_of": len(questions)}
    if not counted:
        row["status"] = "unusable" if odd else "missing"
    elif any(file.answers != counted[0].answers for file in counted):
        row["status"] = "several"
        remarks.append("These files have different answers. Keep one, and mark again.")
    else:
        answers = counted[0].answers
        if not answers:
            remarks.append("No question is answered.")
        if unread := [str(number) for number, given in answers.items() if given is UNREAD]:
            remarks.append(f"Not run, or failed: question {', '.join(unread)}.")
        row |= _points(questions, answers) | {"status": "check" if remarks else "marked"}
    return row | {"remarks": " ".join(remarks)}


def _remark(file: Returned) -> str:
    if file.fault:
        return f"{file.file} {file.fault}."
    named = " and ".join(sorted(file.named))
    return f"{file.file} is named for {named}, but holds the sheet of {file.owner}."


def _points(questions: Sequence[Question], answers: dict[int, Any]) -> dict[str, Any]:
    points, feedback = {}, []
    for number, question in enumerate(questions, start=1):
        given = answers.get(number)
        if given is None or given is UNREAD:
            right, words = False, "Not answered." if given is None else "The cell has no output."
        else:
            verdict = question.judge(given)
            right, words = verdict.right, f"Given: {_shown(given)}. {verdict.message}"
        points[f"q{number}"] = int(right)
        if not right:
            answer = ", ".join(f"{value:z.{question.decimals}f}" for value in question.answer.flat)
            feedback.append(f"Q{number}. {words} Answer: {answer}.")
    return {"score": sum(points.values()), **points, "feedback": " ".join(feedback)}


def _shown(given: Any) -> str:
    try:
        return one_line(reprlib.repr(given))
    except ValueError:  # a whole number with more digits than Python will print
        return "a very long number"


def _write_workbook(table: pd.DataFrame, path: Path) -> None:
    with pd.ExcelWriter(path, engine="openpyxl") as writer:
        table.to_excel(writer, sheet_name="Marks", index=False, freeze_panes=(1, 2))
        for column in writer.sheets["Marks"].columns:
            widest = max(len(str(cell.value or "")) for cell in column)
            column[0].parent.column_dimensions[column[0].column_letter].width = min(widest + 3, 60)
            for cell in column:
                if cell.value and isinstance(cell.value, str):
                    cell.data_type = "s"  # or a name such as =1+1 would be a formula

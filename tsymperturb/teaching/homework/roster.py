"""The class list."""

from pathlib import Path

from ...core.errors import InputError, listing
from ...reading.files.formats import open_file
from ...reading.naming.names import text
from ...reading.options import Options


def read_roster(path: Path) -> tuple[dict[str, str], list[str]]:
    """Each student's name by id, and notes on how the file was read."""
    try:
        parts = list(open_file(path, Options(header=1)).values())
        tables = [part for part in parts if part.size and not part.hidden] or parts
        table = tables[0].open()
    except InputError as error:
        raise InputError(_without_flags(str(error))) from None
    columns = {name.casefold(): name for name in table.columns}
    if "id" not in columns or table.frame.empty:
        raise InputError(
            f"{path} needs a column `id` and a row for each student, and may have a column `name`. "
            f"It has {len(table.frame)} rows and the columns: {listing(table.columns) or 'none'}."
        )
    students: dict[str, str] = {}
    rows: dict[str, int] = {}
    for row, cells in table.frame.iterrows():
        student = one_line(text(cells[columns["id"]]))
        if not student:
            raise InputError(f"Row {row} of {path} has no id. Give it one, or delete the row.")
        if (earlier := rows.setdefault(student.casefold(), row)) != row:
            raise InputError(
                f"Rows {earlier} and {row} of {path} have the same id, {student}. Give each "
                "student their own."
            )
        students[student] = one_line(text(cells[columns["name"]])) if "name" in columns else ""
    notes = [f"Only the first sheet of {path.name} was read."] if len(tables) > 1 else []
    return students, [*notes, *map(_without_flags, table.notes)]


def _without_flags(message: str) -> str:
    """The reader's remedies name options for a study's files, which a roster does not have."""
    if "(--" not in message:
        return message
    cause = message.partition(". ")[0]
    return f"{cause}. If that is wrong, mend the roster and save it as Excel or as UTF-8 CSV."


def one_line(words: str) -> str:
    """Text without line breaks or characters that cannot be shown."""
    return " ".join("".join(c if c.isprintable() else " " for c in words).split())

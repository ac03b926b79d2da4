"""From a class list and a seed to a notebook for each student and week."""

import re
import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...core.arguments import choice
from ...core.errors import InputError, counted, listing
from ...core.stored import FilePath
from .courses import COURSES, digest, own_problem
from .handout import handout
from .key import FILE, Key
from .roster import read_roster

_SAFE_SEED = 12  # characters


@dataclass(frozen=True)
class Homework:
    """What `make_homework` wrote. `added` holds the ids that had no sheets before."""

    handouts: Path
    key: Path
    weeks: int
    added: list[str]
    notes: list[str]


def make_homework(
    roster: FilePath, out: FilePath, *, course: str | None = None, seed: int | str | None = None
) -> Homework:
    """Write every student's notebook for every week, and the teacher's key.

    Called again for the same folder, it adds the roster's new students and changes nothing else.

    Parameters
    ----------
    roster
        A CSV or Excel file with a column `id`, and perhaps a column `name`.
    out
        The folder to write. Its `handouts` are for the students, and its `key.json` is not.
    course
        ``"networks"``, the default, for 14 weeks, or ``"seminar"`` for 12.
    seed
        A number or a phrase. With a student's id, it decides that student's numbers. By default
        one is drawn, and kept in the key.
    """
    folder = Path(out).expanduser()
    students, notes = read_roster(Path(roster).expanduser())
    key = _key_for(folder, course, None if seed is None else str(seed))
    if len(key.seed) < _SAFE_SEED:
        notes.append(
            "A student could guess so short a seed, and compute the answers from it. For marks "
            f"that count, leave the seed out or give one of {_SAFE_SEED} characters or more."
        )
    if gone := [student for student in key.students if student not in students]:
        notes.append(f"No longer on the roster, but kept in the key: {listing(gone)}.")
    added = [student for student in students if student not in key.students]
    try:
        for student in added:
            sheets = _write_sheets(key, student, students[student], folder / "handouts")
            key.students[student] = {"name": students[student], "sheets": sheets}
        # A course is often run from a public repository, which must not get the key or the names.
        if {path.name for path in folder.iterdir()} == {"handouts"}:
            (folder / ".gitignore").write_text("*\n", encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another.") from None
    key.save(folder)
    if kept := len(students) - len(added):
        notes.append(f"The sheets of {counted(kept, 'student')} were there, and are unchanged.")
    return Homework(folder / "handouts", folder / FILE, len(COURSES[key.course]), added, notes)


def _key_for(folder: Path, course: str | None, seed: str | None) -> Key:
    if (folder / FILE).exists():
        key = Key.load(folder)
        if course not in (None, key.course) or seed not in (None, key.seed):
            raise InputError(
                f"{folder} holds homework from another seed or course. To add students to it, "
                "leave out the seed and the course. For new homework, choose another folder."
            )
        return key
    course = choice(course or "networks", "course", list(COURSES))
    return Key(course, secrets.token_hex(16) if seed is None else seed)


def _write_sheets(key: Key, student: str, name: str, handouts: Path) -> list[dict[str, Any]]:
    sheets = []
    for week, chapters in enumerate(COURSES[key.course], start=1):
        problems = {chapter: own_problem(key.seed, student, chapter) for chapter in chapters}
        code = digest("sheet", key.seed, key.course, student, week)[:16]
        path = handouts / f"week-{week:02}" / f"week-{week:02}-{_file_name(student)}.ipynb"
        path.parent.mkdir(parents=True, exist_ok=True)
        whose = f"{name} ({student})" if name else student
        path.write_text(handout(week, whose, code, problems), encoding="utf-8")
        questions = [q.to_dict() for problem in problems.values() for q in problem.questions]
        sheets.append({"code": code, "questions": questions})
    return sheets


def _file_name(student: str) -> str:
    """An id as part of a file's name. Two ids never give the same one."""
    safe = re.sub(r"[^\w.@-]", "_", student)[:50]
    return safe if safe == student else f"{safe}-{digest(student)[:6]}"

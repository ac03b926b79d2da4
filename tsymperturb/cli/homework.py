"""The commands under `tsymperturb homework`. Heavy imports stand inside them."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

HELP = "Give each student of a course their own numbers, and mark what they return."


def make(
    roster: Annotated[Path, Argument(help="A CSV or Excel file with the columns id and name.")],
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write.")] = Path("homework"),
    course: Annotated[
        str | None, Option(metavar="NAME", help="networks (14 weeks, the default) or seminar (12).")
    ] = None,
    seed: Annotated[
        str | None, Option(metavar="S", help="A secret number or phrase. By default one is drawn.")
    ] = None,
) -> None:
    """Write a notebook for each student and week, and your key."""
    from ..core.errors import counted
    from ..teaching.homework.setting import make_homework
    from .terminal import say

    made = make_homework(roster, out, course=course, seed=seed)
    say(f"Wrote {made.weeks} weeks of homework for {counted(len(made.added), 'student')}.")
    for note in made.notes:
        say(note, indent="- ")
    say(f"For the students: {made.handouts}", wrap=False)
    say(f"For you alone, with the seed and the answers: {made.key}", wrap=False)


def mark(
    returned: Annotated[Path, Argument(help="The folder of returned notebooks.")],
    week: Annotated[int, Option(metavar="N", help="The week to mark.")],
    homework: Annotated[Path, Option(metavar="DIR", help="The folder that `make` wrote.")] = Path(
        "homework"
    ),
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="A .csv or .xlsx file. [default: marks-week-N.csv]"),
    ] = None,
) -> None:
    """Mark a folder of notebooks into a table, without running them."""
    from ..teaching.homework.marking import mark_homework
    from .terminal import say

    marks = mark_homework(homework, returned, week=week)
    out = out or Path(f"marks-week-{week}.csv")
    marks.save(out)
    table = marks.table
    say(f"Week {week}: marked {table['score'].count()} of {(table['id'] != '').sum()} students.")
    for row in table[table["remarks"] != ""].itertuples():
        say(f"{row.id or 'Unknown student'}: {row.remarks}", indent="- ")
    if missing := table.loc[table["status"] == "missing", "id"].to_list():
        say(f"Missing: {', '.join(missing)}", indent="- ")
    say(f"Marks: {out}", wrap=False)

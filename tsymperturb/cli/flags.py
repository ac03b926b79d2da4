"""The command line. Heavy imports stand inside the commands, so that --help answers at once."""

import functools
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ParamSpec, TypeAlias

import typer
from typer import Argument, Option

from ..core.errors import CAUTION, InputError

if TYPE_CHECKING:
    from ..report.settings import Job

P = ParamSpec("P")

app = typer.Typer(
    help=f"Rank a panel study's symptoms as targets, and say how far to trust it. {CAUTION}",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _flag(name: str, value: str, text: str, **more: Any) -> Any:
    return Option(name, metavar=value, help=text, **more)


def _named(out: str) -> Path:
    # Path would read an empty name, as from an unset shell variable, as the current folder.
    if not out.strip():
        raise typer.BadParameter("It is empty. Give a name, or . for the current folder.")
    return Path(out)


def _not_zero(jobs: int) -> int:
    if jobs == 0:
        raise typer.BadParameter("Give 1 or more, or -1 for every core.")
    return jobs


Text: TypeAlias = str | None
Texts: TypeAlias = list[str] | None

Files = Annotated[list[Path], Argument(metavar="FILE", help="The study, or one file a wave.")]
Out = Annotated[Path, _flag("--out", "DIR", "The folder to write.", parser=_named)]
Resamples = Annotated[int, _flag("--bootstrap", "N", "Resamples; 0 skips all resampling.", min=0)]
Seed = Annotated[int, _flag("--seed", "S", "The seed of every random draw.", min=0)]
Jobs = Annotated[
    int, _flag("--jobs", "N", "Processes to use; -1 means every core.", callback=_not_zero)
]

Scale = Annotated[
    tuple[float, float] | None, _flag("--scale", "LOW HIGH", "The lowest and highest score.")
]
Anchor = Annotated[float | None, _flag("--anchor", "SCORE", "The score that means no symptom.")]
Symptoms = Annotated[
    Texts, _flag("--symptoms", "SHEET", "A symptom sheet; or items, such as phq* (repeatable).")
]
Reverse = Annotated[Texts, _flag("--reverse", "ITEM", "An item to reverse (repeatable).")]
Id = Annotated[Text, _flag("--id", "COLUMN", "The column that identifies people.")]
Wave = Annotated[Text, _flag("--wave", "COLUMN", "The column of waves in long data.")]
Waves = Annotated[
    tuple[str, str] | None, _flag("--waves", "A B", "The two waves to use, the earlier first.")
]
KeepWave = Annotated[
    Texts, _flag("--keep-wave", "WAVE", "A wave to read, first to last (repeatable).")
]
Columns = Annotated[
    Texts, _flag("--columns", "WAVE=NAMES", "A wave's columns, as in T2=*_fu (repeatable).")
]
Rename = Annotated[Texts, _flag("--rename", "OLD=NEW", "A column's new name (repeatable).")]
ByPosition = Annotated[bool, Option("--by-position", help="Pair the files' rows by position.")]
Duplicates = Annotated[
    Text, _flag("--duplicates", "WHICH", "Keep the first or last row of a repeated visit.")
]
MissingCode = Annotated[
    Texts, _flag("--missing-code", "N", "A number or word that means missing (repeatable).")
]
Answer = Annotated[
    Texts, _flag("--answer", "WORDS=SCORE", "The score of an answer in words (repeatable).")
]
Covariate = Annotated[Texts, _flag("--covariate", "COLUMN", "A column to adjust for (repeatable).")]
Categorical = Annotated[
    Texts, _flag("--categorical", "COLUMN", "A covariate whose numbers are groups (repeatable).")
]
Table = Annotated[Texts, _flag("--table", "NAME", "A sheet or R data frame to read (repeatable).")]
Header = Annotated[int | None, _flag("--header", "ROW", "The row of column names; 0 for none.")]
Encoding = Annotated[Text, _flag("--encoding", "NAME", "The text encoding, such as gbk.")]
Separator = Annotated[Text, _flag("--separator", "MARK", "One character, tab or space.")]
Decimal = Annotated[Text, _flag("--decimal", "MARK", "The decimal mark: . or ,")]


def _command(work: Callable[P, None]) -> Callable[P, None]:
    """Add a command that answers bad input with one message and exit status 2."""

    @functools.wraps(work)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> None:
        try:
            work(*args, **kwargs)
        except InputError as error:
            from ..analysis.findings import as_flags
            from .terminal import say

            say(f"Error: {as_flags(str(error))}", error=True, wrap=False)
            raise typer.Exit(2) from None
        except KeyboardInterrupt:
            print("\nInterrupted.", file=sys.stderr)
            raise typer.Exit(130) from None

    return app.command()(guarded)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print("tsymperturb", version("tsymperturb"))
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool, Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Carry the options that belong to no command."""


@_command
def analyze(
    files: Files,
    out: Out,
    scale: Scale = None,
    anchors: Anchor = None,
    symptoms: Symptoms = None,
    id: Id = None,
    wave: Wave = None,
    waves: Waves = None,
    missing_codes: MissingCode = None,
    covariates: Covariate = None,
    penalty: Annotated[
        str, _flag("--penalty", "P", "scaled, cv, cv-1se, or a number (the paper's is 0.03).")
    ] = "scaled",
    missing: Annotated[
        str, _flag("--missing", "HOW", "complete, or em to use partial answers too.")
    ] = "complete",
    plan: Annotated[Path | None, _flag("--plan", "FILE", "A saved plan for scoring.")] = None,
    bootstrap: Resamples = 1000,
    seed: Seed = 1,
    jobs: Jobs = 1,
    keep_waves: KeepWave = None,
    reverse: Reverse = None,
    columns: Columns = None,
    rename: Rename = None,
    by_position: ByPosition = False,
    duplicates: Duplicates = None,
    answers: Answer = None,
    categorical: Categorical = None,
    tables: Table = None,
    header: Header = None,
    encoding: Encoding = None,
    separator: Separator = None,
    decimal: Decimal = None,
) -> None:
    """Turn a study's files into a report, with its tables and figures."""
    flags = dict(locals())
    from ..scoring.plan import Plan
    from . import commands

    analysis = {
        "waves": waves if keep_waves else None,
        "penalty": _penalty(penalty),
        "missing": missing,
        "n_resamples": bootstrap,
        "rng": seed,
    }
    job = _job(flags, plan=Plan.load(plan) if plan else None, analysis=analysis)
    commands.run(job, out, jobs, [plan] if plan else [])


@_command
def inspect(
    files: Files,
    out: Annotated[Path, _flag("--out", "SHEET", "The symptom sheet to write.")] = Path(
        "symptoms.csv"
    ),
    scale: Scale = None,
    anchors: Anchor = None,
    symptoms: Symptoms = None,
    id: Id = None,
    wave: Wave = None,
    waves: Waves = None,
    missing_codes: MissingCode = None,
    covariates: Covariate = None,
    keep_waves: KeepWave = None,
    reverse: Reverse = None,
    columns: Columns = None,
    rename: Rename = None,
    by_position: ByPosition = False,
    duplicates: Duplicates = None,
    answers: Answer = None,
    categorical: Categorical = None,
    tables: Table = None,
    header: Header = None,
    encoding: Encoding = None,
    separator: Separator = None,
    decimal: Decimal = None,
) -> None:
    """Show how a study is read, and draft its symptom sheet."""
    flags = dict(locals())
    from . import commands

    commands.inspect(_job(flags), out)


@_command
def demo(out: Out, bootstrap: Resamples = 1000, seed: Seed = 1, jobs: Jobs = 1) -> None:
    """Simulate a study of 22 symptoms, save it, and analyse it."""
    from . import commands

    commands.demo(out, {"n_resamples": bootstrap, "rng": seed}, jobs)


@_command
def repeat(
    settings: Annotated[Path, Argument(metavar="SETTINGS", help="A run's settings.json.")],
    out: Out,
    jobs: Jobs = 1,
) -> None:
    """Repeat an earlier run exactly, from its saved settings."""
    from . import commands

    commands.repeat(settings, out, jobs)


@_command
def reproduce(
    out: Out,
    draws: Annotated[
        int | None, _flag("--draws", "N", "People drawn to verify the formulas.", min=30)
    ] = None,
    datasets: Annotated[
        int | None, _flag("--datasets", "N", "Simulated studies at each sample size.", min=1)
    ] = None,
    seed: Annotated[
        int | None, _flag("--seed", "S", "The seed of every random draw.", min=0)
    ] = None,
    jobs: Jobs = 1,
) -> None:
    """Run the paper's simulation study, by default as published."""
    from . import commands

    given = {"n_draws": draws, "n_datasets": datasets, "seed": seed}
    commands.reproduce(out, jobs, {key: value for key, value in given.items() if value is not None})


def _job(flags: dict[str, Any], **rest: Any) -> "Job":
    """The files, and the reader's flags as the options of `read_panel`."""
    from dataclasses import fields

    from ..reading.layout.wave_order import against_their_names
    from ..reading.options import Options
    from ..report.settings import Job

    if not flags["keep_waves"] and against_their_names(pair := list(flags["waves"] or ())):
        later, earlier = pair
        raise InputError(
            f"--waves takes the earlier wave first, but by their names {later} comes after "
            f"{earlier}. Swap them. If the names mislead, state the order with "
            f"--keep-wave {later} --keep-wave {earlier}."
        )
    flags = flags | {
        "waves": flags["keep_waves"] or flags["waves"],
        "missing_codes": [_number_or_word(code) for code in flags["missing_codes"] or ()],
        "columns": _mapping(flags["columns"], "--columns", '"T2=*_fu"'),
        "rename": _mapping(flags["rename"], "--rename", "old=new"),
        "answers": {
            words: _number_or_word(score)
            for words, score in _mapping(flags["answers"], "--answer", '"Several days=1"').items()
        },
    }
    given = {entry.name: flags[entry.name] for entry in fields(Options)}
    reading = {name: value for name, value in given.items() if value not in (None, [], (), {})}
    named = [Path(name).expanduser() for name in reading.get("symptoms", ())]
    sheet = named[0] if len(named) == 1 and os.path.isfile(named[0]) else None
    if sheet:
        del reading["symptoms"]
    return Job([file.expanduser() for file in flags["files"]], sheet, reading, **rest)


def _mapping(entries: Texts, flag: str, example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for entry in entries or ():
        name, _, value = (part.strip() for part in entry.rpartition("="))
        if not name or not value:
            raise InputError(f"{flag} needs a name, = and a value, as in {example}; got {entry!r}.")
        if name in pairs:
            raise InputError(f"{flag} gives {name} more than once. Give it once.")
        pairs[name] = value
    return pairs


def _penalty(text: str) -> float | str:
    from ..estimate.estimator import RULES

    penalty = _number_or_word(text)
    if isinstance(penalty, str) and penalty not in RULES:
        raise InputError(
            f"--penalty must be {', '.join(RULES)} or a number such as 0.03; got {text!r}."
        )
    return penalty


def _number_or_word(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def main() -> None:
    """Run the program."""
    # Figures go to files, so no window system is needed, whatever a notebook has asked for.
    os.environ["MPLBACKEND"] = "agg"
    # On Windows a pattern such as phq* would otherwise be matched against file names.
    app(prog_name="tsymperturb", windows_expand_args=False)

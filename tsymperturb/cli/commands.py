"""What each command does, once its flags have been read."""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ..analysis.result import Analysis
from ..analysis.run import analyze
from ..core.errors import CAUTION, InputError
from ..core.spreadsheet import write_csv
from ..datasets.paper import paper_system
from ..reading.inspection import inspect_file
from ..report import settings
from ..report.contents import NAMES, write_contents
from ..report.folder import output_folder
from ..report.settings import Job
from . import terminal
from .terminal import say

DEMO_DATA, DEMO_SHEET, DEMO_PEOPLE = "simulated-study.csv", "symptoms.csv", 500


def run(job: Job, out: Path, n_jobs: int, also_read: Sequence[Path] = ()) -> None:
    """Analyse a study's files into the folder `out`."""
    with terminal.plain_warnings() as warned:
        with output_folder(out, names=NAMES, inputs=[*job.files, *also_read]) as draft:
            result = _carry_out(job, draft, out, n_jobs, warned)
        _conclude(result, job, out, warned)


def repeat(saved: Path, out: Path, n_jobs: int) -> None:
    """Run again what a settings file records."""
    with terminal.plain_warnings():
        job = settings.load(saved)
    run(job, out, n_jobs)


def demo(out: Path, analysis: dict[str, Any], n_jobs: int) -> None:
    """Save a simulated study in `out`, and analyse it like any other."""
    with terminal.plain_warnings() as warned:
        with output_folder(out, names=(*NAMES, DEMO_DATA, DEMO_SHEET)) as draft:
            panel = paper_system().sample(DEMO_PEOPLE, rng=analysis["rng"])
            waves = [panel.wave(wave).add_suffix(f"_T{wave}") for wave in panel.waves]
            write_csv(pd.concat(waves, axis=1).round(2), draft / DEMO_DATA)
            write_csv(panel.sheet[["module", "anchor"]], draft / DEMO_SHEET)
            job = Job([draft / DEMO_DATA], draft / DEMO_SHEET, analysis=analysis, simulated=True)
            result = _carry_out(job, draft, out, n_jobs, warned)
        _conclude(result, job, out, warned)
    say(f"Data: {out / DEMO_DATA}, with the symptom sheet {out / DEMO_SHEET}", wrap=False)


def reproduce(out: Path, n_jobs: int, options: dict[str, Any]) -> None:
    """Run the paper's simulation study again."""
    from ..report.reproduce import reproduce

    with terminal.plain_warnings():
        page = reproduce(out, n_jobs=n_jobs, progress=sys.stderr.isatty(), **options)
    say("The paper's simulation study was run again, on our own system built to its design.")
    say(CAUTION)
    say(f"Report: {page}", wrap=False)


def inspect(job: Job, out: Path) -> None:
    """Show how the files are understood, and write a symptom sheet to edit."""
    found = inspect_file(job.data, **job.reader_options)
    outcome = _offer_sheet(found.sheet, out.expanduser())
    say("The data cannot be read yet." if found.problem else "The data can be read.")
    say()
    terminal.show_facts(found.table["found"].rename(str.capitalize).to_dict())
    terminal.show_notes(found.notes)
    say()
    if found.problem:
        say(f"Problem: {found.problem}")
        say()
    say(outcome)


def _carry_out(job: Job, draft: Path, out: Path, n_jobs: int, warned: list[str]) -> Analysis:
    # A bar in a log file is only clutter.
    progress = sys.stderr.isatty()
    panel = job.read()
    inputs = settings.describe_inputs(job, draft)
    result = analyze(panel, job.plan, **job.analysis, n_jobs=n_jobs, progress=progress)
    write_contents(result, draft, inputs=inputs, alerts=warned, progress=progress)
    return result


def _conclude(result: Analysis, job: Job, out: Path, warned: list[str]) -> None:
    if job.simulated:
        say("This study is simulated. Its symptom names are labels on invented numbers.")
        say()
    terminal.show_analysis(result, warned)
    say(f"Report: {out / 'report.html'}", wrap=False)


def _offer_sheet(sheet: pd.DataFrame, path: Path) -> str:
    """Write the sheet unless a file is there already, and say what happened."""
    if sheet.empty:
        return "No symptoms were found, so no symptom sheet was written."
    if path.suffix.lower() != ".csv":
        raise InputError(f"The symptom sheet is a CSV file; got --out {path}. End it in .csv.")
    use = f"Edit it, then pass it with --symptoms {path}"
    with tempfile.TemporaryDirectory() as folder:
        write_csv(sheet, Path(folder) / "sheet.csv")
        content = (Path(folder) / "sheet.csv").read_bytes()
    try:
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                file.write(content)
            return f"Wrote the symptom sheet {path}. {use}"
        if path.read_bytes() == content:
            return f"The symptom sheet {path} is already there. {use}"
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another --out.") from None
    return f"{path} exists and was left as it is. For a new symptom sheet, give --out another name."

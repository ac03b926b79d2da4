"""What an analysis puts into its folder."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..analysis import findings
from ..analysis.run import Analysis
from ..core.spreadsheet import write_csv
from . import figures, settings, tables
from .methods import methods
from .page import render

NAMES = (
    "report.html",
    "model.json",
    settings.NAME,
    *tables.FILES,
    *(f"figures/{name}.{kind}" for name in figures.FIGURES for kind in ("svg", "png")),
)
"""Every file that may be written."""


def write_contents(
    result: Analysis,
    folder: Path,
    *,
    inputs: Mapping[str, Any] | None = None,
    alerts: Sequence[str] = (),
    progress: bool = False,
) -> None:
    """Fill an empty folder. The command line adds its `inputs`, and its warnings as `alerts`."""
    inputs = dict(inputs or {})
    (folder / "tables").mkdir()
    for name, table in tables.FILES.items():
        if (frame := table(result)) is not None:
            write_csv(frame, folder / name)
    result.model.save(folder / "model.json")
    settings.save(result, folder, inputs)
    files = [entry for entry in (*inputs.get("data", ()), inputs.get("sheet")) if entry]
    said = findings.as_flags if inputs else str
    page = render(
        "report.html",
        result=result,
        fitted=findings.estimation(result),
        paths=findings.cross_lagged_paths(result.model),
        verdict=findings.verdict(result),
        answer=findings.answer(result),
        facts={k: said(v) for k, v in (findings.checks(result) | findings.basis(result)).items()},
        harm=findings.harm_by_leaders(result),
        alerts=[said(alert) for alert in alerts],
        general_notes=[said(note) for note in findings.notes(result)],
        notes_of={part: [*map(said, own)] for part, own in findings.section_notes(result).items()},
        skipped={part: said(reason) for part, reason in result.skipped.items()},
        tables=tables.for_page(result),
        pictures=figures.draw(result, folder, progress),
        least_cs=findings.LEAST_CS,
        top=figures.TOP,
        top_in_grid=figures.TOP_IN_GRID,
        methods=methods(result),
        files=[(Path(entry["path"]).name, entry["sha256"]) for entry in files],
        simulated=inputs.get("simulated", False),
        versions=settings.versions(),
    )
    (folder / "report.html").write_text(page, encoding="utf-8", errors="backslashreplace")

"""`inspect_file`: how a study's files are understood, even if they cannot be read yet."""

import textwrap
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..core.errors import InputError, counted, listing
from ..core.results import Result
from ..data.panel import Panel
from .files.sources import Sources
from .options import checked
from .pipeline import Study
from .sheet import COLUMNS


@dataclass(frozen=True, repr=False, eq=False)
class Inspection(Result):
    """What the reader found in a study's files.

    Attributes
    ----------
    table
        The format, encoding, layout, id, waves and symptoms, as far as they were found.
    sheet
        A symptom sheet to edit and pass back as `symptoms`.
    left_out
        Why each unused column was left out.
    panel, problem
        The `Panel`, or else the message that says why there is none yet.
    notes
        What the reader assumed or noticed.
    """

    table: pd.DataFrame
    sheet: pd.DataFrame
    left_out: pd.Series
    panel: Panel | None
    problem: str | None
    notes: tuple[str, ...]

    _caution = ""

    def _summary(self) -> tuple[str, pd.DataFrame]:
        return "The data cannot be read yet" if self.problem else "The data can be read", self.table

    def _footnotes(self) -> list[str]:
        return [*self.notes, *([f"Problem: {self.problem}"] if self.problem else [])]

    def __repr__(self) -> str:
        # pandas would push these lines of text to the right.
        found = [f"  {name:<10}{value}" for name, value in self.table["found"].items()]
        notes = [textwrap.fill(note, 100) for note in self._footnotes()]
        return "\n".join([self._summary()[0], *found, *notes])


def inspect_file(data: Sources, **options: Any) -> Inspection:
    """Show how `read_panel` understands a study, and draft its symptom sheet.

    A problem with the data is reported in the result, beside all that was found before it. Only
    a file that cannot be opened as a table raises an `InputError`.

    Parameters
    ----------
    data, **options
        As for `read_panel`.

    Examples
    --------
    >>> import pandas as pd
    >>> import tsymperturb as tsp
    >>> frame = pd.DataFrame({"sad_T1": [1, 2, 3], "tired_T1": [0, 2, 3],
    ...                       "sad_T2": [0, 1, -99], "tired_T2": [1, 0, 2]})
    >>> found = tsp.inspect_file(frame, scale=(0, 3))
    >>> found.sheet["symptom"].to_list(), "-99" in found.problem
    (['sad', 'tired'], True)
    """
    study = Study(checked(options))
    panel, problem = None, None
    try:
        panel = study.read(data)
    except InputError as error:
        if not study.tables:
            raise
        problem = str(error)
    found = pd.Series(_findings(study, panel), name="found").to_frame()
    left_out = pd.Series(study.left_out, name="reason", dtype=object).rename_axis("column")
    notes = panel.notes if panel else tuple(dict.fromkeys([*study.warnings, *study.notes]))
    return Inspection(found, _sheet(study), left_out, panel, problem, notes)


def _findings(study: Study, panel: Panel | None) -> dict[str, str]:
    tables, layout = study.tables, study.layout
    found = {
        "source": listing(
            f"{t.name} ({counted(len(t.frame), 'row')}, {counted(len(t.columns), 'column')})"
            for t in tables
        ),
        "format": listing(dict.fromkeys(table.format for table in tables)),
        "encoding": listing(dict.fromkeys(t.encoding for t in tables if t.encoding)),
    }
    if layout is None:
        found["columns"] = listing(dict.fromkeys(c for t in tables for c in t.columns), 40)
    else:
        waves = study.waves or layout.waves
        found |= {
            "layout": layout.kind + (f", by {layout.wave_column}" if layout.wave_column else ""),
            "id": (waves[0].id if waves else None) or "none",
            "waves": listing((wave.name for wave in waves), 12),
            "symptoms": study.symptoms
            and f"{len(study.symptoms)}: {listing(study.symptoms)}"
            or "",
            "left out": listing(study.left_out),
        }
    if panel is not None:
        found |= {"people": f"{panel.n_people:,}", "adjusted": listing(panel.covariates.columns)}
    return {name: value for name, value in found.items() if value}


def _sheet(study: Study) -> pd.DataFrame:
    """A sheet that changes nothing until it is edited."""
    names = list(study.symptoms)
    if study.layout is None:
        names = [] if study.sheet.patterns else study.sheet.names
    given, candidates = study.sheet.column, study.candidates()
    labels = study.labels() if study.waves else given("label")
    rows = [
        {
            "symptom": name,
            "label": labels.get(name, name),
            "module": given("module").get(name, ""),
            "reverse": "yes" if name in study.reverse or given("reverse").get(name) else "no",
            "anchor": given("anchor").get(name, float("nan")),
            "weight": given("weight").get(name, 1.0),
            "candidate": "yes" if name in candidates or name not in study.symptoms else "no",
        }
        for name in names
    ]
    return pd.DataFrame(rows, columns=COLUMNS)

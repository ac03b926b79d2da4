"""settings.json: everything that a run depended on, and the way back from it to that run."""

import os
import platform
import warnings
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from ..analysis.findings import estimation
from ..analysis.run import Analysis
from ..core import stored
from ..core.arguments import positions
from ..core.errors import InputError, listing
from ..reading.options import checked
from ..scoring.plan import Plan
from .folder import checksum
from .page import installed

NAME = "settings.json"
_KEYS = ("data", "sheet", "simulated", "reading", "plan", "analysis", "versions")
_ANALYSIS = ("waves", "penalty", "missing", "n_resamples", "rng")


@dataclass(frozen=True)
class Job:
    """A study's files, and what to do with them."""

    data: list[Path]
    sheet: Path | None = None
    reading: dict[str, Any] = field(default_factory=dict)
    """The options of `read_panel`, apart from a symptom sheet."""
    plan: Plan | None = None
    analysis: dict[str, Any] = field(default_factory=dict)
    """The options of `analyze`."""
    simulated: bool = False

    @property
    def files(self) -> list[Path]:
        return [*self.data, *([self.sheet] if self.sheet else [])]


def versions() -> dict[str, str]:
    """The software that the numbers and the figures depend on."""
    packages = ("tsymperturb", "numpy", "scipy", "pandas", "scikit-learn", "matplotlib")
    return {name: installed(name) for name in packages} | {"python": platform.python_version()}


def describe_inputs(job: Job, draft: Path, out: Path) -> dict[str, Any]:
    """The job's files and options as they will stand once `draft` has become `out`."""
    home = out.expanduser().resolve()

    def described(file: Path) -> dict[str, str]:
        path = file.parent.resolve() / file.name
        if path.is_relative_to(draft):
            path = home / path.relative_to(draft)
        # Windows has no relative path from one drive to another.
        relative = os.path.relpath(path, home) if path.anchor == home.anchor else path
        return {"path": Path(relative).as_posix(), "absolute": str(path), "sha256": checksum(file)}

    return {
        "data": [described(file) for file in job.data],
        "sheet": job.sheet and described(job.sheet),
        "simulated": job.simulated,
        "reading": job.reading,
    }


def save(result: Analysis, folder: Path, inputs: dict[str, Any]) -> None:
    """Write the settings, with every default spelt out so that a later release cannot move it."""
    fitted = estimation(result)
    n_resamples = result.bootstrap.n_resamples if result.bootstrap else 0
    values = (fitted.waves, fitted.penalty, fitted.missing, n_resamples, result.seed)
    content = {
        "plan": asdict(result.scores.plan),
        "analysis": dict(zip(_ANALYSIS, values, strict=True)),
        "versions": versions(),
    }
    stored.save(folder / NAME, "settings", inputs | content)


def load(path: Path) -> Job:
    """The job that wrote these settings, if its files can be found unchanged."""
    path = path / NAME if path.is_dir() else path
    saved = stored.load(path, "settings", _KEYS, ("plan", "analysis", "versions"))
    if not saved.get("data"):
        raise InputError(
            f"{path} was written from Python, and names no data file. To repeat it, give "
            "tsp.analyze the same panel, with this file's plan and analysis options."
        )
    try:
        checked(saved["reading"])
        positions(
            list(saved["plan"]), [entry.name for entry in fields(Plan)], f"{path}'s plan", "key"
        )
        positions(list(saved["analysis"]), _ANALYSIS, f"{path}'s analysis", "key")
        job = Job(
            data=[_found(entry, path.parent) for entry in saved["data"]],
            sheet=saved["sheet"] and _found(saved["sheet"], path.parent),
            reading=saved["reading"],
            plan=Plan(**saved["plan"]),
            analysis=dict(saved["analysis"].items()),
            simulated=bool(saved["simulated"]),
        )
        then = {name: saved["versions"].get(name) for name in versions()}
    except (AttributeError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged ({error!r}). Use the file as it was saved.") from None
    if changed := [f"{n} {then[n]} (now {now})" for n, now in versions().items() if then[n] != now]:
        warnings.warn(f"The first run used {listing(changed)}. Results may differ.", stacklevel=2)
    return job


def _found(entry: dict[str, str], folder: Path) -> Path:
    """The file may have moved with the results, stayed behind, or been put beside the user."""
    name = Path(entry["path"]).name
    places = [folder / entry["path"], Path(entry["absolute"]), folder / name, Path(name)]
    present = [place for place in places if place.is_file()]
    for place in present:
        if checksum(place) == entry["sha256"]:
            return place
    if present:
        raise InputError(
            f"{present[0].resolve()} has changed since that run, so the run cannot be repeated. "
            "Restore the file, or use `tsymperturb analyze` for the file as it is now."
        )
    raise InputError(
        f"Cannot find {name}, which was {entry['absolute']}. Put it in the current folder."
    )

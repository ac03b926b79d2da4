"""What a self-contained page is made of: its template, figures and tables."""

import base64
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import pandas as pd

from ..core.errors import CAUTION
from ..core.wording import signed


@dataclass(frozen=True)
class Picture:
    """A saved figure, for the `figure` macro of parts.html."""

    name: str
    uri: str
    inches: float


def save_figure(drawn: Any, folder: Path, name: str) -> Picture:
    """Save axes or a figure as figures/NAME.svg and a 300-dpi PNG, and close it."""
    import matplotlib.pyplot as plt

    figure = drawn.figure.figure
    svg = folder / "figures" / f"{name}.svg"
    try:
        svg.parent.mkdir(exist_ok=True)
        # A fixed salt and no date make a repeated run write the same bytes.
        with plt.rc_context({"svg.hashsalt": name, "savefig.bbox": "standard"}):
            figure.savefig(svg, metadata={"Date": None})
            figure.set_layout_engine("none")
            figure.savefig(svg.with_suffix(".png"), dpi=300, pil_kwargs={"compress_level": 3})
    finally:
        plt.close(figure)
    encoded = base64.b64encode(svg.read_bytes()).decode("ascii")
    return Picture(name, f"data:image/svg+xml;base64,{encoded}", figure.get_figwidth())


def render(template: str, /, **context: Any) -> str:
    """Fill in a page from the templates folder. Every value is escaped."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(cell=cell)
    environment.globals.update(caution=CAUTION, version=installed("tsymperturb"), grid=_grid)
    return environment.get_template(template).render(context)


def installed(package: str) -> str:
    """The version of a package."""
    try:
        return version(package)
    except PackageNotFoundError:
        return "unknown"


def cell(value: Any, digits: int = 3) -> str:
    """A value as a table shows it."""
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return "–"
    if isinstance(value, numbers.Real):
        whole = isinstance(value, numbers.Integral)
        return f"{value:,}".replace("-", "−") if whole else signed(float(value), digits)
    return str(value)


def _grid(frame: pd.DataFrame, digits: int | Mapping[str, int]) -> dict[str, Any]:
    """A table's headings, cells and alignment. The index is shown if it has a name."""
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns, right = [], []
    for name, column in frame.items():
        places = digits if isinstance(digits, int) else digits.get(str(name), 3)
        columns.append([cell(value, places) for value in column])
        figures = (not text.strip("0123456789.,%-–−+<> ") for text in columns[-1])
        right.append(all(figures))
    return {"head": list(frame.columns), "rows": list(zip(*columns, strict=True)), "right": right}

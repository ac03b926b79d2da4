"""Nodes, arrows and keys for diagrams, measured in points at the diagram's natural size."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Polygon
from matplotlib.text import Text

from ...core import wording
from ...core.arguments import Array, Names, integer, number, positions
from ...model.clpn import CLPN
from ..style import IMPROVEMENT, INK, MUTED, NEUTRAL, WORSENING, tint
from . import canvas

DASHES = (0, (2.6, 1.5))
MOST_WRITTEN = 14
"""The most paths that leave room to write each one's coefficient."""


class Path(NamedTuple):
    """One path of a model, and how strongly to draw it."""

    source: int
    outcome: int
    weight: float
    strength: float
    """Its size as a share of the largest one's."""
    faded: bool


def chosen_paths(
    model: CLPN, highlight: Names | None, threshold: float, top: int | None
) -> tuple[list[Path], list[int], str]:
    """The cross-lagged paths to draw, faintest first; the highlighted symptoms; what is hidden."""
    lit = [] if highlight is None else positions(highlight, model.symptoms, "highlight")
    threshold = number(threshold, "threshold", 0)
    B = model.arrays.estimated_B
    found = [(i, j, float(B[j, i])) for j, i in np.argwhere(B).tolist() if i != j]
    found.sort(key=lambda path: -abs(path[2]))
    kept = [path for path in found if abs(path[2]) >= threshold]
    if top is not None and integer(top, "top") < len(kept):
        # A highlighted symptom keeps all its paths: they are what the reader came to see.
        kept = kept[:top] + [path for path in kept[top:] if path[0] in lit]
    paths = [Path(i, j, w, abs(w / found[0][2]), bool(lit) and i not in lit) for i, j, w in kept]
    hidden = ""
    if len(kept) < len(found):
        hidden = f"{len(found) - len(kept):,} weaker of {len(found):,} cross-lagged paths hidden."
    return sorted(paths, key=lambda path: (not path.faded, path.strength)), lit, hidden


def units(model: CLPN) -> str:
    """The scale of the coefficients that diagrams show."""
    return "standardised" if model.standardized else "in original units"


def sign_handles(weights: Sequence[float]) -> list[Artist]:
    """Legend entries for the signs that occur."""
    kinds = [(1, IMPROVEMENT, "-", "Positive path"), (-1, WORSENING, DASHES, "Negative path")]
    return [
        Line2D([], [], color=color, linestyle=line, linewidth=1.6, label=label)  # type: ignore[arg-type]
        for sign, color, line, label in kinds
        if sign in np.sign(weights)
    ]


@dataclass(frozen=True)
class Sketch:
    """Axes whose units are points, shrunk by `scale` if the user's axes are smaller."""

    ax: Axes
    scale: float

    @classmethod
    def start(
        cls,
        ax: Axes | None,
        width: float,
        bottom: float,
        top: float,
        keys: Sequence[Sequence[Artist]] = (),
        notes: Sequence[str] = (),
    ) -> "Sketch":
        """Room for a drawing centred on x = 0, with rows of legends and notes below it."""
        if ax is None:
            width = max(width, 460)
        keys = [key for key in keys if key]
        letters = int(width / 4.6)
        notes = [line for note in notes for line in textwrap.wrap(note, letters)]
        joined = [handle for key in keys for handle in key]
        if keys and canvas.key_columns(joined, width) == len(joined):
            keys = [joined]
        heights = [14 * -(-len(key) // canvas.key_columns(key, width)) + 3 for key in keys]
        floor = bottom - sum(heights) - 12.5 * len(notes) - 6
        own = ax is None
        ax = canvas.axes(ax, (top - floor + 9) / 72, (width + 9) / 72)
        ax.set(xlim=(-width / 2, width / 2), ylim=(floor, top), aspect="equal")
        ax.set_axis_off()
        sketch = cls(ax, 1 if own else min(1.3, *canvas.laid_out(ax) / (width, top - floor)))
        for key, height in zip(keys, heights, strict=True):
            place = {"bbox_to_anchor": (0, bottom), "bbox_transform": ax.transData}
            made = canvas.key(ax, key, width * sketch.scale, 9 * sketch.scale, **place)
            made.set_in_layout(False)  # it already has its room, inside the axes
            if key is not keys[-1]:
                ax.add_artist(made)  # or the next legend would replace it
            bottom -= height
        for row, note in enumerate(notes):
            sketch.write((0, bottom - 10 - 12.5 * row), note, 8.5, color=MUTED)
        return sketch

    def write(self, at: Any, words: str, size: float = 9, **properties: Any) -> Text:
        """Text, centred unless told otherwise."""
        usual: dict[str, Any] = {"ha": "center", "va": "center", "color": INK, "zorder": 6}
        return self.ax.text(at[0], at[1], words, fontsize=size * self.scale, **usual | properties)

    def box(
        self, at: Any, width: float, height: float, color: str, line: float = 1.1, fill: str = ""
    ) -> None:
        """A rounded box about a centre, filled with a tint of its outline."""
        shape = FancyBboxPatch(
            (at[0] - width / 2, at[1] - height / 2),
            width,
            height,
            boxstyle=f"round,pad=0,rounding_size={min(5, height / 3)}",
            facecolor=fill or tint(color, 0.16),
            edgecolor=color,
            linewidth=line * self.scale,
            zorder=4,
        )
        self.ax.add_patch(shape)

    def arrow(
        self, curve: Array, color: str, width: float, dashed: bool = False, gid: str | None = None
    ) -> None:
        """An arrow along the points of `curve`. Its head stays solid when its shaft is dashed."""
        head = 4.6 + 1.7 * width
        left = np.linalg.norm(np.diff(curve, axis=0), axis=1)[::-1].cumsum()[::-1]
        neck = np.array([np.interp(-head, np.r_[-left, 0], along) for along in curve.T])
        shaft = np.vstack([curve[:-1][left > head], neck + 0.1 * (curve[-1] - neck)])
        side = (curve[-1] - neck)[::-1] * (0.4, -0.4)
        line = Line2D(*shaft.T, color=color, linewidth=width * self.scale, gid=gid, zorder=2)
        line.set(linestyle=DASHES if dashed else "-", solid_capstyle="butt")
        self.ax.add_line(line)
        corners = [curve[-1], neck + side, neck - side]
        tip = Polygon(corners, facecolor=color, edgecolor="white", linewidth=0.35, zorder=2)
        self.ax.add_patch(tip)

    def path(self, curve: Array, path: Path, heaviest: float = 3.0, grey: bool = False) -> None:
        """A model's path: wider and darker when strong, dashed when negative."""
        color = WORSENING if path.weight < 0 else NEUTRAL if grey else IMPROVEMENT
        color = tint(color, 0.16 if path.faded else min(1, 0.5 + 0.65 * path.strength))
        width = 0.6 + (heaviest - 0.6) * path.strength
        self.arrow(curve, color, width, path.weight < 0, f"path-{path.source}-{path.outcome}")

    def coefficient(self, at: Any, path: Path) -> None:
        """A path's weight, written on it."""
        color = tint(WORSENING if path.weight < 0 else INK, 0.45 if path.faded else 1)
        backing = {"boxstyle": "round,pad=0.16", "facecolor": "white", "edgecolor": "none"}
        digits = 2 if abs(path.weight) >= 0.005 else 3
        self.write(at, wording.signed(path.weight, digits), 9, color=color, bbox=backing)


def curve_between(start: Any, end: Any, bend: float = 0) -> Array:
    """Points of a parabola that bows to the traveller's left by `bend` / 2 of its length."""
    start, end = np.asarray(start, dtype=float), np.asarray(end, dtype=float)
    control = (start + end) / 2 + bend * (end - start)[::-1] * (-1, 1)
    t = np.linspace(0, 1, 200)[:, None]
    return (1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end


def clear_spot(curve: Array, others: Sequence[Array], taken: Sequence[Array], near: float) -> Array:
    """The point of `curve` for a label: off other curves and labels, and `near` along it."""
    shares = np.linspace(0.16, 0.8, 33)
    spots = curve[(shares * (len(curve) - 1)).astype(int)]

    def room(points: Sequence[Array], enough: float) -> Array:
        if not len(points):
            return np.zeros(len(spots))
        gaps = (spots[:, None] - np.vstack(points)) / (1.7, 1)
        return np.minimum(np.linalg.norm(gaps, axis=-1).min(axis=1), enough)

    return spots[np.argmax(room(others, 11) + 3 * room(taken, 18) - 4 * np.abs(shares - near))]

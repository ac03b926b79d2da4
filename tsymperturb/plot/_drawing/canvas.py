"""What every figure is built from: styled axes, named rows, legends and direct labels."""

import functools
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any, ParamSpec, TypeVar

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation, blended_transform_factory
from numpy.typing import ArrayLike
from scipy.optimize import isotonic_regression

from ...core import wording
from ...core.arguments import Array, instance, integer
from ...core.errors import listing
from ...data.symptoms import SymptomSet
from .. import style
from ..style import FAINT, IMPROVEMENT, MUTED, NEUTRAL, WIDTH, WORSENING
from . import text

P = ParamSpec("P")
R = TypeVar("R")

_ALONE = "plot"

HATCHED: dict[str, Any] = {"facecolor": "#FBE9E4", "edgecolor": WORSENING, "hatch": "/////"}
"""How a worsening is filled, so that it differs by more than colour."""


def styled(draw: Callable[P, R]) -> Callable[P, R]:
    """Draw in the house style, with text taken literally, and leave `rcParams` as they were."""

    @functools.wraps(draw)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> R:
        style.load_backend()
        missing: set[str] = set()
        token = text.undrawable.set(missing)
        try:
            with plt.style.context(["default", style.settings(), {"text.parse_math": False}]):
                drawn = draw(*args, **kwargs)
        finally:
            text.undrawable.reset(token)
        if missing:
            warnings.warn(
                f"No font was found for some characters ({listing(sorted(missing), 5)}), so the "
                "figure shows □ for them. For Chinese, Japanese or Korean, install Noto Sans CJK "
                "and delete fontlist-*.json from the folder that matplotlib.get_cachedir() "
                "names. Or give the symptoms other labels.",
                stacklevel=2,
            )
        return drawn

    return wrapper


def axes(ax: Axes | None, height: float = 3.8, width: float = WIDTH, grid: str = "") -> Axes:
    """New axes of this size in inches, or the given ones, with grid lines along `grid`."""
    if ax is None:
        ax = plt.subplots(figsize=(width, height))[1]
        ax.set_gid(_ALONE)
    instance(ax, Axes, "ax", "Make one with fig, ax = plt.subplots(), or leave it out.")
    # Ticks are made when the figure is drawn, by which time the style no longer applies.
    ax.tick_params(
        color=NEUTRAL,
        labelcolor=style.INK,
        labelsize=9,
        length=3,
        labelfontfamily=list(text.font_families()),
    )
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[:].set(color=NEUTRAL, linewidth=0.8)
    for label in (ax.xaxis.label, ax.yaxis.label):
        label.set(fontfamily=list(text.font_families()), fontsize=9.5, parse_math=False)
    ax.set_axisbelow(True)
    ax.grid(False)
    for axis in (ax.xaxis, ax.yaxis):
        if axis.axis_name in grid:
            axis.grid(True, color=FAINT, linewidth=0.7)
    return ax


def title(ax: Axes, words: str) -> None:
    """Say at the top left what was done. It may hold users' text."""
    fonts = list(text.font_families())
    words = text.shown(words, max(20, int(laid_out(ax)[0] / 5.7)), 3)
    ax.set_title(words, loc="left", fontsize=10.5, fontfamily=fonts, parse_math=False)


def rows(ax: Axes | None, names: Sequence[str], extra: float = 1.1) -> Axes:
    """Axes with a named row for each entry, the first on top, and `extra` inches for the rest."""
    pitch = 0.34 if len(names) <= 8 else 0.235 if len(names) <= 40 else 0.16
    ax = axes(ax, extra + pitch * max(len(names), 2), grid="x")
    name_ticks(ax.yaxis, names, fontsize=9 if len(names) <= 40 else 7.5)
    ax.set_ylim(max(len(names), 1) - 0.4, -0.6)
    ax.spines["left"].set_visible(False)
    return ax


def name_ticks(axis: Axis, names: Sequence[str], **properties: Any) -> None:
    """Name the positions 0, 1, 2, ... with users' text."""
    axis.set_ticks(range(len(names)), list(names), parse_math=False, **properties)
    axis.set_tick_params(length=0, pad=5)


def leading(count: int, top: int | None) -> int:
    """How many of `count` entries to show."""
    return count if top is None else min(count, integer(top, "top"))


def signed_bars(ax: Axes, values: ArrayLike, colors: Any = IMPROVEMENT) -> None:
    """A bar with its value on each row. Those below zero are hatched."""
    lengths = np.asarray(values, dtype=float)
    bars = ax.barh(range(len(lengths)), lengths, 0.66, color=colors, linewidth=0.8)
    for bar, length in zip(bars, lengths, strict=True):
        if length < 0:
            bar.set(**HATCHED)
    digits = text.digits_for(lengths)
    written = [wording.signed(length, digits) if length else "0" for length in lengths]
    ax.bar_label(bars, written, padding=4, fontsize=8.5, color=MUTED)
    ax.axvline(0, color=NEUTRAL, linewidth=0.8)
    low, high = lengths.min(initial=0), lengths.max(initial=0)
    share = min(0.3, (18 + 6.5 * digits + 6) / laid_out(ax)[0])
    room = (high - low or 1) * share / (1 - share * (1 + (low < 0)))
    ax.set_xlim(low - room * (low < 0), high + room)


def sign_handles(values: ArrayLike) -> list[Artist]:
    """Legend entries for `signed_bars`, needed only if something gets worse."""
    if not (np.asarray(values) < 0).any():
        return []
    better = Patch(color=IMPROVEMENT, label="Predicted improvement")
    return [better, Patch(**HATCHED, linewidth=0.8, label="Predicted worsening")]


def module_handles(model: SymptomSet, among: Iterable[str] | None = None) -> list[Artist]:
    """Legend entries for the modules of these symptoms; none if there are too many to read."""
    present = set(model.modules if among is None else model.modules[list(among)])
    if not style.has_modules(model) or len(present) > 16:
        return []
    colors = style.module_colors(model)
    return [dot(text.shown(name, 24), colors[name]) for name in colors if name in present]


def dot(label: str, color: str, **properties: Any) -> Line2D:
    """A legend entry for a marker."""
    marker: dict[str, Any] = {"marker": "o", "markersize": 7, "linestyle": ""} | properties
    return Line2D([], [], color=color, label=label, **marker)


def legend(ax: Axes, handles: Sequence[Artist], drop: float = 36) -> None:
    """A legend centred `drop` points below the axes, where it covers nothing."""
    if not handles:
        return
    figure, alone = ax.figure, is_alone(ax)
    across = figure.transSubfigure if alone else ax.transAxes
    below = blended_transform_factory(across, ax.transAxes) + ScaledTranslation(
        0, -drop / 72, figure.dpi_scale_trans
    )
    room = 0.96 * figure.bbox.width * 72 / figure.dpi if alone else size_in_points(ax)[0]
    key(ax, handles, room, bbox_to_anchor=(0.5, 0), bbox_transform=below)


def key_columns(handles: Sequence[Artist], room: float, size: float = 9) -> int:
    """How many columns of these entries fit into `room` points, in rows of even length."""
    widths = [text.points_wide(str(entry.get_label()), size) + 3.4 * size for entry in handles]
    if sum(widths) <= room:
        return max(len(handles), 1)
    n_rows = -(-len(handles) // max(1, int(room // max(widths))))
    return -(-len(handles) // n_rows)


def key(ax: Axes, handles: Sequence[Artist], room: float, size: float = 9, **place: Any) -> Legend:
    """A legend that hangs from a point. Names go in last, or those that start with _ are lost."""
    names = [str(handle.get_label()) for handle in handles]
    made = ax.legend(
        handles,
        ["entry"] * len(names),
        loc="upper center",
        ncols=key_columns(handles, room, size),
        fontsize=size,
        markerscale=size / 9,
        handlelength=1.6,
        handletextpad=0.5,
        columnspacing=1.3,
        borderaxespad=0,
        **place,
    )
    for entry, name in zip(made.get_texts(), names, strict=True):
        entry.set_text(name)
    return made


def size_in_points(ax: Axes) -> Array:
    """The width and height that the axes have been given."""
    box = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    return np.asarray(box.size) * 72 / ax.figure.dpi


def laid_out(ax: Axes) -> Array:
    """The size of the axes in points, once the labels and legends so far have taken their room."""
    if engine := ax.figure.figure.get_layout_engine():
        engine.execute(ax.figure.figure)
    return size_in_points(ax)


def is_alone(ax: Axes) -> bool:
    """Whether the axes were made here, and so have their figure to themselves."""
    return ax.get_gid() == _ALONE


def spread(wanted: ArrayLike, gap: float, low: float = -np.inf, high: float = np.inf) -> Array:
    """The positions nearest to those wanted that are `gap` apart, within the limits if they fit."""
    places = np.asarray(wanted, dtype=float)
    order = np.argsort(places, kind="stable")
    steps = gap * np.arange(len(places))
    start = isotonic_regression(places[order] - steps).x
    result = np.empty_like(places)
    result[order] = np.maximum(np.minimum(start, high - steps.max(initial=0)), low) + steps
    return result


def end_labels(ax: Axes, lines: Sequence[Line2D], names: Sequence[str]) -> None:
    """Name lines at their right-hand ends, moved apart, each with a leader and its marker."""
    low, high = ax.get_ylim()
    ax.set_ylim(low, high)
    gap = 12.5 * (high - low) / laid_out(ax)[1]
    ends = [np.asarray(line.get_xydata())[-1] for line in lines]
    places = spread([end[1] for end in ends], gap, low + gap / 2, high)
    edge = ax.get_yaxis_transform()
    for line, end, place, name in zip(lines, ends, places, names, strict=True):
        color = line.get_color()
        leader = {"arrowstyle": "-", "color": color, "lw": 0.6, "shrinkA": 0, "shrinkB": 3}
        ax.annotate("", tuple(end), (1.04, place), textcoords=edge, arrowprops=leader)
        mark = Line2D([1.04], [place], color=color, marker=line.get_marker(), markersize=5)
        mark.set(transform=edge, clip_on=False, markeredgewidth=0, in_layout=False)
        ax.add_artist(mark)
        ax.annotate(
            name, (1.04, place), (6, 0), edge, "offset points", va="center", size=9, gid="name"
        )


def column(ax: Axes, heading: str, entries: Sequence[str], offset: float = 50) -> None:
    """A column of figures beside the rows, ending `offset` points right of the axes."""
    shared: dict[str, Any] = {"textcoords": "offset points", "ha": "right", "fontsize": 8.5}
    ax.annotate(heading, (1, 1), (offset, 1), "axes fraction", va="bottom", color=MUTED, **shared)
    for row, entry in enumerate(entries):
        ax.annotate(entry, (1, row), (offset, 0), ("axes fraction", "data"), va="center", **shared)


def intervals(ax: Axes, estimate: Any, low: Any, high: Any, colors: Sequence[str]) -> None:
    """A dot on each row, over a pale band from `low` to `high`."""
    y, pale = np.arange(len(colors)), [style.tint(color, 0.4) for color in colors]
    ax.hlines(y, low, high, pale, linewidth=6, capstyle="round")
    ax.scatter(estimate, y, 46, list(colors), edgecolor="white", linewidth=0.8, zorder=3)


def rank_ticks(count: int) -> list[int]:
    """The ranks to mark, always with the first."""
    step = 1 if count <= 12 else 5 if count <= 50 else 10 if count <= 120 else 50
    return sorted({1, *range(step, count + 1, step)})


def rank_axis(ax: Axes, count: int, label: str) -> None:
    """Ranks from 1 to `count` along the bottom."""
    ax.set_xticks(rank_ticks(count))
    ax.set(xlim=(0.4, count + 0.6), xlabel=label)

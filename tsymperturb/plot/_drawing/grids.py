"""Grids of coloured cells, with names on their rows and columns and numbers in them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection, QuadMesh
from matplotlib.colors import Colormap, ListedColormap, Normalize

from ...core.arguments import Array
from ...data.symptoms import SymptomSet
from ..style import FAINT, INK, MUTED, PAGE, symptom_colors
from . import canvas, draft, layout, legends, text
from .legends import SMALL

# Between these luminances neither white nor black figures stand out well.
_DARK, _LIGHT = 0.16, 0.38
_NARROWEST, _WIDEST_GRID = 10.5, 1100


def cells(ax: Axes, values: Array, colors: Colormap, norm: Normalize) -> QuadMesh:
    """A cell for each value, the first row on top."""
    n_rows, n_columns = values.shape
    mesh = ax.pcolormesh(
        np.arange(n_columns + 1) - 0.5,
        np.arange(n_rows + 1) - 0.5,
        np.ma.masked_invalid(values),
        cmap=colors.with_extremes(bad=FAINT),
        norm=norm,
    )
    if max(values.shape) <= 120:
        # Two sets of rules are much less to draw and to store than an outline for each cell.
        across, down = np.arange(n_columns + 1) - 0.5, np.arange(n_rows + 1) - 0.5
        ax.vlines(across, down[0], down[-1], "#EEF0F2", linewidth=0.5)
        ax.hlines(down, across[0], across[-1], "#EEF0F2", linewidth=0.5)
    mesh.set_rasterized(values.size > 2000)
    ax.set(xlim=(-0.5, n_columns - 0.5), ylim=(n_rows - 0.5, -0.5))
    ax.grid(False)
    ax.spines[:].set_visible(False)
    return mesh


def color_bar(mesh: QuadMesh, quantity: str, **ticks: Any) -> None:
    """The key to the colours of `cells`, under the grid."""

    def draw(ax: Axes) -> None:
        bar = ax.figure.colorbar(mesh, cax=ax, orientation="horizontal", **ticks)
        bar.set_label(quantity, fontsize=9, labelpad=3)
        ax.spines[:].set_visible(False)
        ax.tick_params(labelsize=SMALL, length=2, color=MUTED, labelcolor=INK)
        if "ticks" not in ticks:
            ax.locator_params(axis="x", nbins=5)

    draft.current().color_bar = draw


def write_cells(
    ax: Axes, values: Array, words: Callable[[float], str], size: float = SMALL
) -> None:
    """Write in each cell, white on dark or black on light.

    Shades between move to the nearer of those, unless a colour bar must be read against them.
    """
    mesh = next(part for part in reversed(ax.collections) if isinstance(part, QuadMesh))
    shades = mesh.cmap(np.arange(mesh.cmap.N))
    clear = np.flatnonzero((_luminance(shades) <= _DARK) | (_luminance(shades) >= _LIGHT))
    nearest = clear[np.abs(np.arange(len(shades))[:, None] - clear).argmin(axis=1)]
    if not draft.current().color_bar:
        mesh.set_cmap(ListedColormap(shades[nearest]).with_extremes(bad=FAINT))
    dark = _luminance(mesh.to_rgba(np.ma.asarray(mesh.get_array()))) <= _DARK
    for (row, column), value in np.ndenumerate(values):
        if written := words(value):
            color = "white" if dark[row, column] else "black"
            ax.text(
                column,
                row,
                written,
                ha="center",
                va="center_baseline",
                color=color,
                size=size,
                in_layout=False,
                gid=text.NUMBER,
            )


def table(
    ax: Axes | None,
    rows: Sequence[str],
    columns: Sequence[str],
    least: float = 0,
    beside: float = 0,
) -> Axes:
    """Axes with these names on their rows and columns, which are at least `least` points wide.

    `beside` is the points taken by whatever else stands to the left and right. A grid that is
    too wide for the page widens its figure.
    """
    size = 9 if max(len(rows), len(columns)) <= 12 else SMALL if len(columns) <= 16 else 8
    margins = text.widest(rows, size) + 18 + beside
    if ax is None:
        least = max(
            least,
            _NARROWEST,
            *(
                (text.LEADING * size + 0.5) * text.line_count(name) + 2 * ("\n" in name)
                for name in columns
            ),
        )
        wide = min(
            max(least, (PAGE.room - margins) / len(columns)), 64, _WIDEST_GRID / len(columns)
        )
        tall = max(canvas.row_pitch(rows, size), min(wide, 40 if len(rows) <= 6 else 0))
        tall = min(tall, 2 * _WIDEST_GRID / len(rows), wide if len(rows) > 40 else tall)
        ax = canvas.axes(
            None, tall * len(rows), max(wide * len(columns) + margins, min(PAGE.room, 330))
        )
        layout.place(ax, margins, 0)
    else:
        wide, tall = (canvas.given_size(ax) - (margins / 2, 0)) / (len(columns), len(rows))
        ax = canvas.axes(ax)
    size = float(np.clip(min(wide, tall) / 1.25, 2, size))
    canvas.name_ticks(ax.yaxis, rows, fontsize=size)
    turned = (
        {"rotation": 90, "multialignment": "right"} if text.widest(columns, size) > wide - 4 else {}
    )
    canvas.name_ticks(ax.xaxis, columns, fontsize=size, **turned)
    return ax


def numbered(ax: Axes | None, rows: Sequence[str], beside: float) -> Axes:
    """Axes for a square grid whose columns are known by the rows' numbers, which saves width."""
    count, margins = len(rows), text.widest(rows, 9) + 10 + beside
    wide = float(np.clip((PAGE.room - margins) / count, 7, 32))
    ax = canvas.rows(ax, rows, wide, max(margins + wide * count, min(PAGE.room, 300)))
    step = 1 if wide > 12.5 else 2 if count <= 30 else 5
    marked = range(step - 1, count, step)
    ax.set_xticks(marked, [str(i + 1) for i in marked], fontsize=8 if count > 12 else 9)
    return ax


def names_on_top(ax: Axes) -> None:
    """Move the columns' names above the grid."""
    ax.tick_params(labeltop=True, labelbottom=False)
    for name in ax.get_xticklabels():
        name.set_multialignment("left" if name.get_rotation() else "center")


def cell_width(ax: Axes, count: float) -> float:
    """The points across each of a grid's `count` columns."""
    return float(layout.laid_out(ax)[0] / count)


def symptom_grid(
    ax: Axes | None,
    model: SymptomSet,
    rows: Sequence[str],
    columns: Sequence[str],
    least: float = 0,
) -> Axes:
    """Axes with a symptom's name on each row and column."""
    page = PAGE.room if ax is None else canvas.given_size(ax)[0] + 60
    lines = 1 if len(columns) > 12 else min(2, canvas.row_lines(ax, len(rows)))
    spare = page - 40 - len(columns) * max(least, 25 if lines > 1 else _NARROWEST)
    room = float(np.clip(spare, 72 if lines > 1 else 110, 170))
    names = text.labels(
        model.labels, [*rows, *columns], room, lines, 9 if len(rows) <= 12 else SMALL
    )
    return table(ax, [names[name] for name in rows], [names[name] for name in columns], least, 19)


def short(number: str) -> str:
    """A written number without the zero before its point."""
    return number.replace("0.", ".", 1) if number.lstrip("−").startswith("0.") else number


def module_strips(ax: Axes, model: SymptomSet, rows: Sequence[str], columns: Sequence[str]) -> None:
    """Mark each row's and column's module along the edges of a grid, unless it is small."""
    if len(rows) <= 6 or not (handles := legends.module_handles(model, rows)):
        return
    canvas.legend(handles)
    colors, size = symptom_colors(model), layout.size_in_points(ax)
    ax.tick_params(pad=8)
    sides = (
        (rows, ax.get_yaxis_transform(), 1, size[0]),
        (columns, ax.get_xaxis_transform(), -1, size[1]),
    )
    for names, transform, order, length in sides:
        near, far = -2 / length, -5.5 / length
        strip = np.array([(near, -0.5), (far, -0.5), (far, 0.5), (near, 0.5)])
        shapes = [(strip + (0, i))[:, ::order] for i in range(len(names))]
        strips = PolyCollection(shapes, facecolors=[colors[name] for name in names], linewidths=0)
        strips.set(transform=transform, clip_on=False, in_layout=False)
        ax.add_collection(strips, autolim=False)


def _luminance(colors: Array) -> Array:
    return colors[..., :3] ** 2.2 @ [0.2126, 0.7152, 0.0722]

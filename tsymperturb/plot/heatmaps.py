"""Tables as coloured grids: the paths, the responses, the pairs and the utilities."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import Colormap, Normalize
from matplotlib.patches import Patch, Rectangle

from ..core import wording
from ..core.arguments import Array, instance
from ..model.clpn import CLPN, require_model
from ..scoring.score import Scores
from ..strategy.combinations import Pairs
from ._drawing import canvas, text
from ._drawing.sketch import units
from .style import AMOUNT, FAINT, INK, MUTED, SIGNED, WIDTH, module_order, symptom_colors


@canvas.styled
def matrix(model: CLPN, *, ax: Axes | None = None) -> Axes:
    """The matrix B, outcome by source: a column holds the paths that leave one symptom.

    A fitted model's coefficients are shown standardised, a hand-built model's as given.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import tsymperturb as tsp
    >>> plt.close(tsp.plot.matrix(tsp.datasets.clinic_system()).figure)
    """
    require_model(model)
    table = model.axis.paths(model.arrays.estimated_B)
    ax = _signed_grid(ax, model, table, f"Path coefficient\n({units(model)})", "a negative path")
    ax.set_ylabel("Outcome, at the later wave")
    ax.set_xlabel("Source, at the earlier wave" + ax.get_xlabel())
    return ax


@canvas.styled
def responses(scores: Scores, *, top: int | None = None, ax: Axes | None = None) -> Axes:
    """Every outcome's signed response to the knockout of each of the `top` targets (Eq. 46).

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import tsymperturb as tsp
    >>> plt.close(tsp.plot.responses(tsp.score(tsp.datasets.clinic_system())).figure)
    """
    instance(scores, Scores, "scores", "Make one with tsp.score(model).")
    table = scores.responses.iloc[
        module_order(scores.model), : canvas.leading(len(scores.table), top)
    ]
    quantity = "Predicted improvement\n(follow-up SDs)"
    ax = _signed_grid(ax, scores.model, table, quantity, "a predicted worsening")
    ax.set_ylabel("Outcome, at the later wave")
    ax.set_xlabel("Target knocked out, best first" + ax.get_xlabel())
    return ax


@canvas.styled
def pairs(pairs: Pairs, *, ax: Axes | None = None) -> Axes:
    """What each pair of targets gains beyond the better of the two alone (Eq. 38).

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import tsymperturb as tsp
    >>> plt.close(tsp.plot.pairs(tsp.pairs(tsp.datasets.clinic_system())).figure)
    """
    instance(pairs, Pairs, "pairs", "Make one with tsp.pairs(model).")
    quantity = "Gain beyond the better target\n(follow-up SDs)"
    order = [
        name
        for name in pairs.model.axis.index[module_order(pairs.model)]
        if name in pairs.increments
    ]
    ax = _signed_grid(
        ax, pairs.model, pairs.increments.loc[order, order], quantity, "a pair that does worse"
    )
    ax.set_ylabel("Target")
    ax.set_xlabel("Partner" + ax.get_xlabel())
    return ax


@canvas.styled
def profile(scores: Scores, *, top: int | None = None, ax: Axes | None = None) -> Axes:
    """The seven normalised utilities of the `top` targets (Eq. 52), best target first.

    A utility that is undefined, and so left out of tVPPS, is marked "n/a".

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import tsymperturb as tsp
    >>> plt.close(tsp.plot.profile(tsp.score(tsp.datasets.paper_system()), top=8).figure)
    """
    instance(scores, Scores, "scores", "Make one with tsp.score(model).")
    table = scores.normalized.iloc[: canvas.leading(len(scores.table), top)]
    names, values = text.labels(scores.model, 26), table.to_numpy()
    ax = canvas.rows(ax, [names[name] for name in table.index], 1.05)
    cells(ax, values, AMOUNT, Normalize(0, 100))
    write_cells(ax, values, lambda v: "n/a" if np.isnan(v) else f"{v:.0f}")
    heads = [wording.measure_name(name).replace(" ", "\n") for name in table.columns]
    canvas.name_ticks(ax.xaxis, [h.replace("Communi", "Communi-\n") for h in heads], fontsize=8.5)
    ax.tick_params(labeltop=True, labelbottom=False)
    ax.text(7, -0.5, "tVPPS\n", ha="center", va="baseline", fontsize=8.5, weight="bold")
    for row, value in enumerate(scores.table["tvpps"].iloc[: len(table)]):
        ax.text(7, row, f"{value:.1f}", ha="center", va="center", fontsize=8.5, weight="bold")
    ax.set_xlim(-0.5, 7.5)
    undefined = "\nn/a: undefined here, and left out of tVPPS" if np.isnan(values).any() else ""
    ax.set_xlabel(f"Normalised utility (0 = lowest candidate, 100 = highest){undefined}")
    return ax


def cells(ax: Axes, values: Array, colors: Colormap, norm: Normalize) -> QuadMesh:
    """A cell for each value, the first row on top."""
    n_rows, n_columns = values.shape
    mesh = ax.pcolormesh(
        np.arange(n_columns + 1) - 0.5,
        np.arange(n_rows + 1) - 0.5,
        np.ma.masked_invalid(values),
        cmap=colors.with_extremes(bad=FAINT),
        norm=norm,
        edgecolor="#EEF0F2",
        linewidth=0.4 if max(values.shape) <= 40 else 0,
    )
    ax.set(xlim=(-0.5, n_columns - 0.5), ylim=(n_rows - 0.5, -0.5))
    ax.grid(False)
    ax.spines[:].set_visible(False)
    return mesh


def color_bar(ax: Axes, mesh: QuadMesh, quantity: str, **ticks: Any) -> None:
    """The key to the colours of `cells`."""
    shrink = 0.9 if ax.get_ylim()[0] <= 12 else 0.55
    bar = ax.figure.colorbar(mesh, ax=ax, shrink=shrink, aspect=18, pad=0.025, **ticks)
    bar.set_label(quantity, fontsize=9)
    bar.ax.spines[:].set_visible(False)
    bar.ax.tick_params(labelsize=8.5, length=2, color=MUTED, labelcolor=INK)


def write_cells(
    ax: Axes,
    values: Array,
    words: Callable[[float], str],
    size: float = 8.5,
) -> None:
    """Write in each cell, in white where the cell is dark."""
    mesh = next(part for part in reversed(ax.collections) if isinstance(part, QuadMesh))
    colors = mesh.to_rgba(np.ma.asarray(mesh.get_array()))
    luminance = colors[..., :3] ** 2.2 @ [0.2126, 0.7152, 0.0722]
    dark = (luminance < 0.2) & (colors[..., 3] > 0)
    for (row, column), value in np.ndenumerate(values):
        if written := words(value):
            color = "white" if dark[row, column] else "black"
            label = ax.text(column, row, written, ha="center", va="center", color=color)
            label.set(fontsize=size, in_layout=False)


def symptom_grid(
    ax: Axes | None, model: CLPN, rows: Sequence[str], columns: Sequence[str], extra: float = 0
) -> Axes:
    """Axes with a symptom's name on each row and column."""
    names = text.labels(model, 26)
    size = float(np.clip(250 / max(len(rows), len(columns)), 3, 9 if len(rows) <= 12 else 8.5))
    across, down = (
        max(text.points_wide(names[name], size) for name in side) / 72 for side in (rows, columns)
    )
    wide = min(0.85, (WIDTH - across - 1.45) / len(columns))
    level = down < wide - 0.08
    tall = min(wide, 0.6 if len(rows) <= 6 else 0.36 if len(rows) <= 12 else 0.235)
    height = max(tall * len(rows), 2) + (0.2 if level else down) + 0.55 + extra
    handles = canvas.module_handles(model, rows) if len(rows) > 6 else []
    ax = canvas.axes(
        ax, height + 0.3 * bool(handles), max(wide * len(columns) + across + 1.45, 4.5)
    )
    canvas.name_ticks(ax.yaxis, [names[name] for name in rows], fontsize=size)
    turned = {} if level else {"rotation": 90}
    canvas.name_ticks(ax.xaxis, [names[name] for name in columns], fontsize=size, **turned)
    if handles:
        _module_strips(ax, model, rows, columns if list(rows) == list(columns) else [])
        canvas.legend(ax, handles, 29 + 72 * (extra + (0.14 if level else down)))
    return ax


def _module_strips(ax: Axes, model: CLPN, rows: Sequence[str], columns: Sequence[str]) -> None:
    colors = symptom_colors(model)
    ax.tick_params(pad=8)
    for i, name in enumerate(rows):
        strip = Rectangle((-0.016, i - 0.5), 0.011, 1, transform=ax.get_yaxis_transform())
        ax.add_artist(_filled(strip, colors[name]))
    for i, name in enumerate(columns):
        strip = Rectangle((i - 0.5, -0.016), 1, 0.011, transform=ax.get_xaxis_transform())
        ax.add_artist(_filled(strip, colors[name]))


def _filled(patch: Patch, color: str) -> Patch:
    patch.set(facecolor=color, linewidth=0, clip_on=False, in_layout=False)
    return patch


def _signed_grid(
    ax: Axes | None, model: CLPN, table: pd.DataFrame, quantity: str, negative: str
) -> Axes:
    values = table.to_numpy()
    written = table.shape[1] <= 10
    sizes = np.nan_to_num(np.abs(values))
    own = table.index.to_numpy()[:, None] == table.columns.to_numpy()
    # In a large grid a symptom's effect on itself would wash out all the others.
    limit = (0 if len(table) <= 10 else sizes[~own].max(initial=0)) or sizes.max() or 1
    notes = []
    if not written and (values < -0.02 * limit).any():
        notes.append(f"− marks {negative}")
    if not written and sizes.max() > limit:
        notes.append(f"• is beyond the colour scale (up to {sizes.max():.2f})")
    ax = symptom_grid(ax, model, list(table.index), list(table.columns), 0.17 * bool(notes))
    color_bar(ax, cells(ax, values, SIGNED, Normalize(-limit, limit)), quantity)
    digits = text.digits_for(values.flat)

    def words(value: float) -> str:
        if written:
            return "" if np.isnan(value) else wording.signed(value, digits) if value else "0"
        return "−" if value < -0.02 * limit else "•" if value > limit else ""

    size = min(9 if table.shape[1] <= 7 or not written else 7.5, 300 / max(table.shape))
    write_cells(ax, values, words, size)
    ax.set_xlabel(f"\n{'; '.join(notes)}" if notes else "")
    return ax

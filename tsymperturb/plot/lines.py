"""Curves over doses and over waves, named at their ends."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..core.arguments import choice, instance
from ..core.errors import listing
from ..model.clpn import CLPN
from ..perturb.dosage import DoseCurve
from ..strategy.waves import HorizonProfile, Trajectory
from ._drawing import canvas, text
from .style import NEUTRAL, symptom_colors, tint

_MARKERS = "osD^vPX<>h"


@canvas.styled
def dose_curve(curve: DoseCurve, *, top: int | None = 6, ax: Axes | None = None) -> Axes:
    """Efficacy against dose. The `top` targets are named, and the rest are grey.

    On a bounded scale, dotted lines show the straight line that each curve leaves (Eq. 26).

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import tsymperturb as tsp
    >>> curve = tsp.dose_curve(tsp.datasets.clinic_system(), bounds=(0, 4))
    >>> plt.close(tsp.plot.dose_curve(curve).figure)
    """
    instance(curve, DoseCurve, "curve", "Make one with tsp.dose_curve(model).")
    table = curve.table.sort_index()
    named = _largest(table.iloc[-1], top)
    ax, handles = _curves(ax, curve.model, table, named)
    if curve.bounds is not None:
        straight, colors = (curve.table - curve.departure).sort_index(), symptom_colors(curve.model)
        for name in named:
            ax.plot(straight.index, straight[name], ":", color=colors[name], linewidth=1.1)
        handles.append(Line2D([], [], linestyle=":", color=NEUTRAL, label="Straight line"))
        canvas.title(ax, "On a scale from {:g} to {:g}".format(*curve.bounds))
    ax.set_xlabel("Dose (share of the distance to the anchor)")
    ax.set_ylabel("Predicted efficacy (follow-up SDs)")
    return _finish(ax, curve.model, named, handles)


@canvas.styled
def trajectory(
    trajectory: Trajectory, *, top: int | None = 6, units: str = "sd", ax: Axes | None = None
) -> Axes:
    """Each symptom's response at each later wave. The `top` that move most are named.

    Parameters
    ----------
    units
        Follow-up SDs (``"sd"``) or the data's own units (``"original"``).

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import tsymperturb as tsp
    >>> later = tsp.propagate(tsp.datasets.clinic_system(), "Pain", steps=6, stationary=True)
    >>> plt.close(tsp.plot.trajectory(later).figure)
    """
    instance(trajectory, Trajectory, "trajectory", "Make one with tsp.propagate(model, target).")
    in_sds = choice(units, "units", ["sd", "original"]) == "sd"
    table = trajectory.standardized if in_sds else trajectory.response
    named, names = _largest(table.abs().max(), top), text.labels(trajectory.model)
    ax, handles = _curves(ax, trajectory.model, table, named)
    _steps_axis(ax, table, "Waves after the first intervention")
    ax.set_ylabel(f"Predicted improvement ({text.UNITS[units]})")
    treated = [row.index[row != 0] for _, row in trajectory.improvements.iterrows()]
    if steps := [listing((names[name] for name in step), 3) for step in treated if len(step)]:
        canvas.title(ax, f"Intervening on {', then '.join(steps)}")
    return _finish(ax, trajectory.model, named, handles)


@canvas.styled
def horizon(profile: HorizonProfile, *, top: int | None = 8, ax: Axes | None = None) -> Axes:
    """Each target's efficacy at each later wave. Where lines cross, the ranking changes.

    The `top` targets by discounted utility are named, and the rest are grey.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import tsymperturb as tsp
    >>> profile = tsp.horizon_profile(tsp.datasets.paper_system(), steps=4, stationary=True)
    >>> plt.close(tsp.plot.horizon(profile, top=5).figure)
    """
    instance(profile, HorizonProfile, "profile", "Make one with tsp.horizon_profile(model).")
    named = _largest(profile.utility, top)
    ax, handles = _curves(ax, profile.model, profile.efficacy, named)
    _steps_axis(ax, profile.efficacy, "Waves after the intervention")
    ax.set_ylabel(f"Predicted efficacy ({text.UNITS[profile.units]})")
    return _finish(ax, profile.model, named, handles)


def _largest(values: pd.Series, top: int | None) -> list[str]:
    order = values.sort_values(ascending=False, kind="stable").index
    return list(order[: canvas.leading(len(values), top)])


def _curves(
    ax: Axes | None, model: CLPN, table: pd.DataFrame, named: Sequence[str]
) -> tuple[Axes, list]:
    """A line for each column. Lines of one module share a colour, and differ in their markers."""
    ax = canvas.axes(ax, max(4.2, 1.6 + 0.19 * len(named)), grid="y")
    ax.axhline(0, color=NEUTRAL, linewidth=0.8)
    handles, grey = canvas.module_handles(model, named), tint(NEUTRAL, 0.45)
    if rest := [name for name in table if name not in named]:
        marker = "." if len(table) == 1 else ""
        ax.plot(table.index, table[rest].to_numpy(), color=grey, linewidth=0.8, marker=marker)
        handles.append(Line2D([], [], color=grey, linewidth=1, label=f"{len(rest)} more"))
    colors, used = symptom_colors(model), Counter[str]()
    for name in sorted(named, key=model.symptoms.index):
        (line,) = ax.plot(table.index, table[name], color=colors[name], gid=name)
        line.set(marker=_MARKERS[used[colors[name]] % len(_MARKERS)], markersize=5.5)
        line.set(markeredgecolor="white", markeredgewidth=0.6, markevery=1 + len(table) // 25)
        used[colors[name]] += 1
    ax.margins(x=0.025)
    return ax, handles


def _steps_axis(ax: Axes, table: pd.DataFrame, label: str) -> None:
    ax.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))
    ax.set_xlabel(label)
    if (table.to_numpy() < -0.02 * np.abs(table.to_numpy()).max()).any():
        low, high = ax.get_ylim()
        ax.axhspan(low, 0, color=canvas.HATCHED["facecolor"], alpha=0.5, linewidth=0, zorder=0)
        ax.set_ylim(low, high)


def _finish(ax: Axes, model: CLPN, named: list[str], handles: list) -> Axes:
    names, lines = text.labels(model, 26), {line.get_gid(): line for line in ax.lines}
    if canvas.is_alone(ax) or canvas.size_in_points(ax)[0] > 300:
        canvas.legend(ax, handles)
    else:
        # In a narrow panel the legend would be taller than the curves, which have their names.
        ax.set_ylabel(ax.get_ylabel().replace(" (", "\n("))
    canvas.end_labels(ax, [lines[name] for name in named], [names[name] for name in named])
    return ax

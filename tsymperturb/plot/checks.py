"""How far a ranking can be trusted: signal, stability, the analyst's choices and other waves."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.patches import Patch
from matplotlib.ticker import NullFormatter

from ..core import wording
from ..core.arguments import instance, positions
from ..data.symptoms import SymptomSet
from ..uncertainty.agreement import WaveComparison
from ..uncertainty.random_weights import WeightSensitivity
from ..uncertainty.sensitivity import Sensitivity
from ..uncertainty.signal import Signal
from ..uncertainty.stability import CERTAINTY, CORRELATION, Stability
from ._drawing import canvas, text
from .heatmaps import cells, color_bar, write_cells
from .style import AMOUNT, IMPROVEMENT, MUTED, NEUTRAL, PALETTE, symptom_colors, tint


@canvas.styled
def signal(check: Signal, *, ax: Axes | None = None) -> Axes:
    """The evidence for cross-lagged prediction, against what persistence alone would give.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import tsymperturb as tsp
    >>> panel = tsp.datasets.clinic_system().sample(200, rng=1)
    >>> plt.close(tsp.plot.signal(tsp.check_signal(panel, rng=1)).figure)
    """
    instance(check, Signal, "check", "Make one with tsp.check_signal(panel).")
    ax = canvas.axes(ax, 3.5, grid="y")
    name = f"Persistence only ({len(check.null):,} permutations)"
    null, scale = Patch(color=tint(NEUTRAL, 0.65), label=name), ""
    bins = np.histogram_bin_edges(check.null, 30)
    # Strong evidence would squeeze all the permutations into one thin line.
    if bins[0] > 0 and check.statistic > 4 * bins[-1]:
        bins, scale = np.geomspace(bins[0], bins[-1], 21), ", log scale"
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_formatter(NullFormatter())
    ax.hist(check.null, list(bins), color=null.get_facecolor())
    found = ax.axvline(check.statistic, color=IMPROVEMENT, linewidth=2, label="This study")
    ax.set(
        xlabel=f"Test statistic (mean t⁴ of the cross-lagged paths{scale})", ylabel="Permutations"
    )
    verdict = "Evidence" if check.signal else "No evidence"
    canvas.title(ax, f"{verdict} of cross-lagged prediction (p = {check.p_value:.2g})")
    ax.margins(y=0.2)
    ax.text(
        0.015,
        0.98,
        f"Held-out R²: network {wording.signed(check.r2_model, 3)}, "
        f"persistence alone {wording.signed(check.r2_persistence, 3)}",
        va="top",
        size=9,
        color=MUTED,
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 2},
        transform=ax.transAxes,
    )
    canvas.legend(ax, [null, found])
    return ax


@canvas.styled
def stability(result: Stability, *, ax: Axes | None = None) -> Axes:
    """How often a smaller sample reproduces the scores, as more and more people are dropped.

    The CS coefficient is the largest share dropped at which a curve is above the dashed line.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import tsymperturb as tsp
    >>> panel = tsp.datasets.clinic_system().sample(200, rng=1)
    >>> plt.close(tsp.plot.stability(tsp.stability(panel, n_resamples=100, rng=1)).figure)
    """
    instance(result, Stability, "result", "Make one with tsp.stability(panel).")
    ax = canvas.axes(ax, 3.9, grid="y")
    looks = zip((IMPROVEMENT, PALETTE[1], PALETTE[2]), "os^", (2.2, 1.4, 1.4), strict=True)
    lines = []
    for (measure, cs), (color, marker, width) in zip(result.cs.items(), looks, strict=True):
        name = f"{wording.measure_name(str(measure))} (CS {wording.signed(cs)})"
        lines += ax.plot(result.table[measure], color=color, marker=marker, lw=width, label=name)
        lines[-1].set(markeredgecolor="white", markersize=6.5, zorder=2 + width, gid=measure)
    ax.axhline(CERTAINTY, color=NEUTRAL, linewidth=1, linestyle="--")
    edge = ax.get_yaxis_transform()
    ax.text(1.01, CERTAINTY, f"{CERTAINTY:.0%}", va="center", size=9, color=MUTED, transform=edge)
    ax.set(xlim=(0, 0.8), ylim=(-0.03, 1.04), xlabel="People dropped")
    ax.set_ylabel(f"Subsamples that correlate above\n{CORRELATION} with the full sample")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:.0%}")
    canvas.legend(ax, lines)
    return ax


@canvas.styled
def sensitivity(
    result: Sensitivity,
    *,
    top: int | None = 8,
    model: SymptomSet | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The ranks of the `top` targets under each other choice. A shaded rank has moved.

    Parameters
    ----------
    model
        The model or the panel, to show its labels in place of the symptoms' names.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import tsymperturb as tsp
    >>> plt.close(tsp.plot.sensitivity(tsp.sensitivity(tsp.datasets.clinic_system())).figure)
    """
    instance(result, Sensitivity, "result", "Make one with tsp.sensitivity(panel).")
    table = result.ranks.head(canvas.leading(len(result.ranks), top)).T
    names, ranks = _names(table.columns, model), table.to_numpy()
    changes = zip(result.table["choice"], result.table["value"], strict=True)
    scenarios = [text.shown(f"{wording.measure_name(what)}: {value}") for what, value in changes]
    longest = max(text.points_wide(name, 9) for name in names)
    level = longest * len(names) < 250
    ax = canvas.rows(ax, ["Base choices", *scenarios], 0.7 + (0 if level else longest / 100))
    ax.get_yticklabels()[0].set_fontweight("bold")
    moved = np.abs(ranks - ranks[0])
    # The numbers stay dark, so the shading stops well short of the darkest blue.
    cells(ax, moved, AMOUNT, Normalize(0, 1.6 * max(moved.max(), 3)))
    write_cells(ax, ranks, "{:.0f}".format, min(8.5, 170 / len(names)))
    turned = {} if level else {"rotation": 40, "ha": "left", "rotation_mode": "anchor"}
    ax.tick_params(labeltop=True, labelbottom=False)
    canvas.name_ticks(ax.xaxis, names, fontsize=min(9, 170 / len(names)), **turned)
    agreement = [
        "n/a" if np.isnan(rho) else wording.signed(rho) for rho in result.table["spearman"]
    ]
    canvas.column(ax, "Spearman", ["", *agreement], 62)
    ax.set_xlabel("Rank by tVPPS (1 is best; darker is further from the base)")
    return ax


@canvas.styled
def weight_sensitivity(
    result: WeightSensitivity,
    *,
    top: int | None = 12,
    model: SymptomSet | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The ranks of the `top` targets under random utility weights, and how often each is first.

    `model` is as for `sensitivity`, and also gives the modules' colours.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import tsymperturb as tsp
    >>> model = tsp.datasets.paper_system()
    >>> result = tsp.weight_sensitivity(model, rng=1)
    >>> plt.close(tsp.plot.weight_sensitivity(result, model=model).figure)
    """
    instance(result, WeightSensitivity, "result", "Make one with tsp.weight_sensitivity(model).")
    table = result.table.head(canvas.leading(len(result.table), top))
    names = _names(table.index, model)
    handles = canvas.module_handles(model, table.index) if model else []
    by_name = symptom_colors(model) if model else {}
    ax = canvas.rows(ax, names, 1.2 + 0.3 * bool(handles))
    colors = [by_name.get(name, IMPROVEMENT) for name in table.index]
    canvas.intervals(ax, table["rank"], table["rank_low"], table["rank_high"], colors)
    canvas.column(ax, "Ranked\nfirst", [wording.percent(share) for share in table["p_top1"]], 36)
    label = f"Rank under the plan (dot), and in 95% of {len(result.ranks):,} random weightings"
    canvas.rank_axis(ax, int(table[["rank", "rank_high"]].to_numpy().max()), label)
    canvas.legend(ax, handles)
    return ax


@canvas.styled
def wave_agreement(
    result: WaveComparison,
    *,
    top: int | None = None,
    model: SymptomSet | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each target's rank in each transition. If they agree, the shading fades evenly downward.

    The `top` targets by mean rank are shown. `model` is as for `sensitivity`.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import tsymperturb as tsp
    >>> models = tsp.fit_waves(tsp.datasets.clinic_system().sample(300, waves=3, rng=1))
    >>> plt.close(tsp.plot.wave_agreement(tsp.compare_waves(models)).figure)
    """
    instance(result, WaveComparison, "result", "Make one with tsp.compare_waves(models).")
    count = len(result.ranks)
    table = result.ranks.head(canvas.leading(count, top))
    ax = canvas.rows(ax, _names(table.index, model), 1.2)
    scale = Normalize(1, max(count, 2))
    mesh = cells(ax, table.to_numpy(), AMOUNT.reversed(), scale)
    color_bar(ax, mesh, "Rank by tVPPS (1 is best)", ticks=canvas.rank_ticks(count))
    mesh.colorbar.ax.invert_yaxis()  # type: ignore[union-attr]
    write_cells(ax, table.to_numpy(), "{:.0f}".format)
    width = max(6, 50 // table.shape[1])
    canvas.name_ticks(ax.xaxis, [text.shown(name, width, 3) for name in table])
    ax.set_xlabel("Transition between waves")
    known = result.table["spearman"].dropna()
    if len(known):
        span = " to ".join(dict.fromkeys(wording.signed(rho) for rho in (known.min(), known.max())))
        canvas.title(ax, f"Spearman correlation of rankings: {span}")
    return ax


def _names(symptoms: pd.Index, model: SymptomSet | None) -> list[str]:
    if model is None:
        return [text.shown(name, 26) for name in symptoms]
    instance(model, SymptomSet, "model", "Pass the model or the panel that the result came from.")
    positions(symptoms, model.symptoms, "The result")
    names = text.labels(model, 26)
    return [names[name] for name in symptoms]

"""Which figures a report has, and how much of a large study each one shows."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import plot
from ..analysis.findings import cross_lagged_paths
from ..analysis.run import Analysis
from .page import Picture, save_figure

TOP = 30
"""The most targets that a figure with a row for each shows. The CSV files have them all."""
TOP_IN_GRID = 10


def _pairs(result: Analysis) -> Any:
    if result.pairs is None or result.pairs.table["increment"].isna().all():
        return None
    best = result.table.index[:TOP_IN_GRID]
    return plot.pairs(replace(result.pairs, increments=result.pairs.increments.loc[best, best]))


def _when_ranked(draw: Callable[[Analysis], Any]) -> Callable[[Analysis], Any]:
    return lambda result: draw(result) if len(result.table) > 1 else None


def _when_linked(draw: Callable[[Analysis], Any]) -> Callable[[Analysis], Any]:
    return lambda result: draw(result) if cross_lagged_paths(result.model) else None


FIGURES: dict[str, Callable[[Analysis], Any]] = {
    "network": lambda r: plot.network(r.model),
    "ranking": _when_ranked(lambda r: plot.ranking(r.bootstrap or r.scores, top=TOP)),
    "profile": _when_ranked(lambda r: plot.profile(r.scores, top=TOP)),
    "responses": lambda r: plot.responses(r.scores, top=TOP_IN_GRID),
    "dose-curves": lambda r: r.dose_curve and plot.dose_curve(r.dose_curve),
    "pairs": _pairs,
    "blocked-edges": _when_linked(lambda r: r.blocked_edges and plot.edges(r.blocked_edges)),
    "centrality": _when_ranked(lambda r: r.centrality and plot.centrality(r.centrality)),
    "signal": lambda r: r.signal and plot.signal(r.signal),
    "rank-distribution": _when_ranked(
        lambda r: r.bootstrap and plot.rank_distribution(r.bootstrap, top=TOP)
    ),
    "edge-intervals": _when_linked(lambda r: r.bootstrap and plot.edge_intervals(r.bootstrap)),
    "stability": lambda r: r.stability and plot.stability(r.stability),
    "sensitivity": _when_ranked(
        lambda r: r.sensitivity and plot.sensitivity(r.sensitivity, model=r.model)
    ),
    "random-weights": _when_ranked(
        lambda r: (
            r.weight_sensitivity and plot.weight_sensitivity(r.weight_sensitivity, model=r.model)
        )
    ),
    "wave-agreement": _when_ranked(
        lambda r: r.waves and plot.wave_agreement(r.waves, top=TOP, model=r.model)
    ),
}
"""Each figure's axes, or `None` where it would have nothing to show."""


def draw(result: Analysis, folder: Path, progress: bool) -> dict[str, Picture]:
    """Save every figure that has something to show."""
    from tqdm import tqdm

    pictures = {}
    with tqdm(FIGURES.items(), "Drawing", disable=not progress, delay=1, leave=False) as bar:
        for name, figure in bar:
            if (axes := figure(result)) is not None:
                pictures[name] = save_figure(axes, folder, name)
    return pictures

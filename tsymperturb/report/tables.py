"""An analysis's tables: in full for CSV files, and in short for readers."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from ..analysis.findings import first_or_tie, names, worsening
from ..analysis.run import Analysis
from ..core.wording import measure_name, percent

HEADINGS = {
    "spearman": "Rank correlation",
    "cross_lagged_paths": "Cross-lagged paths",
    "edge_correlation": "Path correlation",
    "edge_overlap": "Path overlap",
    # Soft hyphens let the widest table fit a page.
    "communication": "Communi\xadcation",
    "combination": "Combi\xadnation",
    "single_target": "Target alone",
    "single_partner": "Partner alone",
    "p_value": "Signal p",
}
_SYMPTOM_COLUMNS = {"symptom", "source", "outcome", "target", "partner"}


def edges(result: Analysis) -> pd.DataFrame:
    """The non-zero paths, with their intervals if there was a bootstrap."""
    if result.bootstrap is None:
        return result.model.to_edges()
    return result.bootstrap.edges.query("weight != 0").reset_index(drop=True)


def transitions(result: Analysis) -> pd.DataFrame | None:
    """Each transition, with its signal test if there was one."""
    if result.waves is None:
        return None
    tests = {label: test.p_value for label, test in result.wave_signals.items()}
    table = result.waves.transitions
    return table.assign(p_value=pd.Series(tests)) if tests else table


FILES: dict[str, Callable[[Analysis], Any]] = {
    "targets.csv": lambda r: r.table,
    "edges.csv": edges,
    "tables/symptoms-used.csv": lambda r: r.model.sheet.assign(mean=r.model.source_mean),
    "tables/flow.csv": lambda r: r.attrition.flow.rename_axis("step").to_frame(),
    "tables/attrition.csv": lambda r: r.attrition.table,
    "tables/covariates.csv": lambda r: (
        None if r.model.covariate_effects.empty else r.model.covariate_effects
    ),
    "tables/profile.csv": lambda r: r.scores.normalized,
    "tables/responses.csv": lambda r: (
        r.scores.responses.T.stack(future_stack=True).rename("response").to_frame()
    ),
    "tables/dose-curves.csv": lambda r: r.dose_curve and r.dose_curve.table,
    "tables/pairs.csv": lambda r: r.pairs and r.pairs.table,
    "tables/blocked-edges.csv": lambda r: r.blocked_edges and r.blocked_edges.table,
    "tables/centrality.csv": lambda r: r.centrality and r.centrality.values,
    "tables/signal.csv": lambda r: r.signal and r.signal.table,
    "tables/intervals.csv": lambda r: r.bootstrap and r.bootstrap.intervals,
    "tables/all-edges.csv": lambda r: r.bootstrap and r.bootstrap.edges,
    "tables/rank-distribution.csv": lambda r: r.bootstrap and r.bootstrap.rank_distribution,
    "tables/outranks.csv": lambda r: r.bootstrap and r.bootstrap.outranks,
    "tables/stability.csv": lambda r: r.stability and r.stability.table,
    "tables/sensitivity.csv": lambda r: r.sensitivity and r.sensitivity.table,
    "tables/random-weights.csv": lambda r: r.weight_sensitivity and r.weight_sensitivity.table,
    "tables/transitions.csv": transitions,
    "tables/wave-agreement.csv": lambda r: r.waves and r.waves.table,
    "tables/wave-ranks.csv": lambda r: r.waves and r.waves.ranks,
}
"""Each file's table, or `None` where that part was not run."""


def leading(result: Analysis, dash: str = "-") -> pd.DataFrame:
    """The first five targets, as the terminal and the head of the report show them."""
    table = result.table.head(5)
    shown = pd.DataFrame(
        {
            "Rank": table["rank"],
            "Target": table.index.map(names(result.model)),
            "tVPPS": table["tvpps"].map("{:.1f}".format),
            "Efficacy": table["efficacy"].map("{:z.3f}".format),
        }
    )
    if result.bootstrap:
        ends = zip(table["rank_low"], table["rank_high"], strict=True)
        shown["95% ranks"] = [f"{low}{dash}{high}" for low, high in ends]
        for k in (1, 3, 5):
            if k < len(result.table):
                shown["First" if k == 1 else f"Top {k}"] = table[f"p_top{k}"].map(percent)
    return shown.reset_index(drop=True)


def for_page(result: Analysis) -> dict[str, pd.DataFrame]:
    """The report's tables, with labels for names and words for headings."""
    lost = result.attrition.table.drop(columns="n_lost")
    largest = lost.iloc[1:].sort_values("difference", key=abs, ascending=False, kind="stable")
    full = {
        "flow": FILES["tables/flow.csv"](result),
        "attrition": pd.concat([lost.iloc[:1], largest.head(5)]),
        "symptoms": FILES["tables/symptoms-used.csv"](result).rename_axis("name"),
        "utilities": result.scores.table.drop(columns="rank"),
        "worsening": worsening(result),
    }
    if result.pairs:
        full["pairs"] = result.pairs.table.drop(columns="additive_contrast").dropna()
    if result.centrality:
        first = result.centrality.ranks.rename(index=names(result.model)).apply(first_or_tie)
        agreement = _telling(result.centrality.table, result.centrality.top, len(result.table))
        full["centrality"] = agreement.assign(first=first).rename(index=_heading)
    if result.waves:
        full["transitions"] = transitions(result)
        full["agreement"] = _telling(result.waves.table, result.waves.top, len(result.table))
    shown = {key: _readable(table, names(result.model)) for key, table in full.items()}
    return shown | {"leading": leading(result, dash="–")}


def _telling(agreement: pd.DataFrame, top: int, candidates: int) -> pd.DataFrame:
    """A top that holds every candidate always overlaps in full, which is no agreement."""
    return agreement if top < candidates else agreement.drop(columns="top_overlap")


def _readable(table: pd.DataFrame, labels: dict[str, str]) -> pd.DataFrame:
    table = table.reset_index(drop=not any(table.index.names))
    for column in table.columns.intersection([*_SYMPTOM_COLUMNS, "variable", "top_target"]):
        table[column] = [labels.get(name, name) for name in table[column]]
    if "top_overlap" in table:
        table["top_overlap"] = table["top_overlap"].map(percent)
    return table.rename(columns=_heading)


def _heading(name: str) -> str:
    return HEADINGS.get(name, measure_name(name))

"""Our replication of the simulation study, set beside the published numbers."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import simulate
from ..core.ranks import spearman
from ..core.wording import measure_name
from ..scoring.centrality import CentralityComparison
from ..scoring.score import Scores
from ..simulate.experiments.finite_samples import MEASURES, Recovery
from ..simulate.experiments.verification import Verification
from ..strategy.identities import Identities
from ..strategy.sequences import SequenceSearch
from ..strategy.waves import HorizonProfile
from .cells import cell

PAPER = simulate.published()
_WORDS = {
    "spearman": "Rank correlation",
    "top_overlap": "Top five found",
    "rmse": "RMSE (tVPPS points)",
    "burden": "Baseline burden",
}


class Replication(NamedTuple):
    """Our results for each of the paper's experiments."""

    scores: Scores
    verification: Verification
    recovery: Recovery
    identities: Identities
    horizon: HorizonProfile
    sequences: SequenceSearch
    centrality: CentralityComparison


def comparison(study: Replication) -> pd.DataFrame:
    """Every result that the paper states, with ours. `digits` is how finely to show it."""
    check, table = study.verification, study.verification.table
    deviations = study.identities.table["largest_deviation"]
    efficacy, search = study.horizon.efficacy, study.sequences
    later = np.array([efficacy.loc[4], study.horizon.utility])
    by_section: dict[str, list[tuple[str, Any, Any, int]]] = {
        "verification": _beside(
            {
                "Largest discrepancy in any outcome (SDs)": check.max_discrepancy,
                "Largest discrepancy in efficacy (SDs)": np.abs(
                    table["analytical"] - table["simulated"]
                ).max(),
                "Correlation of the two efficacies": check.correlation,
            },
            PAPER.verification,
            5,
        ),
        "recovery": [
            (f"{_WORDS[m]}, n = {n:,}", study.recovery.table.loc[n, m], theirs, 2)
            for m in MEASURES
            for n, theirs in PAPER.recovery[m].items()
        ],
        "breadth": _beside(
            {f"Breadth, n = {n:,}": v for n, v in study.recovery.utilities["breadth"].items()},
            PAPER.breadth,
        ),
        "identities": _beside(
            {
                "Largest departure from dose linearity (SDs)": deviations["dose_linearity"],
                "Largest departure from additivity (SDs)": deviations["additivity"],
            },
            PAPER.identities,
        ),
        "waves": _beside(
            zip(
                [f"Rank correlation, one step with {w}" for w in ("four", "the discounted sum")],
                spearman(efficacy.loc[1].to_numpy(), later),
                strict=True,
            ),
            PAPER.horizon,
        )
        + _beside(
            {f"Best target at step {t}": efficacy.loc[t].idxmax() for t in PAPER.leaders.index},
            PAPER.leaders,
        ),
        "sequences": _beside(
            {
                "Best two-step sequence": ", ".join(search.sequence),
                "Its utility": search.utility,
                "Utility of the reverse order": search.utility - search.order_sensitivity,
                "Order sensitivity": search.order_sensitivity,
            },
            [PAPER.sequence.index[0], *PAPER.sequence, PAPER.order_sensitivity],
            3,
        ),
        "centrality": [
            (
                f"{_WORDS.get(name, measure_name(name))}: {words}",
                study.centrality.table.loc[name, m],
                theirs,
                2,
            )
            for m, words in {
                "spearman": "rank correlation",
                "top_overlap": "top five shared",
            }.items()
            for name, theirs in PAPER.centrality[m].items()
        ],
    }
    rows = [(section, *row) for section, own in by_section.items() for row in own]
    return pd.DataFrame(rows, columns=["section", "result", "ours", "paper", "digits"])


def _beside(ours: Any, theirs: Any, digits: int = 2) -> list[tuple[str, Any, Any, int]]:
    pairs = zip(dict(ours).items(), theirs, strict=True)
    return [(name, value, other, digits) for (name, value), other in pairs]


def sections(results: pd.DataFrame) -> dict[Any, pd.DataFrame]:
    """The `comparison` as text, a table for each section of the page."""

    def shown(value: Any, digits: int) -> str:
        tiny = not isinstance(value, str) and 0 < abs(value) < 1e-9
        return f"{value:.1e}" if tiny else cell(value, digits)

    return {
        section: pd.DataFrame(
            [
                (r.result, shown(r.ours, r.digits), shown(r.paper, r.digits))
                for r in own.itertuples()
            ],
            columns=["Result", "Ours", "The paper's"],
        )
        for section, own in results.groupby("section")
    }


def table_3(recovery: Recovery) -> pd.DataFrame:
    """Medians and intervals of recovery."""

    def interval(table: pd.DataFrame, n: int, m: str) -> str:
        return "{:.2f} ({:.2f}–{:.2f})".format(*table.loc[n, [m, f"{m}_low", f"{m}_high"]])

    rows = [
        (_WORDS[m], n, interval(recovery.table, n, m), interval(PAPER.recovery, n, m))
        for m in MEASURES
        for n in recovery.table.index
    ]
    return pd.DataFrame(rows, columns=["Measure", "People", "Ours", "The paper's"])


def outside(recovery: Recovery) -> list[str]:
    """Our medians that fall outside the paper's intervals."""
    return [
        f"{_WORDS[m]} at n = {n:,}"
        for m in MEASURES
        for n, row in PAPER.recovery.iterrows()
        if not row[f"{m}_low"] <= round(recovery.table[m][n], 9) <= row[f"{m}_high"]
    ]


def top_five(scores: Scores) -> pd.DataFrame:
    """The leading targets of the two systems."""
    ours, theirs = scores.table["tvpps"].head(5), PAPER.top_targets
    columns = {
        "Our target": ours.index,
        "Our tVPPS": ours.to_numpy(),
        "The paper's target": theirs.index,
        "The paper's tVPPS": theirs.to_numpy(),
    }
    return pd.DataFrame(columns, pd.RangeIndex(1, 6, name="Place"))

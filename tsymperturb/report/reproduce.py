"""The paper's simulation study, run again and set beside the published numbers."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import plot, simulate
from ..core.arguments import integer
from ..core.ranks import spearman
from ..core.stored import FilePath
from ..data.export import write_csv
from ..datasets import paper_system
from ..scoring.centrality import CentralityComparison, compare_centrality
from ..scoring.score import Scores, score
from ..simulate.finite_samples import MEASURES, Recovery
from ..simulate.studies import checked_count
from ..simulate.verification import Verification
from ..strategy.identities import Identities, check_identities
from ..strategy.sequences import SequenceSearch, best_sequence
from ..strategy.waves import HorizonProfile, horizon_profile
from .folder import output_folder
from .page import cell, installed, render, save_figure

PAGE = "report.html"
_PAPER = simulate.published()
_WORDS = {
    "spearman": "Rank correlation",
    "top_overlap": "Top five found",
    "rmse": "RMSE (tVPPS points)",
    "out_strength": "Out-strength",
    "out_expected_influence": "Out-expected-influence",
    "burden": "Baseline burden",
}


class _Study(NamedTuple):
    scores: Scores
    verification: Verification
    recovery: Recovery
    identities: Identities
    horizon: HorizonProfile
    sequences: SequenceSearch
    centrality: CentralityComparison


_TABLES = {
    "targets": lambda s: s.scores.table,
    "edges": lambda s: s.scores.model.to_edges(),
    "verification": lambda s: s.verification.table,
    "recovery": lambda s: s.recovery.table,
    "recovery-utilities": lambda s: s.recovery.utilities,
    "recovery-datasets": lambda s: s.recovery.draws,
    "dose-linearity": lambda s: s.identities.dose_linearity,
    "additivity": lambda s: s.identities.additivity,
    "order-invariance": lambda s: s.identities.order_invariance,
    "horizon": lambda s: s.horizon.table,
    "sequences": lambda s: s.sequences.table,
    "centrality": lambda s: s.centrality.values,
    "comparison": lambda s: _comparison(s).drop(columns="digits"),
}
_FIGURES = {
    "figure-1": lambda s: plot.workflow(),
    "figure-2a": lambda s: plot.verification(s.verification),
    "figure-2b": lambda s: plot.recovery(s.recovery, paper=True),
    "figure-2c": lambda s: plot.recovery(s.recovery, "top_overlap", paper=True),
    "figure-2d": lambda s: plot.utility_recovery(s.recovery),
    "figure-3a": lambda s: plot.identity(s.identities, "dose_linearity"),
    "figure-3b": lambda s: plot.identity(s.identities, "additivity"),
    "figure-3c": lambda s: plot.horizon(s.horizon),
    "figure-3d": lambda s: plot.centrality(s.centrality),
}


def reproduce(
    out: FilePath,
    *,
    n_draws: int = _PAPER.n_draws,
    n_datasets: int = _PAPER.n_datasets,
    seed: int = _PAPER.seed,
    n_jobs: int = 1,
    progress: bool = False,
) -> Path:
    """Run the paper's study on `paper_system()`, write it to a folder, and return its page.

    The defaults are the paper's settings. The folder is written whole or not at all.
    """
    n_draws, seed = integer(n_draws, "n_draws", 30), integer(seed, "seed", 0)
    n_datasets = checked_count(n_datasets)
    names = [PAGE, *(f"{name}.csv" for name in _TABLES)]
    names += [f"figures/{name}.{kind}" for name in _FIGURES for kind in ("svg", "png")]
    with output_folder(out, names=names) as folder:
        study = _run(n_draws, n_datasets, seed, n_jobs, progress)
        for name, table in _TABLES.items():
            write_csv(table(study), folder / f"{name}.csv")
        figures = {name: save_figure(draw(study), folder, name) for name, draw in _FIGURES.items()}
        ours, theirs = study.recovery.table["spearman"], _PAPER.recovery
        page = render(
            "reproduce.html",
            study=study,
            paper=_PAPER,
            figures=figures,
            inside=int(ours.between(theirs["spearman_low"], theirs["spearman_high"]).sum()),
            outside=_outside(study.recovery),
            sections=_sections(_comparison(study)),
            table_3=_table_3(study.recovery),
            top_five=_top_five(study.scores),
            n_datasets=n_datasets,
            seed=seed,
            versions={name: installed(name) for name in ("numpy", "scipy", "pandas")},
        )
        (folder / PAGE).write_text(page, encoding="utf-8")
    return Path(out).expanduser() / PAGE


def _run(n_draws: int, n_datasets: int, seed: int, n_jobs: int, progress: bool) -> _Study:
    model = paper_system()
    scores = score(model)
    shared: dict[str, Any] = {"n_jobs": n_jobs, "progress": progress}
    top_eight = scores.table.index[:8]
    return _Study(
        scores,
        simulate.verify(model, n_draws=n_draws, rng=seed, **shared),
        simulate.recovery(
            model,
            sizes=list(_PAPER.recovery.index),
            n_datasets=n_datasets,
            penalty=_PAPER.penalty,
            rng=seed,
            **shared,
        ),
        check_identities(model),
        horizon_profile(model, steps=4, stationary=True),
        best_sequence(model, 2, candidates=top_eight, stationary=True),
        compare_centrality(model),
    )


def _comparison(study: _Study) -> pd.DataFrame:
    """Every result that the paper states, with ours. `digits` is how finely to show it."""
    check, table = study.verification, study.verification.table
    deviations = study.identities.table["largest_deviation"]
    efficacy, search = study.horizon.efficacy, study.sequences
    later = np.array([efficacy.loc[4], study.horizon.utility])
    sections: dict[str, list[tuple[str, Any, Any, int]]] = {
        "verification": _beside(
            {
                "Largest discrepancy in any outcome (SDs)": check.max_discrepancy,
                "Largest discrepancy in efficacy (SDs)": np.abs(
                    table["analytical"] - table["simulated"]
                ).max(),
                "Correlation of the two efficacies": check.correlation,
            },
            _PAPER.verification,
            5,
        ),
        "recovery": [
            (f"{_WORDS[m]}, n = {n:,}", study.recovery.table.loc[n, m], theirs, 2)
            for m in MEASURES
            for n, theirs in _PAPER.recovery[m].items()
        ],
        "breadth": _beside(
            {f"Breadth, n = {n:,}": v for n, v in study.recovery.utilities["breadth"].items()},
            _PAPER.breadth,
        ),
        "identities": _beside(
            {
                "Largest departure from dose linearity (SDs)": deviations["dose_linearity"],
                "Largest departure from additivity (SDs)": deviations["additivity"],
            },
            _PAPER.identities,
        ),
        "waves": _beside(
            zip(
                [f"Rank correlation, one step with {w}" for w in ("four", "the discounted sum")],
                spearman(efficacy.loc[1].to_numpy(), later),
                strict=True,
            ),
            _PAPER.horizon,
        )
        + _beside(
            {f"Best target at step {t}": efficacy.loc[t].idxmax() for t in _PAPER.leaders.index},
            _PAPER.leaders,
        ),
        "sequences": _beside(
            {
                "Best two-step sequence": ", ".join(search.sequence),
                "Its utility": search.utility,
                "Utility of the reverse order": search.utility - search.order_sensitivity,
                "Order sensitivity": search.order_sensitivity,
            },
            [_PAPER.sequence.index[0], *_PAPER.sequence, _PAPER.order_sensitivity],
            3,
        ),
        "centrality": [
            (f"{_WORDS[name]}: {words}", study.centrality.table.loc[name, m], theirs, 2)
            for m, words in {
                "spearman": "rank correlation",
                "top_overlap": "top five shared",
            }.items()
            for name, theirs in _PAPER.centrality[m].items()
        ],
    }
    rows = [(section, *row) for section, own in sections.items() for row in own]
    return pd.DataFrame(rows, columns=["section", "result", "ours", "paper", "digits"])


def _beside(ours: Any, theirs: Any, digits: int = 2) -> list[tuple[str, Any, Any, int]]:
    pairs = zip(dict(ours).items(), theirs, strict=True)
    return [(name, value, other, digits) for (name, value), other in pairs]


def _sections(comparison: pd.DataFrame) -> dict[Any, pd.DataFrame]:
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
        for section, own in comparison.groupby("section")
    }


def _table_3(recovery: Recovery) -> pd.DataFrame:
    def interval(table: pd.DataFrame, n: int, m: str) -> str:
        return "{:.2f} ({:.2f}–{:.2f})".format(*table.loc[n, [m, f"{m}_low", f"{m}_high"]])

    rows = [
        (_WORDS[m], n, interval(recovery.table, n, m), interval(_PAPER.recovery, n, m))
        for m in MEASURES
        for n in recovery.table.index
    ]
    return pd.DataFrame(rows, columns=["Measure", "People", "Ours", "The paper's"])


def _outside(recovery: Recovery) -> list[str]:
    """Our medians that fall outside the paper's intervals."""
    return [
        f"{_WORDS[m]} at n = {n:,}"
        for m in MEASURES
        for n, row in _PAPER.recovery.iterrows()
        if not row[f"{m}_low"] <= round(recovery.table[m][n], 9) <= row[f"{m}_high"]
    ]


def _top_five(scores: Scores) -> pd.DataFrame:
    ours, theirs = scores.table["tvpps"].head(5), _PAPER.top_targets
    columns = {
        "Our target": ours.index,
        "Our tVPPS": ours.to_numpy(),
        "The paper's target": theirs.index,
        "The paper's tVPPS": theirs.to_numpy(),
    }
    return pd.DataFrame(columns, pd.RangeIndex(1, 6, name="Place"))

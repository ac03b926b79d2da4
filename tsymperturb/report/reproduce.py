"""The paper's simulation study, run again and written to a folder."""

from pathlib import Path
from typing import Any

from .. import plot, simulate
from ..core.arguments import integer
from ..core.spreadsheet import write_csv
from ..core.stored import FilePath
from ..datasets import paper_system
from ..scoring.centrality import compare_centrality
from ..scoring.score import score
from ..simulate.experiments.replication import checked_count
from ..strategy.identities import check_identities
from ..strategy.sequences import best_sequence
from ..strategy.waves import horizon_profile
from . import beside_paper
from .beside_paper import PAPER, Study
from .folder import output_folder
from .page import installed, render, save_figure

PAGE = "report.html"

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
    "comparison": lambda s: beside_paper.comparison(s).drop(columns="digits"),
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
    n_draws: int = PAPER.n_draws,
    n_datasets: int = PAPER.n_datasets,
    seed: int = PAPER.seed,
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
        ours, theirs = study.recovery.table["spearman"], PAPER.recovery
        page = render(
            "reproduce.html",
            study=study,
            paper=PAPER,
            figures=figures,
            inside=int(ours.between(theirs["spearman_low"], theirs["spearman_high"]).sum()),
            outside=beside_paper.outside(study.recovery),
            sections=beside_paper.sections(beside_paper.comparison(study)),
            table_3=beside_paper.table_3(study.recovery),
            top_five=beside_paper.top_five(study.scores),
            n_datasets=n_datasets,
            seed=seed,
            versions={name: installed(name) for name in ("numpy", "scipy", "pandas")},
        )
        (folder / PAGE).write_text(page, encoding="utf-8")
    return Path(out).expanduser() / PAGE


def _run(n_draws: int, n_datasets: int, seed: int, n_jobs: int, progress: bool) -> Study:
    model = paper_system()
    scores = score(model)
    shared: dict[str, Any] = {"n_jobs": n_jobs, "progress": progress}
    top_eight = scores.table.index[:8]
    return Study(
        scores,
        simulate.verify(model, n_draws=n_draws, rng=seed, **shared),
        simulate.recovery(
            model,
            sizes=list(PAPER.recovery.index),
            n_datasets=n_datasets,
            penalty=PAPER.penalty,
            rng=seed,
            **shared,
        ),
        check_identities(model),
        horizon_profile(model, steps=4, stationary=True),
        best_sequence(model, 2, candidates=top_eight, stationary=True),
        compare_centrality(model),
    )

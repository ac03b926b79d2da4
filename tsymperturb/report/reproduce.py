"""The paper's simulation study, run again and written to a folder."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .. import simulate
from ..core.arguments import integer
from ..core.stored import FilePath
from ..datasets import paper_system
from ..scoring.centrality import compare_centrality
from ..scoring.score import score
from ..simulate.experiments.replication import checked_count
from ..strategy.identities import check_identities
from ..strategy.sequences import best_sequence
from ..strategy.waves import horizon_profile
from .folder import output_folder
from .publish import FIGURE_FORMATS, PAGE, Formats, publish
from .replication import PAPER, Replication
from .sections.paper import FIGURES, SHEETS, document


def reproduce(
    out: FilePath,
    *,
    n_draws: int = PAPER.n_draws,
    n_datasets: int = PAPER.n_datasets,
    seed: int = PAPER.seed,
    formats: Iterable[str] = (),
    figures: Iterable[str] = FIGURE_FORMATS,
    n_jobs: int = 1,
    progress: bool = False,
) -> Path:
    """Run the paper's study on `paper_system()`, write it to a folder, and return its page.

    The defaults are the paper's settings. `formats` and `figures` are as for `Analysis.write`.
    The folder is written whole or not at all.
    """
    n_draws, seed = integer(n_draws, "n_draws", 30), integer(seed, "seed", 0)
    n_datasets = checked_count(n_datasets)
    chosen = Formats.checked(formats, figures)
    with output_folder(out, names=chosen.file_names(SHEETS, FIGURES)) as folder:
        study = _run(n_draws, n_datasets, seed, n_jobs, progress)
        publish(document(study, n_datasets, seed), folder, chosen, n_jobs=n_jobs, progress=progress)
    return Path(out).expanduser() / PAGE


def _run(n_draws: int, n_datasets: int, seed: int, n_jobs: int, progress: bool) -> Replication:
    model = paper_system()
    scores = score(model)
    shared: dict[str, Any] = {"n_jobs": n_jobs, "progress": progress}
    top_eight = scores.table.index[:8]
    return Replication(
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

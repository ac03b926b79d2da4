"""How well studies of a given size recover a known ranking (the paper's Table 3)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ...core.arguments import Seed, integer
from ...core.errors import InputError
from ...core.parallel import child_seeds
from ...core.results import Result
from ...estimate.estimator import Estimator, Penalty, checked_estimator
from ...model.clpn import CLPN, require_model
from ...scoring.kernels import evaluate
from ...scoring.plan import UTILITIES, Plan, resolve
from . import replication as studies

MEASURES = ("spearman", "top_overlap", "rmse")


@dataclass(frozen=True, repr=False, eq=False)
class Recovery(Result):
    """How closely simulated studies found the true ranking.

    Attributes
    ----------
    table
        For each sample size, the median over the data sets of `spearman` (estimated against true
        tVPPS), `top_overlap` and `rmse` (in tVPPS points). Columns that end in `_low` and `_high`
        hold the 2.5th and 97.5th percentiles.
    utilities
        Sample size by utility: the median Spearman correlation with the true utility.
    draws
        A row for each data set: `n`, the three measures, `best_found` (whether the true best
        target came first) and each utility's correlation.
    truth
        The true tVPPS, best first. As in a fitted model, route capacity uses standardised paths.
    """

    table: pd.DataFrame
    utilities: pd.DataFrame
    draws: pd.DataFrame
    truth: pd.Series
    top: int
    penalty: float | str
    notes: tuple[str, ...]

    def _summary(self) -> tuple[str, pd.DataFrame]:
        return (
            f"Recovery of tVPPS in {len(self.draws) // len(self.table)} data sets at each size "
            f"(penalty {self.penalty}; top {self.top}): medians and 95% Monte Carlo intervals"
        ), self.table


def recovery(
    model: CLPN,
    plan: Plan | None = None,
    *,
    sizes: int | Sequence[int] = (250, 500, 1000),
    n_datasets: int = 200,
    penalty: Penalty = "scaled",
    top: int = 5,
    rng: Seed = None,
    n_jobs: int = 1,
    progress: bool = False,
) -> Recovery:
    """Take a model as the truth, simulate studies of it, and see how well each finds its ranking.

    Every data set is standardised, fitted, perturbed, scored and ranked from the beginning. The
    data meet all the model's assumptions; `stress_test` breaks them.

    Parameters
    ----------
    model, plan
        The generating system, and how its targets are scored.
    sizes, n_datasets
        The numbers of people, and how many data sets to draw at each.
    penalty
        As for `fit`. The paper uses 0.03.
    top
        How many leading targets `top_overlap` looks at.
    rng
        The seed. Each data set has its own child of it, counted from the smallest size upwards,
        so the result is the same for any `n_jobs`.
    n_jobs, progress
        How many joblib workers to use, and whether to show a progress bar.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> system = tsp.datasets.paper_system()
    >>> result = tsp.simulate.recovery(system, sizes=[100, 1000], n_datasets=20, rng=1)
    >>> result.table["spearman"].is_monotonic_increasing
    True
    """
    estimator = checked_estimator(penalty)
    *_, result = growing(model, plan, sizes, n_datasets, estimator, top, rng, n_jobs, progress)
    return result


def growing(
    model: CLPN,
    plan: Plan | None,
    sizes: int | Sequence[int],
    n_datasets: int,
    estimator: Estimator,
    top: int,
    rng: Seed,
    n_jobs: int,
    progress: bool,
) -> Iterator[Recovery]:
    """The recovery so far after each size, so that a search can stop early."""
    require_model(model)
    design = resolve(plan, model)
    sizes = studies.checked_sizes(sizes, 2 * len(model.symptoms), [estimator])
    count, top = studies.checked_count(n_datasets), min(integer(top, "top"), len(design.names))
    system = studies.true_system(
        model.arrays.B,
        model.arrays.source_mean,
        model.source_sd.to_numpy(),
        model.arrays.outcome_sd,
    )
    truth = evaluate(system, design)
    if (truth.rank == 1).all():
        raise InputError(
            "Every candidate has the same true tVPPS, so there is no ranking to recover. "
            "Give a model and a plan with at least two candidates that differ."
        )
    true_tvpps = pd.Series(truth.tvpps, design.names, name="tvpps")
    seeds, draw = child_seeds(rng, len(sizes) * count), partial(studies.model_rows, model)
    frames, notes = [], []
    for k, n in enumerate(sizes):
        own = seeds[k * count : (k + 1) * count]
        found = studies.run_studies(
            draw, n, own, estimator, design, n_jobs=n_jobs, progress=progress
        )
        frame = pd.DataFrame({"n": n, **studies.agreement(found.tvpps, truth.tvpps, top)})
        frame[list(UTILITIES)] = studies.rank_agreement(found.utilities.mT, truth.utilities.T)
        frames.append(frame)
        notes += studies.study_notes(found, f"n = {n:,}")
        draws = pd.concat(frames, ignore_index=True)
        yield Recovery(
            table=_medians(draws),
            utilities=draws.groupby("n")[list(UTILITIES)].median(),
            draws=draws,
            truth=true_tvpps.iloc[np.argsort(truth.rank, kind="stable")],
            top=top,
            penalty=estimator.label,
            notes=tuple(notes),
        )


def _medians(draws: pd.DataFrame) -> pd.DataFrame:
    by_size, ends = draws.groupby("n"), {"": 0.5, "_low": 0.025, "_high": 0.975}
    return pd.DataFrame(
        {m + end: by_size[m].quantile(share) for m in MEASURES for end, share in ends.items()}
    )

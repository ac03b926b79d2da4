"""Simulate many studies, analyse each from the beginning, and compare it with a truth."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...core.arguments import Array, integer
from ...core.errors import InputError
from ...core.limits import MAX_KEPT_VALUES, MAX_RESAMPLES, refuse_above
from ...core.parallel import chunk_sizes, run
from ...core.ranks import ranks, spearman, top_overlap
from ...estimate.batch import fit_rows, working_values
from ...estimate.cross_validation import N_FOLDS
from ...estimate.estimator import Estimator
from ...estimate.rows import FEWEST_PEOPLE
from ...model import moments
from ...model.clpn import CLPN
from ...scoring.kernels import evaluate
from ...scoring.plan import Design

Draw: TypeAlias = Callable[[int, np.random.Generator], Array]
"""From a number of people and a generator to the rows that `fit_rows` takes."""


class Studies(NamedTuple):
    """What is kept of each simulated study, along the first axis."""

    tvpps: Array
    utilities: Array
    constant: Array
    """Whether some item did not vary."""
    solved: Array
    complete: Array
    """How many people had every answer."""


def model_rows(model: CLPN, n: int, random: np.random.Generator) -> Array:
    """The rows of `model.sample(n)`, with any covariates between the waves."""
    panel = model.sample(n, rng=random)
    return np.hstack([panel.values[:, 0], panel.covariates.to_numpy(), panel.values[:, 1]])


def true_system(B: Array, mean: Array, source_sd: Array, outcome_sd: Array) -> moments.System:
    """What a perfect fit would give, which puts route capacity on the standardised scale."""
    return moments.System(B, mean, outcome_sd, moments.standard_units(B, source_sd, outcome_sd))


def checked_sizes(sizes: Any, columns: int, estimators: Iterable[Estimator]) -> list[int]:
    """One sample size or several, in rising order, each large enough to be fitted."""
    fewest = 2 * N_FOLDS if any(e.cross_validated for e in estimators) else FEWEST_PEOPLE
    given = sizes if np.ndim(sizes) else [sizes]
    checked = sorted({integer(n, "Each of sizes", fewest) for n in given})
    if not checked:
        raise InputError("sizes is empty. Give at least one sample size, such as sizes=[500].")
    # A fit holds several copies of its rows.
    refuse_above(
        checked[-1] * columns, MAX_KEPT_VALUES // 10, "Scores in one study", "Use smaller sizes."
    )
    return checked


def checked_count(n_datasets: Any) -> int:
    """How many studies to simulate for each condition."""
    count = integer(n_datasets, "n_datasets")
    refuse_above(count, MAX_RESAMPLES, "Data sets", "200 are enough for most purposes.")
    return count


def run_studies(
    draw: Draw,
    n: int,
    seeds: Sequence[np.random.SeedSequence],
    estimator: Estimator,
    design: Design,
    *,
    n_jobs: int = 1,
    progress: bool = False,
) -> Studies:
    """One study of `n` people from each seed: drawn, standardised, fitted, scored and ranked."""
    columns = 2 * len(design.anchors)
    sizes = chunk_sizes(len(seeds), working_values(n * columns, columns))
    jobs = [seeds[end - size : end] for size, end in zip(sizes, np.cumsum(sizes), strict=True)]
    work = partial(_chunk, draw, n, estimator, design)
    chunks = run(work, jobs, n_jobs=n_jobs, progress=f"Studies of {n:,}" if progress else "")
    return Studies(*map(np.concatenate, zip(*chunks, strict=True)))


def _chunk(
    draw: Draw,
    n: int,
    estimator: Estimator,
    design: Design,
    seeds: Sequence[np.random.SeedSequence],
) -> Studies:
    randoms = [np.random.default_rng(seed) for seed in seeds]
    values = np.stack([draw(n, random) for random in randoms])
    fits = fit_rows(values, len(design.anchors), estimator, rng=randoms[0])
    scores = evaluate(fits.system, design)
    complete = (~np.isnan(values).any(axis=-1)).sum(axis=-1)
    constant = np.asarray(fits.constant.any(axis=-1))
    return Studies(scores.tvpps, scores.utilities, constant, fits.solved, complete)


def agreement(estimate: Array, truth: Array, top: int) -> dict[str, Array]:
    """How well each row of estimated tVPPS matches the true one."""
    first = ranks(estimate) == 1
    return {
        "spearman": rank_agreement(estimate, truth),
        "top_overlap": top_overlap(estimate, truth, top),
        "rmse": rmse(estimate, truth),
        "best_found": (first & (ranks(truth) == 1)).sum(axis=-1) / first.sum(axis=-1),
    }


def rank_agreement(estimate: Array, truth: Array) -> Array:
    """Spearman's correlation, in which an estimate that ties every target recovers nothing.

    It is NaN only if the truth itself has no order.
    """
    return np.nan_to_num(spearman(estimate, truth)) * spearman(truth, truth)


def rmse(first: Array, second: Array) -> Array:
    """The root mean squared difference along the last axis."""
    return np.sqrt(((first - second) ** 2).mean(axis=-1))


def study_notes(studies: Studies, where: str) -> list[str]:
    """Say which studies were troubled. None is ever left out."""
    troubles = {
        "an item did not vary, so its paths are zero": studies.constant,
        "the estimation did not settle on one answer": ~studies.solved,
        "every target tied, which counts as a correlation of 0": (ranks(studies.tvpps) == 1).all(1),
    }
    return [
        f"In {flags.sum()} of {len(flags)} studies ({where}) {trouble}. They were kept."
        for trouble, flags in troubles.items()
        if flags.any()
    ]

"""Draw people with replacement and repeat the whole analysis, a chunk of resamples at a time."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..core.arguments import Array, Seed
from ..core.limits import MAX_KEPT_VALUES, MAX_RESAMPLES, refuse_above
from ..core.parallel import child_seeds, chunk_sizes, run
from ..estimate.batch import fit_rows, working_values
from ..estimate.estimator import Estimator
from ..estimate.rows import Rows
from ..scoring.kernels import evaluate
from ..scoring.plan import UTILITIES, Design


class Draws(NamedTuple):
    """What is kept of each resample, along the first axis."""

    rank: Array
    tvpps: Array
    utilities: Array
    B: Array
    """In the data's own units and in single precision: these are most of the memory."""
    constant: Array
    solved: Array


def refuse_too_many(n_resamples: int, p: int, design: Design) -> None:
    """Refuse, before any work, a bootstrap whose draws would be too many to keep."""
    refuse_above(n_resamples, MAX_RESAMPLES, "Resamples", "1,000 are enough for most studies.")
    each = p**2 + len(design.names) * (len(UTILITIES) + 2)
    refuse_above(
        n_resamples * each,
        MAX_KEPT_VALUES,
        f"Values to keep for {n_resamples:,} resamples of {p} symptoms",
        f"Use at most {MAX_KEPT_VALUES // each:,} resamples, or fewer symptoms.",
    )


def resample_counts(n: int, size: int, rng: np.random.Generator) -> Array:
    """How often each of `n` people is drawn, in each of `size` resamples."""
    drawn = rng.integers(n, size=(size, n)) + n * np.arange(size)[:, None]
    return np.bincount(drawn.ravel(), minlength=size * n).reshape(size, n)


def resample(
    rows: Rows,
    estimator: Estimator,
    design: Design,
    n_resamples: int,
    *,
    rng: Seed,
    n_jobs: int = 1,
    progress: bool = False,
) -> Draws:
    """Standardise, estimate, perturb, score and rank each resample afresh."""
    sizes = chunk_sizes(n_resamples, working_values(*rows.values.shape))
    jobs = list(zip(sizes, child_seeds(rng, len(sizes)), strict=True))
    work = partial(_chunk, rows.values, rows.n_symptoms, estimator, design)
    kept: list[Array] = []
    start = 0
    for chunk in run(work, jobs, n_jobs=n_jobs, progress="Resampling" if progress else ""):
        kept = kept or [np.empty((n_resamples, *part.shape[1:]), part.dtype) for part in chunk]
        for whole, part in zip(kept, chunk, strict=True):
            whole[start : start + len(part)] = part
        start += len(chunk.rank)
    return Draws(*kept)


def _chunk(
    values: Array,
    p: int,
    estimator: Estimator,
    design: Design,
    job: tuple[int, np.random.SeedSequence],
) -> Draws:
    size, rng = job[0], np.random.default_rng(job[1])
    fits = fit_rows(values, p, estimator, weights=resample_counts(len(values), size, rng), rng=rng)
    scores = evaluate(fits.system, design)
    B = fits.system.B.astype(np.float32)
    return Draws(scores.rank, scores.tvpps, scores.utilities, B, fits.constant, fits.solved)

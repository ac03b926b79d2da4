"""Case-dropping stability of tVPPS and the centralities, and the CS coefficient."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ..core.arguments import Array, Seed, flag, integer
from ..core.errors import InputError, listing
from ..core.limits import MAX_RESAMPLES, refuse_above
from ..core.parallel import child_seeds, chunk_sizes, run
from ..core.ranks import pearson
from ..core.results import Result
from ..data.panel import Panel
from ..estimate.batch import fit_rows, working_values
from ..estimate.estimator import Estimator, Penalty, checked_estimator
from ..estimate.fit import fit_model
from ..estimate.rows import pair_rows
from ..model.moments import System
from ..scoring.kernels import evaluate, out_expected_influence, out_strength
from ..scoring.plan import Design, Plan, resolve
from ..scoring.score import score

DROPPED = np.linspace(0.05, 0.75, 10)
CORRELATION = 0.7
CERTAINTY = 0.95
LEAST_CS, PREFERRED_CS = 0.25, 0.5
MEASURES = ("tvpps", "out_strength", "out_expected_influence")
_FEWEST_CANDIDATES = 3


@dataclass(frozen=True, repr=False, eq=False)
class Stability(Result):
    """How well smaller samples reproduce the full sample's scores.

    Attributes
    ----------
    cs
        The CS coefficient of `tvpps`, `out_strength` and `out_expected_influence`: the largest
        share dropped at which more than 95% of subsamples correlate above 0.7 with the full
        sample, or 0 if there is none.
    table
        By share `dropped`: how many `people` remain and, for each measure, the share of
        subsamples that correlate above 0.7.
    correlations
        Each subsample's Pearson correlation with the full sample, indexed by `dropped` and
        `subsample`, with a column for each measure. It is NaN where a measure is constant.
    """

    cs: pd.Series
    table: pd.DataFrame
    correlations: pd.DataFrame
    _troubles: tuple[str, ...]
    """What befell any subsamples."""
    _fit_notes: tuple[str, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        """The CS coefficients, what befell any subsamples, and the notes of the fit."""
        each = listing(f"{name} {value:.2f}" for name, value in self.cs.items())
        summary = (
            f"CS coefficients: {each}. By convention {LEAST_CS} is the least that is accepted, "
            f"and {PREFERRED_CS} is preferred."
        )
        return (summary, *self._troubles, *self._fit_notes)

    def _summary(self) -> tuple[str, pd.DataFrame]:
        heading = f"Share of subsamples that correlate above {CORRELATION} with the full sample"
        return heading, self.table.rename(index="{:.0%}".format)


def stability(
    panel: Panel,
    plan: Plan | None = None,
    *,
    waves: Sequence[Hashable] | None = None,
    penalty: Penalty = "scaled",
    missing: str = "complete",
    diagonal: bool = True,
    n_resamples: int = 1000,
    rng: Seed = None,
    n_jobs: int = 1,
    progress: bool = False,
) -> Stability:
    """Drop 5% to 75% of the people, repeat the analysis, and compare it with the full sample's.

    The CS coefficient is defined as in the R package bootnet, where 0.25 is the least that is
    accepted and 0.5 is preferred. All three measures are compared across the plan's candidates.
    A stable ranking need not be a right one: persistence and means alone can hold it in place.

    Parameters
    ----------
    panel, waves, penalty, missing
        As for `fit`. A penalty that depends on the data is chosen anew in each subsample.
    plan
        As for `score`.
    diagonal
        As for `centrality`.
    n_resamples
        The subsamples in all, divided evenly among the ten shares dropped.
    rng, n_jobs, progress
        As for `bootstrap`.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> panel = tsp.datasets.paper_system().sample(1000, rng=1)
    >>> bool(tsp.stability(panel, n_resamples=200, rng=1).cs["tvpps"] > 0.5)
    True
    """
    estimator = checked_estimator(penalty, missing)
    diagonal = flag(diagonal, "diagonal")
    n_resamples = integer(n_resamples, "n_resamples", len(DROPPED))
    refuse_above(n_resamples, MAX_RESAMPLES, "Subsamples", "1,000 are enough for most studies.")
    rows = pair_rows(panel, waves, estimator)
    design = resolve(plan, panel)
    if len(design.names) < _FEWEST_CANDIDATES:
        raise InputError(
            f"Stability is a correlation across candidates, so it needs at least "
            f"{_FEWEST_CANDIDATES}; got {listing(design.names)}. Rely on the bootstrap instead."
        )
    scores = score(fit_model(panel, rows, estimator, rng), plan)
    full = _measures(scores.model.arrays.system, design, diagonal)

    counts = (n_resamples + np.arange(len(DROPPED))) // len(DROPPED)
    people = np.round(len(rows.values) * (1 - DROPPED)).astype(int)
    sizes = chunk_sizes(n_resamples, working_values(*rows.values.shape))
    kept = np.split(np.repeat(people, counts), np.cumsum(sizes)[:-1])
    jobs = list(zip(kept, child_seeds(rng, len(sizes)), strict=True))
    work = partial(_chunk, rows.values, rows.n_symptoms, estimator, design, diagonal, full)
    chunks = run(work, jobs, n_jobs=n_jobs, progress="Dropping cases" if progress else "")
    drawn, constant, solved = map(np.concatenate, zip(*chunks, strict=True))

    index = pd.MultiIndex.from_arrays(
        [np.repeat(DROPPED, counts), range(n_resamples)], names=["dropped", "subsample"]
    )
    correlations = pd.DataFrame(drawn, index, pd.Index(MEASURES, name="measure"))
    table = (correlations > CORRELATION).groupby("dropped").mean()
    cs = cs_coefficient(table)
    table.insert(0, "people", people)
    troubles = _troubles(correlations, pd.Series(constant.sum(axis=0), rows.columns), solved)
    return Stability(cs, table, correlations, tuple(troubles), scores.model.notes)


def cs_coefficient(passing: pd.DataFrame) -> pd.Series:
    """For each column, the largest share dropped (the index) at which over 95% pass."""
    return (passing > CERTAINTY).mul(passing.index.to_numpy(), axis=0).max().rename("cs")


def _measures(system: System, design: Design, diagonal: bool) -> Array:
    """[..., measure, candidate]."""
    central = [
        measure(system.estimated_B, diagonal)[..., design.candidates]
        for measure in (out_strength, out_expected_influence)
    ]
    return np.stack([evaluate(system, design).tvpps, *central], axis=-2)


def _chunk(
    values: Array,
    p: int,
    estimator: Estimator,
    design: Design,
    diagonal: bool,
    full: Array,
    job: tuple[Array, np.random.SeedSequence],
) -> tuple[Array, Array, Array]:
    people, rng = job[0], np.random.default_rng(job[1])
    kept = rng.permuted(np.arange(len(values)) < people[:, None], axis=1)
    fits = fit_rows(values, p, estimator, weights=kept.astype(float), rng=rng)
    return pearson(_measures(fits.system, design, diagonal), full), fits.constant, fits.solved


def _troubles(correlations: pd.DataFrame, constant: pd.Series, solved: Array) -> list[str]:
    total, notes = len(solved), []
    if len(constant := constant[constant > 0]):
        notes.append(
            "Some variables did not vary in some subsamples: "
            f"{listing(f'{name} in {count} of {total}' for name, count in constant.items())}. "
            "Those subsamples were kept, with the variable's paths set to zero."
        )
    if unsolved := int((~solved).sum()):
        notes.append(
            f"In {unsolved} of {total} subsamples the estimation had no single answer. They were "
            "kept, with approximate paths."
        )
    undefined = correlations.isna().sum()
    if len(undefined := undefined[undefined > 0]):
        notes.append(
            "A measure that is the same for every candidate has no correlation, and counts as "
            f"unstable: {listing(f'{name} in {n} of {total}' for name, n in undefined.items())}."
        )
    if total < 50 * len(DROPPED):
        notes.append(f"{total} subsamples are few for a CS coefficient. Draw more.")
    return notes

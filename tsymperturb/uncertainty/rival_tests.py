"""The test of each rival on a sample: which rows, which scores and which kind of draws."""

from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arguments import Array, Seed
from ..core.parallel import child_seeds
from ..estimate.estimators.severity import FEWEST_SYMPTOMS
from ..estimate.sample import Sample
from .held_out import checked_rows
from .permutation import p_values, permutation_statistics, too_sparse, usable
from .rival_sums import FEWEST_IN_A_FACTOR, between_sums, within_sums
from .rivals import LEVEL
from .sign_flips import People, Sums, flip_statistics, power

FEWEST_FOR_A_TRANSITION = 10


class Draws(NamedTuple):
    """How many permutations or sign flips to draw, and where."""

    size: int = 999
    n_jobs: int = 1
    progress: bool = False


class Evidence(NamedTuple):
    """Each outcome's statistic in the data [outcome] and under the rival [draw, outcome]."""

    observed: Array
    null: Array
    power: float
    permuted: bool = False
    """Whether the draws are permutations, not sign flips."""

    @property
    def p_value(self) -> float:
        return float(p_values(self.observed.mean(), self.null.mean(axis=1)))


def against_persistence(sample: Sample, missing: str, draws: Draws, rng: Seed) -> Evidence:
    """Permute residuals where people are exchangeable, and otherwise flip signs.

    With rare answers, permutations fire too often if the items are independent, and flips if they
    are not. Both are then drawn, and the weaker evidence counts.
    """
    p, rows = sample.n_symptoms, checked_rows(sample, missing)
    if len(rows) > 1 or sample.clusters is not None or np.ptp(sample.weights):
        return against_severity(sample, missing, [], draws, rng)
    observed, null = permutation_statistics(
        rows[0], p, draws.size, rng=rng, n_jobs=draws.n_jobs, progress=draws.progress
    )
    source = np.random.default_rng(child_seeds(rng, 1)[0])
    sums = _between(sample, missing, [], People.of(sample, source))
    found = [Evidence(observed, null, power(sums, LEVEL, source), permuted=True)]
    if too_sparse(rows[0], p):
        found.append(_flipped(sums, draws, source, source))
    return max(found, key=lambda evidence: evidence.p_value)


def against_severity(
    sample: Sample, missing: str, factors: list[Array], draws: Draws, rng: Seed
) -> Evidence:
    """Hold a score for each list of items fixed, as well as each outcome's own earlier score."""
    dealing, flipping = child_seeds(rng, 2)
    source = np.random.default_rng(dealing)
    sums = _between(sample, missing, factors, People.of(sample, source))
    # Without scores this is the test of persistence, whose table speaks of each outcome alone.
    return _flipped(sums.sharpened() if factors else sums, draws, flipping, source)


def against_traits(sample: Sample, missing: str, draws: Draws, rng: Seed) -> Evidence:
    """Test every three waves in a row that enough people attended, as `in_a_row` finds them."""
    dealing, flipping = child_seeds(rng, 2)
    source, p = np.random.default_rng(dealing), sample.n_symptoms
    people, rows = People.of(sample, source), checked_rows(sample, missing)[1:]
    beyond = p >= FEWEST_SYMPTOMS
    sums = _added(
        within_sums(sample.scores[used, t], rows[t, used], p, people.take(used), beyond)
        for t, used in enumerate(in_a_row(sample, missing))
        if used.any()
    )
    return _flipped(sums, draws, flipping, source)


def in_a_row(sample: Sample, missing: str) -> Array:
    """[first of three waves, person]: who can be used; nobody, where too few can."""
    pairs = usable(checked_rows(sample, missing), sample.n_symptoms)
    used = np.asarray((pairs[:-1] & pairs[1:]).any(axis=-1))
    return used & (used.sum(axis=1, keepdims=True) >= FEWEST_FOR_A_TRANSITION + sample.n_covariates)


def factors_of(modules: pd.Series) -> list[Array]:
    """The items of each severity score: each large enough module, or else all the items.

    If only some modules are large enough, a score of all the items speaks for the rest.
    """
    p, codes = len(modules), pd.factorize(modules)[0]
    if p < FEWEST_SYMPTOMS:
        return []
    groups = [np.flatnonzero(codes == code) for code in np.unique(codes)]
    factors = [items for items in groups if len(items) >= FEWEST_IN_A_FACTOR]
    factors += [np.arange(p)] * (len(factors) < len(groups))
    # Each score takes up one source, and an outcome needs some left to be tested on.
    return factors if p - len(factors) >= FEWEST_SYMPTOMS - 1 else [np.arange(p)]


def _between(sample: Sample, missing: str, factors: list[Array], people: People) -> Sums:
    p, rows = sample.n_symptoms, checked_rows(sample, missing)
    return _added(
        between_sums(values[used], p, people.take(used), factors)
        for values in rows
        if (used := np.flatnonzero(usable(values, p).any(axis=1))).size
    )


def _added(parts: Iterable[Sums]) -> Sums:
    return reduce(Sums.plus, parts)


def _flipped(sums: Sums, draws: Draws, seed: Seed, source: np.random.Generator) -> Evidence:
    observed, null = flip_statistics(
        sums, draws.size, rng=seed, n_jobs=draws.n_jobs, progress=draws.progress
    )
    return Evidence(observed, null, power(sums, LEVEL, source))

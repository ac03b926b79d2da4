"""How well each rival predicts people who were not used to fit it, with and without paths."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..core.arguments import Array, Seed
from ..core.parallel import child_seeds, run
from ..estimate.estimators import Estimator, fit_all
from ..estimate.moments.products import NO_VARIANCE, rescaled
from ..estimate.penalties.cross_validation import N_FOLDS
from ..estimate.sample import Sample
from ..estimate.transitions import transition_rows
from .permutation import usable

Job = tuple[Array, np.random.SeedSequence]


class HeldOut(NamedTuple):
    r2: Array
    """[estimator, outcome]; NaN for an outcome that does not vary."""
    unsolved: int
    """In how many folds the first estimator had no single answer."""


def held_out_r2(
    sample: Sample, estimators: Sequence[Estimator], *, rng: Seed, n_jobs: int, progress: bool
) -> HeldOut:
    """Each estimator's R² in the same ten folds, over all the sample's transitions."""
    work = partial(_fold_errors, sample, estimators)
    return _cross_validated(sample, estimators[0].missing, work, rng, n_jobs, progress)


def held_out_r2_of_traits(
    sample: Sample, estimator: Estimator, *, rng: Seed, n_jobs: int, progress: bool
) -> HeldOut:
    """The R² of `estimator` and of its baseline, when each outcome's own history is known too.

    The history is the mean of a symptom's scores before its last one, and stands in for the trait.
    Only the third and later waves have one.
    """
    scores = sample.scores - _wave_means(sample.scores, sample.weights)
    seen = np.cumsum(~np.isnan(scores), axis=1)[:, :-2]
    history = np.nancumsum(scores, axis=1)[:, :-2] / np.maximum(seen, 1)
    n, transitions, p = history.shape
    person = np.repeat(np.arange(n), transitions)
    pairs = np.stack([scores[:, 1:-1], scores[:, 2:]], axis=2).reshape(-1, 2, p)
    # A person's transitions become rows of their own, which stay in one fold.
    stacked = replace(sample.take(person), scores=pairs, clusters=sample.units[person])
    work = partial(_trait_errors, stacked, history.reshape(-1, p), estimator)
    return _cross_validated(stacked, estimator.missing, work, rng, n_jobs, progress)


def checked_rows(sample: Sample, missing: str) -> Array:
    """The sample's `transition_rows`; one that `missing` rules out is all NaN."""
    rows = transition_rows(sample)
    if missing == "complete":
        rows[np.isnan(rows).any(axis=-1)] = np.nan
    return rows


def _cross_validated(
    sample: Sample,
    missing: str,
    work: Callable[[Job], tuple[Array, bool]],
    rng: Seed,
    n_jobs: int,
    progress: bool,
) -> HeldOut:
    dealing, *seeds = child_seeds(rng, N_FOLDS + 1)
    folds = sample.folds(N_FOLDS, np.random.default_rng(dealing))
    jobs = [(folds == fold, seed) for fold, seed in enumerate(seeds)]
    done = run(work, jobs, n_jobs=n_jobs, progress=progress, name="Cross-validating")
    errors, solved = zip(*done, strict=True)
    outcomes = _outcomes(sample, missing)
    total = _squares(outcomes - _wave_means(outcomes, sample.weights), sample)
    varies = total > NO_VARIANCE * rescaled(sample.scores[:, -1])[2] ** 2
    r2 = 1 - np.sum(errors, axis=0) / np.where(varies, total, np.nan)
    return HeldOut(r2, N_FOLDS - sum(solved))


def _fold_errors(sample: Sample, estimators: Sequence[Estimator], job: Job) -> tuple[Array, bool]:
    held_out, seed = job
    new, fitted = sample.take(held_out), fit_all(estimators, sample.take(~held_out), seed)
    outcomes = _outcomes(new, estimators[0].missing)
    errors = np.array([_squares(outcomes - fits.predict(new), new) for fits in fitted])
    return errors * _mean_weight(new) / _mean_weight(sample), bool(fitted[0].solved)


def _trait_errors(
    sample: Sample, history: Array, estimator: Estimator, job: Job
) -> tuple[Array, bool]:
    """Take the history's part out of each outcome, and leave the rest to the estimator."""
    last, later = sample.scores[:, 0], _outcomes(sample, estimator.missing)[:, 0]
    root = np.sqrt(sample.weights * ~job[0])[:, None] * ~np.isnan(later)
    last, past, outcome = (root * np.nan_to_num(part) for part in (last, history, later))
    news = past - last * _slope(past, last)
    adjusted = sample.scores.copy()
    adjusted[:, 1] -= history * _slope(outcome, news)
    return _fold_errors(replace(sample, scores=adjusted), [estimator, estimator.baseline()], job)


def _slope(outcomes: Array, predictors: Array) -> Array:
    size = (predictors**2).sum(axis=0)
    return (outcomes * predictors).sum(axis=0) / np.where(size > 0, size, np.inf)


def _outcomes(sample: Sample, missing: str) -> Array:
    """[person, transition, outcome]: the later scores that are checked, and otherwise NaN."""
    p, rows = sample.n_symptoms, checked_rows(sample, missing)
    return np.where(usable(rows, p), rows[..., -p:], np.nan).swapaxes(0, 1)


def _wave_means(scores: Array, weights: Array) -> Array:
    people = np.tensordot(weights, ~np.isnan(scores), 1)
    return np.tensordot(weights, np.nan_to_num(scores), 1) / np.where(people > 0, people, np.inf)


def _squares(errors: Array, sample: Sample) -> Array:
    return sample.weights @ np.nansum(errors**2, axis=1)


def _mean_weight(sample: Sample) -> float:
    """`Sample.weights` have mean 1 in every fold, so a fold's errors need its own mean back."""
    return 1.0 if sample.survey_weights is None else float(sample.survey_weights.mean())

"""The sums that each rival says are zero: what it leaves of an outcome, times another symptom.

`values` is people by columns, as in `estimate`: the earlier symptoms, the covariates and the
later symptoms, with NaN for a gap.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..core.arguments import Array
from ..estimate.moments.products import NO_VARIANCE, correlations, rescaled
from ..estimate.solvers.factor import one_factor, severity_weights
from .permutation import DEGREE, usable
from .sign_flips import People, Sums

FEWEST_IN_A_FACTOR = 3
_POWERS = np.arange(1, 4)
"""Answers level off at both ends of their scale, so they follow severity along a cubic."""
_SWEEPS = 20


class _Score(NamedTuple):
    """A severity score of some items."""

    items: Array
    weights: Array
    errors: Array
    """[block, item]: how far each block moved the items' weights."""


def between_sums(values: Array, p: int, people: People, factors: Sequence[Array] = ()) -> Sums:
    """The sums for persistence alone, or with a severity score for each list of items.

    The scores' weights are estimates. With few items to a score their error is as large as the
    residuals' own, so each block's terms include what it does to the total through the weights.
    """
    used, standard = usable(values, p), rescaled(values)[0]
    earlier, later = standard[:, :p], np.nan_to_num(standard[:, -p:])
    covariates = np.nan_to_num(standard[:, p:-p])
    scores: list[_Score] = []
    if factors:
        earlier, scores = _severity(standard[:, :-p], p, people, factors)
    earlier, adder = np.nan_to_num(earlier), people.adder()
    curves = [
        np.vander(earlier[:, score.items] @ score.weights, len(_POWERS) + 1, increasing=True)
        for score in scores
    ]
    shared = np.hstack([*(curve[:, 1:] for curve in curves), covariates])
    parts = []
    for j in range(p):
        root = np.sqrt(people.weights * used[:, j])[:, None]
        given = root * np.hstack([shared, np.vander(earlier[:, j], DEGREE + 1)])
        whitener = _whitener(given)
        basis, outcome = given @ whitener, root * later[:, [j]]
        sources, fitted = _left(basis, root * earlier), basis.T @ outcome
        part = _sums(sources, outcome - basis @ fitted, sources, basis, root, adder)
        slopes = (whitener @ fitted)[: len(_POWERS) * len(scores)].reshape(-1, len(_POWERS))
        for score, curve, slope in zip(scores, curves, slopes, strict=True):
            steepness = root * (curve[:, :-1] @ (_POWERS * slope))[:, None]
            part.terms[:] -= score.errors @ ((steepness * earlier[:, score.items]).T @ sources)
        parts.append(part)
    return Sums(*map(np.array, zip(*parts, strict=True)))


def within_sums(
    before: Array, values: Array, p: int, people: People, beyond_total: bool = False
) -> Sums:
    """The sums for stable traits and persistence, given the scores one wave `before` the rows'.

    A trait cancels from the change between two waves. So no change predicts what persistence
    leaves of the next score, and no score predicts what it leaves of the next change but one.
    The second of these sums is about twice as noisy as the first, and gets half the weight.
    """
    unit = rescaled(values[:, :p])[2]
    first, second, third = (
        (x - rescaled(x)[1]) / unit for x in (before, values[:, :p], values[:, -p:])
    )
    used = usable(values, p) & ~np.isnan(first)
    covariates = np.nan_to_num(rescaled(values[:, p:-p])[0])
    sums = partial(_instrumented, covariates, used, people, beyond_total)
    change = second - first
    return sums(third, second, change).plus(sums(third - second, change, -first / 2))


def _instrumented(
    covariates: Array,
    used: Array,
    people: People,
    beyond_total: bool,
    outcomes: Array,
    predictors: Array,
    instruments: Array,
) -> Sums:
    """Each outcome's own predictor has an instrument, and the other instruments are the sources.

    Symptoms that rise and fall together would still correct each other's measurement error, unless
    the instruments' total is held fixed too.
    """
    standard, centre, _ = rescaled(instruments)
    total, adder = [np.nan_to_num(standard).mean(axis=1)] * beyond_total, people.adder()
    given = np.column_stack([np.ones(len(used)), covariates, *total])
    outcomes, predictors, instruments = map(
        np.nan_to_num, (outcomes, predictors, instruments - centre)
    )
    parts = []
    for j in range(used.shape[1]):
        root = np.sqrt(people.weights * used[:, j])[:, None]
        basis = root * given @ _whitener(root * given)
        others, earlier = _left(basis, root * instruments), _left(basis, root * predictors)
        outcome, own = _left(basis, root * outcomes[:, [j]]), earlier[:, [j]]
        instrument = others[:, [j]] * np.linalg.pinv(others[:, [j]].T @ own)
        residual = outcome - own @ (instrument.T @ outcome)
        # These sources do not covary with the own predictor, so an error in its slope cancels.
        sources = _cleaned(others - instrument @ (own.T @ others), others)
        parts.append(_sums(sources, residual, earlier, basis, root, adder))
    return Sums(*map(np.array, zip(*parts, strict=True)))


def _sums(
    sources: Array,
    residual: Array,
    earlier: Array,
    basis: Array,
    root: Array,
    adder: sparse.csr_array,
) -> Sums:
    """One outcome's sums. Every column comes multiplied by `root`, the root of the weights."""
    # A fit is drawn towards each of its people, which leaves their residuals too small.
    leverage = np.einsum("nk,nk->n", basis, basis)[:, None]
    restored = residual / np.sqrt(np.maximum(1 - leverage, 1e-6))
    return Sums(
        total=residual[:, 0] @ sources,
        terms=adder @ (restored * sources),
        least_variance=(_noise(restored, sources, basis, root).T @ sources**2).max(axis=0),
        slope=np.einsum("ni,ni->i", sources, earlier),
    )


def _noise(residual: Array, sources: Array, basis: Array, root: Array) -> Array:
    """Each residual's variance by two models: the same for all, or changing with their scores."""
    per_root = np.divide(1, root, where=root > 0, out=np.zeros_like(root))
    level = sources.mean(axis=1, keepdims=True) * per_root
    extra = _left(basis, root * np.hstack([level, level**2]))
    given = np.hstack([basis, extra @ _whitener(extra)])
    uneven = root * np.maximum(given @ (given.T @ (residual**2 * per_root)), 0)
    even = root**2 * (residual**2).sum() / max((root**2).sum(), NO_VARIANCE)
    return np.hstack([even, uneven])


def _whitener(predictors: Array) -> Array:
    """The matrix that turns predictors into orthonormal columns with the same span."""
    sizes, vectors = np.linalg.eigh(predictors.T @ predictors)
    kept = sizes > 1e-11 * sizes[-1]
    return vectors[:, kept] / np.sqrt(sizes[kept])


def _left(basis: Array, columns: Array) -> Array:
    """What least squares on an orthonormal basis leaves of the columns."""
    return _cleaned(columns - basis @ (basis.T @ columns), columns)


def _cleaned(left: Array, whole: Array) -> Array:
    """Zero for a column of which only rounding error is left."""
    left *= np.einsum("ni,ni->i", left, left) > 1e-9 * np.einsum("ni,ni->i", whole, whole)
    return left


def _severity(
    predictors: Array, p: int, people: People, factors: Sequence[Array]
) -> tuple[Array, list[_Score]]:
    """The earlier symptoms with their gaps filled, and the scores with their jackknife errors."""
    seen = ~np.isnan(predictors)
    centred = np.nan_to_num(predictors)
    centred = seen * (
        centred - people.weights @ centred / np.maximum(people.weights @ seen, NO_VARIANCE)
    )
    order = np.argsort(people.blocks, kind="stable")
    members = np.split(order, np.searchsorted(people.blocks[order], np.arange(people.n_blocks)))

    def pairwise(rows: Array) -> Array:
        """Sums of products without each list of members, of which the first is empty."""
        parts = np.array([rows[m].T @ (people.weights[m, None] * rows[m]) for m in members])
        return np.subtract(parts.sum(axis=0), parts, out=parts)

    cov = pairwise(centred) / np.maximum(pairwise(seen.astype(float)), NO_VARIANCE)
    earlier = _filled(centred, seen, cov[0])[:, :p]
    if (between := cov[:, :p, p:]).size:
        inverse = np.linalg.pinv(cov[:, p:, p:], rcond=1e-10, hermitian=True)
        cov = cov[:, :p, :p] - between @ inverse @ between.mT
    correlation, sd, _ = correlations(cov)
    scores = []
    for items in factors:
        own, weights = correlation[:, items[:, None], items], 1 / sd[:, items]
        if _share_a_factor(own[0], len(predictors)):
            weights *= severity_weights(own)
        # Only a score's direction matters, so neither its length nor its sign may count as error.
        weights /= np.maximum(np.linalg.norm(weights, axis=-1, keepdims=True), NO_VARIANCE)
        weights *= np.where(weights @ weights[0] < 0, -1, 1)[:, None]
        scores.append(_Score(items, weights[0], weights[0] - weights[1:]))
    return earlier, scores


def _share_a_factor(correlation: Array, n: int) -> bool:
    """Whether the factor ties three items together, or two in a small module, beyond chance.

    If not, a fitted score is one stray item or pair, and would swallow that item's paths. Equal
    weights then serve.
    """
    loadings = np.sort(np.abs(one_factor(correlation)[0]))[::-1]
    pair = loadings[:2] if len(loadings) <= FEWEST_IN_A_FACTOR + 1 else loadings[1:3]
    return bool(pair.prod() * np.sqrt(n) >= 3)


def _filled(centred: Array, seen: Array, cov: Array) -> Array:
    """Each gap as its regression on the person's other answers.

    A gap left at the mean would put an error into the score, which the other items would seem to
    correct.
    """
    if seen.all():
        return centred
    sizes, vectors = np.linalg.eigh(cov)
    precision = vectors / np.maximum(sizes, 0.05) @ vectors.T
    filled, gaps = centred.copy(), [np.flatnonzero(~column) for column in seen.T]
    for _ in range(_SWEEPS):
        for i, rows in enumerate(gaps):
            filled[rows, i] -= filled[rows] @ precision[i] / precision[i, i]
    return filled

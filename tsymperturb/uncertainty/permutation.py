"""A Freedman-Lane permutation test of "persistence only", on arrays.

The hypothesis is that, once a symptom's own earlier score and the covariates are known, no other
earlier symptom helps to predict it. `values` is people by columns, as in `estimate`.
"""

from functools import partial

import numpy as np

from ..core.arguments import Array, Seed
from ..core.parallel import child_seeds, chunk_sizes, run
from ..core.ranks import TIE
from ..estimate.moments.products import NO_VARIANCE, rescaled

DEGREE = 2
"""Persistence may curve. Were it held straight, a floor would pass for paths from other items."""


def usable(values: Array, p: int) -> Array:
    """People by outcome: who has that symptom at both waves, and every covariate."""
    seen = ~np.isnan(values)
    return seen[:, :p] & seen[:, -p:] & seen[:, p:-p].all(axis=1, keepdims=True)


def permutation_statistics(
    values: Array, p: int, n_permutations: int, *, rng: Seed, n_jobs: int, progress: bool
) -> tuple[Array, Array]:
    """Each outcome's statistic in the data [outcome], and in each permutation [draw, outcome]."""
    values = values[usable(values, p).any(axis=1)]
    # A gap in another source becomes its mean. Under the hypothesis that predicts nothing either.
    scores, used = np.nan_to_num(rescaled(values)[0]), usable(values, p)
    sizes = chunk_sizes(n_permutations, len(scores))
    jobs = list(zip(sizes, child_seeds(rng, len(sizes)), strict=True))
    work = partial(_chunk, scores, used)
    chunks = run(work, jobs, n_jobs=n_jobs, progress="Permuting" if progress else "")
    return outcome_statistics(scores, used, np.arange(len(scores))[None])[0], np.vstack(
        list(chunks)
    )


def p_values(observed: Array, null: Array) -> Array:
    """The share of the draws (first axis), and the data themselves, that are at least as large."""
    return (1 + (null >= observed * (1 - TIE)).sum(axis=0)) / (1 + len(null))


def outcome_statistics(scores: Array, used: Array, orders: Array) -> Array:
    """[order, outcome]: the other sources' mean t to the fourth, with residuals in each order.

    One order serves every outcome, which keeps the residuals' correlations. Each t is divided by
    its own robust standard error, because skewed items' residuals are larger for some people.
    The fourth power finds one strong path far more often than the square, and many weak ones as
    often.
    """
    p = used.shape[1]
    result = np.empty((len(orders), p))
    for j in range(p):
        own = scores[:, [j]] ** np.arange(DEGREE + 1)
        basis = _basis(np.hstack([own, scores[:, p:-p]]) * used[:, [j]])
        unexplained = partial(_unexplained, basis, used[:, j])
        sources = unexplained(np.delete(scores[:, :p], j, axis=1).T).T
        residuals = unexplained(unexplained(scores[:, j - p])[orders])
        variance = residuals**2 @ sources**2
        t_squared = (residuals @ sources) ** 2 / np.where(variance > NO_VARIANCE, variance, np.inf)
        result[:, j] = (t_squared**2).mean(axis=1)
    return result


def _basis(predictors: Array) -> Array:
    """Orthonormal columns with the same span; a binary item's square adds nothing to it."""
    vectors, sizes, _ = np.linalg.svd(predictors, full_matrices=False)
    return vectors[:, sizes > 1e-9 * sizes[0]]


def _unexplained(basis: Array, used: Array, variables: Array) -> Array:
    """Least-squares residuals along the last axis, the people; zero for those not used."""
    return (variables - variables @ basis @ basis.T) * used


def _chunk(scores: Array, used: Array, job: tuple[int, np.random.SeedSequence]) -> Array:
    orders = np.tile(np.arange(len(scores)), (job[0], 1))
    return outcome_statistics(scores, used, np.random.default_rng(job[1]).permuted(orders, axis=1))

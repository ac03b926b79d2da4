"""Each outcome's penalty by ten-fold cross-validation, with the conventions of glmnet."""

import numpy as np

from ..core.arguments import Array
from .moments.em import em_sums
from .moments.products import (
    Regression,
    correlations,
    from_sums,
    outer,
    product_sums,
    regression,
)
from .sample import Sample
from .solvers.lasso import lasso_path

N_FOLDS = 10
N_PENALTIES = 100
PATH_TOLERANCE = 1e-4
"""The folds only choose among penalties 9% apart. The final fit has the full precision."""


def draw_folds(sample: Sample, rng: np.random.Generator) -> Array:
    """A fold for each person, so that copies of one person in a resample stay together."""
    # Complete rows come first and absent people last, so that each kind is dealt out evenly.
    kind = (sample.complete == 0).astype(int) + (sample.weights == 0)
    folds = np.empty(len(kind), dtype=int)
    folds[np.argsort(kind + rng.random(len(kind)))] = np.arange(len(kind)) % N_FOLDS
    return folds


def cross_validate(
    sample: Sample, folds: Array, sd: Array, largest: Array, one_se: bool
) -> tuple[Array, bool]:
    """The chosen penalties of one sample, and whether every fold was solved.

    `sd` is the SD of each column, and `largest` the penalty that leaves an outcome no path.
    """
    p, rows = sample.p, sample.rows / sd
    in_fold = folds == np.arange(N_FOLDS)[:, None]
    held_out = product_sums(rows, sample.complete * in_fold)
    if sample.missing == "em":
        sums, found = em_sums(rows, sample.weights * ~in_fold)
    else:
        sums, found = held_out.sum(axis=0) - held_out, np.array(True)
    train, test = from_sums(sums), from_sums(held_out)
    if np.count_nonzero(test.n) < 2:
        return largest, False

    # Sources are standardised afresh in each training set; outcomes keep the penalty's scale.
    _, unit, constant = correlations(train.cov)
    unit[:, -p:] = 1
    scaling = outer(~constant / unit)
    problem = regression(train.cov * scaling, p)
    errors = (test.cov + outer(test.mean - train.mean)) * outer(1 / unit)
    target = _held_out_problem(errors, problem, p)

    wide = np.count_nonzero(sample.weights) <= rows.shape[-1] - p
    multiples = np.geomspace(1, 1e-2 if wide else 1e-4, N_PENALTIES)
    path = lasso_path(problem.gram, problem.cross, largest[:, None], multiples, PATH_TOLERANCE)
    loss, solved = np.empty((N_PENALTIES, N_FOLDS, p)), bool(found.all())
    twice_cross = 2 * target.cross
    for step, (B, converged) in enumerate(path):
        loss[step] = np.vecdot(B @ target.gram - twice_cross, B)
        solved = solved and bool(converged.all())
    loss += np.diagonal(target.outcome_cov, axis1=1, axis2=2)
    return largest * multiples[_choose(loss, test.n, one_se)], solved


def _held_out_problem(errors: Array, trained: Regression, p: int) -> Regression:
    """Held-out second moments, after removing what the training set's covariate slopes predict."""
    if trained.on_covariates.size:
        remove = np.tile(np.eye(errors.shape[-1]), (N_FOLDS, 1, 1))
        remove[..., p:-p] -= trained.on_covariates
        errors = remove @ errors @ remove.mT
    return Regression(
        errors[:, :p, :p].copy(), errors[:, -p:, :p], errors[:, -p:, -p:], trained.on_covariates
    )


def _choose(loss: Array, sizes: Array, one_se: bool) -> Array:
    """The step with the least mean squared error, or the first within a standard error of it."""
    share = sizes / sizes.sum()
    mean = share @ loss
    best = mean.argmin(axis=0)
    if not one_se:
        return best
    se = np.sqrt(share @ (loss - mean[:, None]) ** 2 / (np.count_nonzero(sizes) - 1))
    return (mean <= (mean + se)[best, np.arange(len(best))]).argmax(axis=0)

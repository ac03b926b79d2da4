"""Each outcome's penalty by ten-fold cross-validation, with the conventions of glmnet."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core.arguments import Array
from ..fits import Paths
from ..moments.products import (
    Regression,
    correlations,
    diagonal,
    from_sums,
    outer,
    regression,
    with_derived,
)
from ..solvers.lasso import lasso, lasso_path
from ..transitions import Transitions, average
from .rule import People, Rule

N_FOLDS = 10
N_PENALTIES = 100
PATH_TOLERANCE = 1e-4
"""The folds only choose among penalties 9% apart. The final fit has the full precision."""


@dataclass(frozen=True)
class CrossValidated(Rule):
    """The penalty with the least held-out error, or the largest within a standard error of it."""

    one_se: bool = False
    fewest_people = 2 * N_FOLDS
    purpose = "cross-validation"

    @property
    def label(self) -> str:
        return "cv-1se" if self.one_se else "cv"

    @property
    def wording(self) -> str:
        rule = " and the one-standard-error rule" if self.one_se else ""
        return (
            f"by the lasso, with each outcome's penalty chosen by ten-fold cross-validation{rule}"
        )

    def paths(self, problem: Regression, n: Array, people: People | None = None) -> Paths:
        assert people is not None
        batch = people.transitions.sample.batch
        penalties, found = np.abs(problem.cross).max(axis=-1), np.empty(batch, dtype=bool)
        for i in np.ndindex(batch):
            member = people.transitions.member(i)
            member = member._replace(rows=member.rows / people.sd[i])
            folds = draw_folds(member, people.rng)
            penalties[i], found[i] = _cross_validate(
                member, folds, people.derived, penalties[i], self.one_se
            )
        # The margin keeps rounding error from leaving a path where the largest penalty leaves none.
        B, solved = lasso(problem.gram, problem.cross, penalties[..., None] * (1 + 1e-8))
        return Paths(B, penalties, solved & found)


def draw_folds(transitions: Transitions, rng: np.random.Generator) -> Array:
    """A fold for each person of one sample."""
    # Complete rows come first and absent people last, so that each kind is dealt out evenly.
    sample = transitions.sample
    strata = np.where(sample.counts == 0, 2, ~transitions.complete.any(axis=0))
    return sample.folds(N_FOLDS, rng, strata)


def _cross_validate(
    transitions: Transitions,
    folds: Array,
    derived: Callable[[Array, int], Array | None],
    largest: Array,
    one_se: bool,
) -> tuple[Array, bool]:
    """The chosen penalties of one standardised sample, and whether every fold was solved.

    `largest` is the penalty that leaves an outcome no path.
    """
    sample = transitions.sample
    p, weights = sample.n_symptoms, sample.weights
    in_fold = folds == np.arange(N_FOLDS)[:, None]
    held_out, training = transitions.complete_sums(weights * in_fold), weights * ~in_fold
    if transitions.missing == "em":
        sums, found, _ = transitions.expected_sums(training)
    else:
        sums, found = held_out.sum(axis=0) - held_out, np.array(True)
    (train, means), test = transitions.pooled(sums, training), from_sums(held_out)
    sizes, _, errors = average(test._replace(cov=test.cov + outer(test.mean - means)))
    if np.count_nonzero(sizes) < 2:
        return largest, False

    extra = derived(train.cov, p)
    cov, errors = with_derived(train.cov, extra, p), with_derived(errors, extra, p)
    # Sources are standardised afresh in each training set; outcomes keep the penalty's scale.
    _, unit, constant = correlations(cov)
    unit[:, -p:] = 1
    problem = regression(cov * outer(~constant / unit), p)
    target = _held_out_problem(errors * outer(1 / unit), problem, p)

    pairs = np.count_nonzero(sample.counts) * (sample.n_waves - 1)
    multiples = np.geomspace(1, 1e-2 if pairs <= cov.shape[-1] - p else 1e-4, N_PENALTIES)
    path = lasso_path(problem.gram, problem.cross, largest[:, None], multiples, PATH_TOLERANCE)
    loss, solved = np.empty((N_PENALTIES, N_FOLDS, p)), bool(found.all())
    twice_cross = 2 * target.cross
    for step, (B, converged) in enumerate(path):
        loss[step] = np.vecdot(B @ target.gram - twice_cross, B)
        solved = solved and bool(converged.all())
    loss += diagonal(target.outcome_cov)
    return largest * multiples[_choose(loss, sizes, one_se)], solved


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

"""Each outcome's penalty by ten-fold cross-validation, with the conventions of glmnet."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ...core.arguments import Array
from ..fits import Paths
from ..moments.products import (
    SINGULAR,
    Regression,
    correlations,
    from_sums,
    outer,
    regression,
    residual_variance,
    with_derived,
)
from ..solvers.lasso import lasso, lasso_path
from ..transitions import Transitions, average
from .rule import People, Rule

N_FOLDS = 10
N_PENALTIES = 100
PATH_TOLERANCE = 1e-4
"""The folds only choose among penalties 9% apart. The final fit has the full precision."""
_CLOSE_CALL = 4e-7
"""Errors this close are compared again in double precision. Single precision is off by 1e-7."""
_STEPS_AT_ONCE = 5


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
                member, folds, people.derived, penalties[i], self.one_se, hurry=bool(batch)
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
    hurry: bool,
) -> tuple[Array, bool]:
    """The chosen penalties of one standardised sample, and whether every fold was solved.

    `largest` is the penalty that leaves an outcome no path. In a `hurry`, as for one of many
    resamples, the path ends once no later step can win, and starts in single precision.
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
    # With few people the path is ill-conditioned, and neither short cut is safe.
    share, hurry = sizes / sizes.sum(), hurry and pairs > 3 * (cov.shape[-1] - p)
    for precision in (np.float32, np.float64) if hurry else (np.float64,):
        path = _losses(problem, target, largest, multiples, precision, share if hurry else None)
        step, margin = _choose(path[0], sizes, one_se)
        if path[1] and margin > _CLOSE_CALL:
            break
    return largest * multiples[step], path[1] and bool(found.all())


def _losses(
    problem: Regression,
    target: Regression,
    largest: Array,
    multiples: Array,
    precision: type,
    share: Array | None,
) -> tuple[Array, bool]:
    """The held-out error [step, fold, outcome], and whether every step was solved.

    Given each fold's `share` of the people, it may stop before the last step.
    """
    train, test = (Regression(*(a.astype(precision) for a in part)) for part in (problem, target))
    path = lasso_path(train.gram, train.cross, largest[:, None], multiples, PATH_TOLERANCE, rho=1.0)
    past_the_best = None if share is None else _stopping_rule(problem, target, share)
    losses, solved, least = [], True, np.full(len(largest), np.inf)
    while steps := list(islice(path, _STEPS_AT_ONCE)):
        B = np.stack([step.coefficients for step in steps])
        losses.append(residual_variance(test, B))
        solved = solved and all(step.solved.all() for step in steps)
        if past_the_best:
            mean = share @ losses[-1]
            least = np.minimum(least, mean.min(axis=0))
            if len(losses) * _STEPS_AT_ONCE >= N_PENALTIES / 4 and past_the_best(
                B[-1], mean[-1], least
            ):
                break
    return np.concatenate(losses).astype(float), solved


def _stopping_rule(
    problem: Regression, target: Regression, share: Array
) -> Callable[[Array, Array, Array], bool]:
    """From a step's paths and mean error, and the least so far, to whether the rest can be spared.

    The rest of the path leads to least squares. On the way the held-out error hardly dips below
    its two ends: by less than half of what the training error has still to fall, in every
    sample that was tried. The rule allows for all of it.
    """
    gram = problem.gram + SINGULAR * np.eye(problem.gram.shape[-1])
    end = np.linalg.solve(gram, problem.cross.mT).mT
    last, floor = (share @ residual_variance(part, end) for part in (target, problem))

    def past_the_best(B: Array, now: Array, least: Array) -> bool:
        ahead = np.minimum(now, last) - least
        return (ahead > 0).all() and (ahead > share @ residual_variance(problem, B) - floor).all()

    return past_the_best


def _held_out_problem(errors: Array, trained: Regression, p: int) -> Regression:
    """Held-out second moments, after removing what the training set's covariate slopes predict."""
    if trained.on_covariates.size:
        remove = np.tile(np.eye(errors.shape[-1]), (N_FOLDS, 1, 1))
        remove[..., p:-p] -= trained.on_covariates
        errors = remove @ errors @ remove.mT
    return Regression(
        errors[:, :p, :p].copy(), errors[:, -p:, :p], errors[:, -p:, -p:], trained.on_covariates
    )


def _choose(loss: Array, sizes: Array, one_se: bool) -> tuple[Array, float]:
    """The step with the least mean squared error, or the first within a standard error of it.

    With it comes the smallest change in an error that would alter some outcome's choice.
    """
    share = sizes / sizes.sum()
    mean = share @ loss
    best, (least, second) = mean.argmin(axis=0), np.sort(mean, axis=0)[:2]
    if not one_se:
        return best, (second - least).min()
    se = np.sqrt(share @ (loss - mean[:, None]) ** 2 / (np.count_nonzero(sizes) - 1))
    over = mean - (mean + se)[best, np.arange(len(best))]
    return (over <= 0).argmax(axis=0), min((second - least).min(), np.abs(over).min())

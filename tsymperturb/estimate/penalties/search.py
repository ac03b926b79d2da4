"""Follow the folds' lasso paths, and find the step at which each outcome is predicted best.

`search` walks the whole path of one sample. `search_many` is quicker, for resamples: it takes
several at once in single precision, and spares both ends of the path. Where that leaves a choice in
doubt, it asks `search`. Its bounds come from experiment, so the two can differ in a rare near tie.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...core.arguments import Array
from ..moments.products import SINGULAR, Regression, residual_variance
from ..solvers.lasso import lasso_path

PATH_TOLERANCE = 1e-4
"""The folds only choose among penalties 9% apart. The final fit has the full precision."""
_CLOSE_CALL = 1.5e-7
"""A smaller margin is in doubt. It is twice what single precision puts a margin out by."""
_RUN_UP = np.array([np.inf, np.inf, np.inf, 2e-5, 2e-5, 2e-5, _CLOSE_CALL])
"""The same for each step after a late start, which the solver takes this long to forget."""
_LEAD = 10
"""A late start is so many steps before the earliest that a resample typically chooses."""
_NO_RIVAL = 3e-4
"""A step whose error is this far above the least loses in any precision, and after any start."""
_WOBBLE = PATH_TOLERANCE / 2
"""Late in the path, the solver's tolerance lets an error swing by nearly this much."""
_FEWEST_STEPS = 24


class Folds(NamedTuple):
    """One sample's cross-validation. Several samples are stacked along a new first axis."""

    train: Regression
    """[fold]."""
    test: Regression
    share: Array
    """[fold]: its share of the people."""
    largest: Array
    """[outcome]: the penalty that leaves it no path."""


class Choice(NamedTuple):
    step: Array
    """[outcome]."""
    solved: bool


class _Step(NamedTuple):
    B: Array
    errors: Array
    """[sample, fold, outcome]: the held-out mean squared error."""
    solved: Array
    """[sample, fold]."""


def search(folds: Folds, multiples: Array, one_se: bool) -> Choice:
    """For each outcome, the best of the `multiples` of its largest penalty."""
    (errors,), (solved,) = _errors(_walk(_stacked([folds], np.float64), multiples))
    return Choice(_choose(errors, folds.share, one_se)[0], bool(solved))


def search_many(
    samples: Sequence[Folds], multiples: Array, one_se: bool, earliest: int
) -> Iterator[Choice]:
    """`search` for each sample. It is safe only with several people for each predictor.

    `earliest` is the first step that any outcome takes in a typical resample of the same people.
    """
    # The one-standard-error rule chooses among the very steps that a late start would skip.
    first = 0 if one_se else max(0, earliest - _LEAD)
    together = _stacked(samples, np.float32)
    path = _until_past_the_best(_walk(together, multiples[first:]), together)
    start = next(path)
    floors = _floor_before(start, together)
    for folds, floor, errors, solved in zip(
        samples, floors, *_errors(chain([start], path)), strict=True
    ):
        step, margin = _choose(errors, folds.share, one_se)
        mean = folds.share @ errors
        least, doubt = mean.min(axis=0), margin <= _CLOSE_CALL
        if first:
            doubt |= (margin <= _RUN_UP.take(step, mode="clip")) | (floor <= least)
        if not solved:
            yield search(folds, multiples, one_se)
        elif doubt.any():
            last = first + np.nonzero(doubt & (mean <= least + _NO_RIVAL))[0].max()
            again = search(folds, multiples[: last + 2], one_se)
            yield again._replace(step=np.where(doubt, again.step, first + step))
        else:
            yield Choice(first + step, True)


def _stacked(samples: Sequence[Folds], precision: type) -> Folds:
    def stack(problems: Sequence[Regression]) -> Regression:
        return Regression(*(np.array(part, precision) for part in zip(*problems, strict=True)))

    train, test, share, largest = zip(*samples, strict=True)
    return Folds(stack(train), stack(test), np.array(share, precision), np.array(largest))


def _walk(folds: Folds, multiples: Array) -> Iterator[_Step]:
    """The path of stacked samples."""
    gram, cross, largest = folds.train.gram, folds.train.cross, folds.largest[:, None, :, None]
    path = lasso_path(gram, cross, largest, multiples, PATH_TOLERANCE, rho=1.0, groups=len(gram))
    for B, solved in path:
        yield _Step(B, residual_variance(folds.test, B), solved)


def _errors(path: Iterator[_Step]) -> tuple[Array, Array]:
    """The errors [sample, step, fold, outcome], and whether each sample was solved throughout."""
    errors, solved = zip(*((step.errors, step.solved) for step in path), strict=True)
    return np.array(errors, dtype=float).swapaxes(0, 1), np.asarray(np.all(solved, axis=(0, 2)))


def _over_folds(folds: Folds, errors: Array) -> Array:
    return (folds.share[:, None, :] @ errors)[:, 0]


def _floor_before(step: _Step, folds: Folds) -> Array:
    """[sample, outcome]: an error that no earlier step goes below.

    The held-out error may rise before it falls. It has been lower than now by under a third of
    the way down to the training error, in every sample that was tried. This allows for half.
    """
    return _over_folds(folds, step.errors + residual_variance(folds.train, step.B)) / 2


def _until_past_the_best(path: Iterator[_Step], folds: Folds) -> Iterator[_Step]:
    past_the_best, least = _stopping_rule(folds), np.array(np.inf)
    for done, step in enumerate(path, 1):
        yield step
        now = _over_folds(folds, step.errors)
        least = np.minimum(least, now)
        if done >= _FEWEST_STEPS and past_the_best(step.B, now, least):
            return


def _stopping_rule(folds: Folds) -> Callable[[Array, Array, Array], bool]:
    """From a step's paths and mean error, and the least so far, to whether the rest can be spared.

    The rest of the path leads to least squares. On the way the held-out error hardly dips below
    its two ends: by less than half of what the training error has still to fall, in every
    sample that was tried. The rule allows for all of it.
    """

    def error(problem: Regression, B: Array) -> Array:
        return _over_folds(folds, residual_variance(problem, B))

    train = folds.train
    # `least_squares` would take longer over its eigenvectors, and a bound needs no such care.
    gram = train.gram + SINGULAR * np.eye(train.gram.shape[-1])
    end = (train.cross @ np.linalg.inv(gram)).astype(train.gram.dtype)
    last, floor = error(folds.test, end), error(train, end)

    def past_the_best(B: Array, now: Array, least: Array) -> bool:
        ahead = np.minimum(now, last) - least - _WOBBLE
        return bool((ahead > 0).all() and (ahead > error(train, B) - floor).all())

    return past_the_best


def _choose(errors: Array, share: Array, one_se: bool) -> tuple[Array, Array]:
    """The step with the least mean error, or the first within a standard error of it.

    With it comes the margin: the smallest change in an error that would alter that step.
    """
    mean = share @ errors
    best, (least, second) = mean.argmin(axis=0), np.sort(mean, axis=0)[:2]
    if not one_se:
        return best, second - least
    se = np.sqrt(share @ (errors - mean[:, None]) ** 2 / (np.count_nonzero(share) - 1))
    over = mean - (mean + se)[best, np.arange(len(best))]
    return (over <= 0).argmax(axis=0), np.minimum(second - least, np.abs(over).min(axis=0))

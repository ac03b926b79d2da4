"""The estimators, one to a file. A new one needs only its line in `ESTIMATORS`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeAlias

from ...core.arguments import Seed, choice
from ..fits import Fits
from ..penalties import Penalty
from ..sample import Sample
from ..transitions import Transitions
from .base import Estimator
from .lagged import Lagged
from .severity import Severity
from .within import Within

Kind: TypeAlias = str | Estimator
"""The name of an estimator, or one of the user's own."""

ESTIMATORS: dict[str, type[Estimator]] = {kind.name: kind for kind in (Lagged, Severity, Within)}


def checked_estimator(
    penalty: Penalty = "scaled", missing: str = "complete", estimator: Kind = "lagged"
) -> Estimator:
    """The settings that a user passed, or an `InputError` that says what is allowed.

    An estimator object keeps its own penalty and handling of gaps, unless others are given.
    """
    if not isinstance(estimator, Estimator):
        return ESTIMATORS[choice(estimator, "estimator", list(ESTIMATORS))](penalty, missing)
    if not (isinstance(penalty, str) and penalty == "scaled"):
        estimator = replace(estimator, penalty=penalty)
    return estimator if missing == "complete" else replace(estimator, missing=missing)


def fit_all(estimators: Iterable[Estimator], sample: Sample, rng: Seed = None) -> list[Fits]:
    """Each estimator's `fit`. Those that can share the moments do, since EM makes them dear."""
    shared, fits = {}, []
    for each in estimators:
        if not isinstance(each, Lagged) or type(each).fit is not Lagged.fit:
            fits.append(each.fit(sample, rng))
            continue
        if each.missing not in shared:
            transitions = Transitions.of(sample, each.missing)
            shared[each.missing] = transitions, transitions.expected_sums(sample.weights)
        fits.append(each.fit_sums(*shared[each.missing], rng))
    return fits

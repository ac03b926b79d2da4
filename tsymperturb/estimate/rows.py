"""The rows of one pair of waves, checked for everything that would spoil a fit."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.arguments import Array, instance
from ..core.errors import InputError, listing
from ..data.panel import Panel
from .cross_validation import N_FOLDS
from .estimator import Estimator
from .moments.products import rescaled

FEWEST_PEOPLE = 5


@dataclass(frozen=True, eq=False)
class Rows:
    """The people that an estimator uses, in an order that depends only on their answers."""

    values: Array
    """People by columns: the earlier symptoms, the covariates, the later symptoms."""
    n_symptoms: int
    waves: tuple[Any, Any]
    people: Array
    """Each row's position in the panel."""
    columns: tuple[str, ...]
    """Each column's description for messages, such as "Sleep at wave 2"."""


def wave_positions(panel: Panel, waves: Sequence[Hashable] | None) -> tuple[int, int]:
    """Where the two chosen waves stand in the panel; the first two by default."""
    instance(panel, Panel, "panel", "Make one with tsp.read_panel(...).")
    if waves is None:
        return 0, 1
    pair = list(waves) if isinstance(waves, Iterable) and not isinstance(waves, str) else []
    if len(pair) != 2:
        raise InputError(
            f"waves must be two waves, such as {tuple(panel.waves[:2])}; got {waves!r}."
        )
    earlier, later = map(panel.wave_position, pair)
    if earlier >= later:
        raise InputError(
            f"waves must be an earlier wave and then a later one; got {pair[0]} and {pair[1]}. "
            f"The order is {listing(panel.waves)}."
        )
    return earlier, later


def pair_rows(panel: Panel, waves: Sequence[Hashable] | None, estimator: Estimator) -> Rows:
    """The rows that `estimator` can use, or an `InputError` that says why it cannot."""
    earlier, later = wave_positions(panel, waves)
    pair, covariates = (panel.waves[earlier], panel.waves[later]), panel.covariates
    p = len(panel.symptoms)
    values = np.hstack([panel.values[:, earlier], covariates.to_numpy(), panel.values[:, later]])
    items = [f"{name} at wave {wave}" for wave in pair for name in panel.symptoms]
    columns = np.array([*items[:p], *(f"the covariate {c}" for c in covariates), *items[p:]])
    seen = ~np.isnan(values)
    if not seen.any(axis=0).all():
        raise InputError(
            f"Nobody has a value for {listing(columns[~seen.any(axis=0)])}. "
            "Leave out what was not measured, or choose other waves."
        )
    if estimator.missing == "em":
        used = seen[:, :p].any(axis=1) | seen[:, -p:].any(axis=1)
        _check_overlap(seen[used], columns)
    else:
        used = seen.all(axis=1)
    _check_complete_rows(seen, columns, pair, estimator)

    scores = np.nan_to_num(rescaled(values[used])[0])
    constant = np.count_nonzero(scores, axis=0) == 0
    constant[p:-p] = False
    if constant.any():
        raise InputError(
            f"There is no variation in {listing(columns[constant])}: all {used.sum()} people "
            "used gave the same answer, so no path can be estimated. Leave the item out, for "
            "example with a symptom sheet."
        )
    if len(scores) < covariates.shape[1] + FEWEST_PEOPLE:
        raise InputError(
            f"{covariates.shape[1]} covariate columns leave nothing to estimate from "
            f"{len(scores)} people. Use fewer covariates, or merge a covariate's categories."
        )
    people = np.flatnonzero(used)[_by_answers(scores, p)]
    return Rows(values[people], p, pair, people, tuple(columns.tolist()))


def _by_answers(scores: Array, p: int) -> Array:
    """An order that lets a seed draw the same folds and resamples however the file was sorted."""
    symptoms = np.hstack([scores[:, :p], scores[:, -p:]])
    tiebreak = scores @ np.cos(np.arange(scores.shape[1]))
    return np.lexsort(np.round([tiebreak, (symptoms**2).sum(axis=1), symptoms.sum(axis=1)], 8))


def _check_complete_rows(
    seen: Array, columns: Array, pair: tuple[Any, Any], estimator: Estimator
) -> None:
    complete = int(seen.all(axis=1).sum())
    if estimator.cross_validated:
        needed, purpose = 2 * N_FOLDS, "cross-validation"
        remedy = "Use penalty='scaled'."
    else:
        needed, purpose = (0 if estimator.missing == "em" else FEWEST_PEOPLE), "a fit"
        remedy = "Check that people are matched across the waves."
    if complete < needed:
        if not seen.all():
            worst = seen.sum(axis=0).argmin()
            remedy += f" Most often missing is {columns[worst]} ({(~seen[:, worst]).sum()} people)."
        if not seen.all() and estimator.missing != "em":
            remedy += " missing='em' also uses people with some answers missing."
        raise InputError(
            f"Only {complete} of {len(seen)} people have every value at waves {pair[0]} and "
            f"{pair[1]}, and {purpose} needs at least {needed}. {remedy}"
        )


def _check_overlap(seen: Array, columns: Array) -> None:
    """With no more people than variables, the likelihood of a covariance has no maximum."""
    together = seen.T.astype(float) @ seen
    i, j = np.unravel_index(together.argmin(), together.shape)
    if together[i, j] <= len(columns):
        which = columns[i] if i == j else f"both {columns[i]} and {columns[j]}"
        raise InputError(
            f"Too few pairs for missing='em': {together[i, j]:.0f} people have {which}, and "
            f"{len(columns)} variables need at least {len(columns) + 1}. "
            "Use missing='complete' or fewer symptoms."
        )

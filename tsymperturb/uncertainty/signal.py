"""Whether the data hold any cross-lagged prediction, and whether a fit makes use of it."""

import textwrap
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from ..core.arguments import Array, Seed, integer
from ..core.errors import InputError, listing
from ..core.limits import MAX_RESAMPLES, refuse_above
from ..core.parallel import child_seeds, run
from ..core.ranks import TIE
from ..core.results import Result
from ..data.panel import Panel
from ..estimate.estimators import Estimator, Kind, checked_estimator
from ..estimate.moments.products import NO_VARIANCE
from ..estimate.penalties import Penalty
from ..estimate.penalties.cross_validation import N_FOLDS
from ..estimate.preparation import Waves
from ..estimate.sample import Sample
from ..estimate.transitions import transition_rows
from .permutation import p_values, permutation_statistics, usable

LEVEL = 0.05
_FEWEST_PERMUTATIONS = 19
"""With fewer, p could never reach the level."""
_HEAVY_FLOOR = 0.75
"""Past this share of equal answers the test keeps its level but soon loses its power."""


@dataclass(frozen=True, repr=False, eq=False)
class Signal(Result):
    """The evidence for cross-lagged prediction beyond persistence.

    Attributes
    ----------
    statistic, null, p_value
        The mean fourth power of the cross-lagged paths' t statistics (near 3 under persistence
        only), its value in each permutation, and the permutation p-value.
    r2_model, r2_persistence
        Held-out R², averaged over the outcomes, of the fitted network and of each symptom
        predicted from its own earlier score. Both include any covariates.
    table
        The same for each outcome, with the `people` used, and `p_adjusted`, which allows for
        testing every outcome by comparing each with the largest statistic of each permutation.
    n_used
        How many people the test used for at least one outcome.
    low_power
        Whether most items are so rarely endorsed that the test can miss even strong paths.
    """

    statistic: float
    null: Array
    p_value: float
    r2_model: float
    r2_persistence: float
    table: pd.DataFrame
    n_used: int
    low_power: bool
    notes: tuple[str, ...]

    @property
    def signal(self) -> bool:
        """Whether there is evidence of cross-lagged prediction, with p at most 0.05."""
        return self.p_value <= LEVEL

    @property
    def beats_persistence(self) -> bool:
        """Whether the fit predicts held-out people better than persistence alone."""
        return self.r2_model > self.r2_persistence + TIE

    @property
    def verdict(self) -> str:
        """The result in plain words, to be read before any ranking."""
        p = f"permutation p = {self.p_value:.2g}"
        r2 = f"held-out R-squared {self.r2_model:z.3f} against {self.r2_persistence:z.3f}"
        if not self.signal:
            caveat = (
                " Most people gave the same answer to most items, so the test can miss real paths."
            )
            return (
                f"No evidence of any cross-lagged prediction beyond persistence ({p}; {r2} for "
                "persistence alone). The paths between symptoms may be noise, so do not choose a "
                f"target from this ranking.{caveat if self.low_power else ''}"
            )
        evidence = f"There is evidence of cross-lagged prediction ({p})"
        if not self.beats_persistence:
            return (
                f"{evidence}, but this fit predicts new people no better than persistence alone "
                f"({r2}). Its paths are poorly estimated, so treat the ranking as exploratory."
            )
        return (
            f"{evidence}, and this fit predicts new people better than persistence alone ({r2}). "
            "That does not show that the ranking is precise, or that the paths are causal."
        )

    def _summary(self) -> tuple[str, pd.DataFrame]:
        return textwrap.fill(self.verdict, 100), self.table


def check_signal(
    panel: Panel,
    *,
    waves: Waves = None,
    penalty: Penalty = "scaled",
    missing: str = "complete",
    estimator: Kind = "lagged",
    n_permutations: int = 999,
    rng: Seed = None,
    n_jobs: int = 1,
    progress: bool = False,
) -> Signal:
    """Test for any cross-lagged prediction, and compare held-out R² with persistence alone.

    The test removes from each outcome what its own earlier score (and its square) and the
    covariates predict, and permutes whole rows of what is left. It fits no network, so it works
    with more symptoms than people. Measurement error and stable differences between people also
    make symptoms predict each other, so evidence of prediction is not evidence of influence.

    Parameters
    ----------
    panel, waves
        As for `fit`.
    penalty
        As for `fit`. It affects only `r2_model`, which comes from ten-fold cross-validation.
    missing
        ``"complete"`` uses the people with every value at both waves. With ``"em"`` the folds
        are fitted by EM, and each outcome is tested and predicted in everyone who has it at both
        waves and has every covariate. Gaps in their other earlier symptoms count as the mean.
    n_permutations
        How many permutations to draw. The smallest possible p is 1 / (n_permutations + 1).
    rng, n_jobs, progress
        As for `bootstrap`.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> check = tsp.check_signal(tsp.datasets.paper_system().sample(250, rng=1), rng=1)
    >>> check.p_value, check.signal, check.beats_persistence
    (0.001, True, True)
    """
    method = checked_estimator(penalty, missing, estimator)
    n_permutations = integer(n_permutations, "n_permutations", _FEWEST_PERMUTATIONS)
    refuse_above(n_permutations, MAX_RESAMPLES, "Permutations", "999 are enough for most studies.")
    rows = method.prepare(panel, waves)
    if rows.n_waves > 2:
        raise InputError("check_signal tests one transition. Give two waves.")
    used = usable(transition_rows(rows)[0], rows.n_symptoms)
    _check_size(used.sum(axis=0), panel)
    for_test, for_folds = child_seeds(rng, 2)
    observed, null = permutation_statistics(
        transition_rows(rows)[0],
        rows.n_symptoms,
        n_permutations,
        rng=for_test,
        n_jobs=n_jobs,
        progress=progress,
    )
    r2, unsolved = _held_out_r2(rows, method, for_folds, n_jobs, progress)
    table = pd.DataFrame(
        {
            "people": used.sum(axis=0),
            "statistic": observed,
            "p_value": p_values(observed, null),
            "p_adjusted": p_values(observed, null.max(axis=1, keepdims=True)),
            "r2_model": r2[0],
            "r2_persistence": r2[1],
        },
        panel.axis.index.rename("outcome"),
    )
    return Signal(
        statistic=float(observed.mean()),
        null=null.mean(axis=1),
        p_value=float(p_values(observed.mean(), null.mean(axis=1))),
        r2_model=float(table["r2_model"].mean()),
        r2_persistence=float(table["r2_persistence"].mean()),
        table=table,
        n_used=int(used.any(axis=1).sum()),
        low_power=_mostly_equal(rows),
        notes=tuple(_notes(panel, rows, table, unsolved)),
    )


def _check_size(people: Array, panel: Panel) -> None:
    needed = N_FOLDS + len(panel.covariates.columns)
    if people.min() < needed:
        raise InputError(
            f"The signal check needs at least {needed} people ({N_FOLDS} and one for each "
            f"covariate column), but only {people.min()} can be used for "
            f"{panel.symptoms[people.argmin()]}. Use more people or fewer covariates."
        )


def _mostly_equal(rows: Sample) -> bool:
    items = pd.DataFrame(transition_rows(rows)[0][:, np.r_[-rows.n_symptoms : rows.n_symptoms]])
    # An answer that more than half the people give is the median.
    return bool(((items == items.median()).sum() / items.count()).median() >= _HEAVY_FLOOR)


def _held_out_r2(
    rows: Sample, estimator: Estimator, rng: Seed, n_jobs: int, progress: bool
) -> tuple[Array, int]:
    """[network or persistence, outcome], and how many of the network's folds were not solved."""
    p, scores = rows.n_symptoms, transition_rows(rows)[0]
    dealing, *seeds = child_seeds(rng, N_FOLDS + 1)
    folds = rows.folds(N_FOLDS, np.random.default_rng(dealing))
    jobs = [(folds == fold, seed) for fold, seed in enumerate(seeds)]
    work = partial(_fold_errors, rows, estimator)
    done = run(work, jobs, n_jobs=n_jobs, progress="Cross-validating" if progress else "")
    errors, solved = zip(*done, strict=True)
    outcomes = np.where(usable(scores, p), scores[:, -p:], np.nan)
    total = np.nansum((outcomes - np.nanmean(outcomes, axis=0)) ** 2, axis=0)
    r2 = 1 - np.sum(errors, axis=0) / np.where(
        total > NO_VARIANCE * np.nanvar(scores[:, -p:], axis=0), total, np.nan
    )
    return r2, N_FOLDS - sum(solved)


def _fold_errors(
    sample: Sample, estimator: Estimator, job: tuple[Array, np.random.SeedSequence]
) -> tuple[Array, bool]:
    held_out, seed = job
    new, p = sample.take(held_out), sample.n_symptoms
    both = [each.fit(sample.take(~held_out), seed) for each in (estimator, estimator.baseline())]
    known = usable(transition_rows(new)[0], p)
    errors = [
        np.sum((new.scores[:, 1] - fits.predict(new)[:, 0]) ** 2, axis=0, where=known)
        for fits in both
    ]
    return np.array(errors), bool(both[0].solved)


def _notes(panel: Panel, rows: Sample, table: pd.DataFrame, unsolved: int) -> list[str]:
    fewest, most = table["people"].min(), table["people"].max()
    pair, notes = f"waves {rows.waves[0]} and {rows.waves[1]}", []
    if np.isnan(transition_rows(rows)[0]).any():
        count = most if fewest == most else f"{fewest} to {most}"
        notes.append(
            f"Each outcome was checked in the people who have it at {pair}, and any covariates: "
            f"{count} of {panel.n_people}. Gaps in other earlier symptoms counted as the mean."
        )
    elif most < panel.n_people:
        notes.append(f"Checked in the {most} of {panel.n_people} people complete at {pair}.")
    if len(flat := table.index[table["r2_model"].isna()]):
        notes.append(
            f"Among those people {listing(flat)} did not vary at the later wave, and is left out "
            "of the mean R-squared."
        )
    if unsolved:
        notes.append(
            f"In {unsolved} of {N_FOLDS} folds the estimation had no single answer. They were "
            "kept, with approximate paths."
        )
    return notes

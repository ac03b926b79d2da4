"""Whether the data hold any cross-lagged prediction, and whether something simpler explains it."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.arguments import Array, Seed, choice, integer
from ..core.errors import InputError, listing
from ..core.limits import MAX_RESAMPLES, refuse_above
from ..core.notes import Note
from ..core.parallel import child_seeds
from ..core.ranks import TIE
from ..core.results import Result
from ..core.wording import wave_names
from ..data.panel import Panel
from ..estimate import preparation
from ..estimate.estimators import Kind, checked_estimator
from ..estimate.estimators.lagged import Lagged
from ..estimate.estimators.severity import FEWEST_SYMPTOMS, Severity
from ..estimate.penalties import Penalty
from ..estimate.penalties.cross_validation import N_FOLDS
from ..estimate.preparation import Waves
from ..estimate.sample import Sample
from . import rival_tests
from .held_out import checked_rows, held_out_r2, held_out_r2_of_traits
from .permutation import p_values, usable
from .rival_tests import Draws, Evidence, factors_of
from .rivals import (
    ADVICE,
    LEAST_GAIN,
    LEVEL,
    NAMES,
    Finding,
    Outcome,
    Rival,
    finding_of,
    headline_of,
    judged,
    untestable,
)

_FEWEST_PERMUTATIONS = 19
"""With fewer, p could never reach the level."""
_HEAVY_FLOOR = 0.75
"""Past this share of equal answers the test soon loses its power."""


@dataclass(frozen=True, repr=False, eq=False)
class Signal(Result):
    """The evidence for cross-lagged prediction, beyond persistence, severity and stable traits.

    Attributes
    ----------
    statistic, null, p_value
        The mean fourth power of the cross-lagged paths' t statistics (near 3 under persistence
        only), its value in each permutation or sign flip, and the p-value.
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
    p_beyond_severity, r2_severity, r2_severity_with_paths
        The test with severity held fixed. The held-out R² of persistence and one severity score,
        and the better of `r2_model` and of that score with paths added. `None` with fewer than
        four symptoms.
    p_within, r2_traits, r2_traits_with_paths
        The test of paths within people. The held-out R² of a symptom's last score and the mean of
        its scores before that, and the same with paths added. These two are for the third wave
        onwards. `None` with fewer than three waves.
    power
        For each rival, roughly how often its test would find one standardised path of 0.15 to
        each symptom in a study like this one.
    untested
        For each rival that could not be tested, the reason.
    permuted
        Whether `p_value` comes from permutations. It comes from sign flips with survey weights,
        clusters or pooled waves, as the other two p-values always do. With rare answers it is the
        larger p of the two methods.
    n_scores
        How many severity scores the test beyond severity held fixed.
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
    p_beyond_severity: float | None = None
    r2_severity: float | None = None
    r2_severity_with_paths: float | None = None
    p_within: float | None = None
    r2_traits: float | None = None
    r2_traits_with_paths: float | None = None
    power: Mapping[str, float] = field(default_factory=dict)
    untested: Mapping[str, str] = field(default_factory=dict)
    permuted: bool = True
    n_scores: int = 0

    @property
    def signal(self) -> bool:
        """Whether there is evidence of cross-lagged prediction, with p at most 0.05."""
        return self.p_value <= LEVEL

    @property
    def beats_persistence(self) -> bool:
        """Whether the fit's held-out R² is above that of persistence alone, by however little.

        This alone is no good news: see `supports_ranking`.
        """
        return self.r2_model > self.r2_persistence + TIE

    def rival(self, key: str) -> Rival:
        """What the data say of ``"persistence"``, ``"severity"`` or ``"traits"``."""
        p_value, r2, with_paths = {
            "persistence": (self.p_value, self.r2_persistence, self.r2_model),
            "severity": (self.p_beyond_severity, self.r2_severity, self.r2_severity_with_paths),
            "traits": (self.p_within, self.r2_traits, self.r2_traits_with_paths),
        }[choice(key, "key", list(NAMES))]
        if p_value is None or r2 is None or with_paths is None:
            return untestable(key, self.untested.get(key, "no test was run"))
        power = self.power.get(key, 1.0)
        return judged(key, p_value, r2, with_paths, power, reached=self.signal)

    @property
    def rivals(self) -> tuple[Rival, Rival, Rival]:
        """Persistence alone, overall severity and stable traits, each with its outcome."""
        return self.rival("persistence"), self.rival("severity"), self.rival("traits")

    @property
    def rival_table(self) -> pd.DataFrame:
        """A row for each rival: `outcome`, `p_value`, `r2` and `r2_with_paths`."""
        table = pd.DataFrame(
            [(r.p_value, r.r2, r.r2_with_paths) for r in self.rivals],
            pd.Index([r.name for r in self.rivals], name="rival"),
            ["p_value", "r2", "r2_with_paths"],
            dtype=float,
        )
        table.insert(0, "outcome", [r.outcome.value for r in self.rivals])
        return table

    @property
    def finding(self) -> Finding:
        """The first rival that stands, or `Finding.PATHS` if none does."""
        return finding_of(*self.rivals)

    @property
    def supports_ranking(self) -> bool:
        """Whether the paths predict something that no rival was seen to explain."""
        return self.finding is Finding.PATHS

    @property
    def headline(self) -> str:
        """The finding in one sentence."""
        return headline_of(*self.rivals)

    @property
    def advice(self) -> str:
        """What the finding means for the ranking."""
        floor = " Most people gave the same answer to most items, so the test can miss real paths."
        return ADVICE[self.finding] + floor * (self.low_power and not self.signal)

    @property
    def verdict(self) -> str:
        """The result in plain words, to be read before any ranking."""
        first, *others = self.rivals
        if not self.signal:
            others = []
        elif not self.supports_ranking:
            others = [rival for rival in others if rival.outcome is not Outcome.NOT_TESTABLE]
        return " ".join([self.headline, *(r.statement for r in (first, *others)), self.advice])

    def methods(self) -> list[str]:
        """The sentences for a paper's methods paragraph."""
        flips = f"{len(self.null):,} sign flips of independent blocks of people"
        draws = f"{len(self.null):,} permutations of the residuals" if self.permuted else flips
        said = [
            "Cross-lagged prediction beyond each symptom's own earlier score was tested by "
            f"comparing the mean fourth power of the paths' robust t statistics with {draws}."
        ]
        if self.p_beyond_severity is not None:
            scores = "a one-factor severity score"
            scores = scores if self.n_scores == 1 else f"{self.n_scores} severity scores by module"
            said.append(f"The test was repeated with a cubic in {scores} held fixed, by {flips}.")
        if self.p_within is not None:
            said.append(
                "Paths within people were tested likewise, with earlier changes as instruments "
                "for scores and earlier scores as instruments for changes, which removes stable "
                "traits."
            )
        return [
            *said,
            f"A rival counted as ruled out if p was at most {LEVEL} and paths raised its "
            f"{N_FOLDS}-fold held-out R-squared by at least {LEAST_GAIN}, to above zero.",
        ]

    def _summary(self) -> tuple[str, pd.DataFrame]:
        return textwrap.fill(self.verdict, 100), self.table


def check_signal(
    panel: Panel,
    *,
    waves: Waves = None,
    penalty: Penalty = "scaled",
    missing: str = "complete",
    estimator: Kind = "lagged",
    rivals: bool = True,
    n_permutations: int = 999,
    rng: Seed = None,
    n_jobs: int = 1,
    progress: bool = False,
) -> Signal:
    """Set a network against three rivals: persistence alone, overall severity and stable traits.

    Each test removes from an outcome what the rival and the covariates predict, and asks whether
    the other symptoms predict what is left. None fits a network, so they work with more symptoms
    than people. Severity is a score for each module of three or more items, or one for all.
    A common cause that is none of these also makes symptoms predict each other, so evidence of
    prediction is not evidence of influence.

    Parameters
    ----------
    panel, waves
        As for `fit`. The test within people uses every wave, unless `waves` names three or more.
    penalty, estimator
        As for `fit`. They affect `r2_model`, which comes from ten-fold cross-validation.
    missing
        ``"complete"`` uses the people with every value at both waves. With ``"em"`` the folds
        are fitted by EM, and each outcome is tested and predicted in everyone who has it at both
        waves and has every covariate. Gaps in their other earlier symptoms are filled in.
    rivals
        Whether to test severity and stable traits as well as persistence.
    n_permutations
        How many permutations or sign flips each test draws. The smallest possible p is
        1 / (n_permutations + 1).
    rng, n_jobs, progress
        As for `bootstrap`.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> check = tsp.check_signal(tsp.datasets.paper_system().sample(500, rng=1), rng=1)
    >>> check.p_value, check.p_beyond_severity, check.p_within
    (0.001, 0.001, None)
    >>> check.headline
    'Symptoms predict each other beyond persistence and overall severity.'
    """
    method = checked_estimator(penalty, missing, estimator)
    count = integer(n_permutations, "n_permutations", _FEWEST_PERMUTATIONS)
    refuse_above(count, MAX_RESAMPLES, "Permutations", "999 are enough for most studies.")
    sample, missing, draws = (
        method.prepare(panel, waves),
        method.missing,
        Draws(count, n_jobs, progress),
    )
    rows = checked_rows(sample, missing)
    used = np.asarray(usable(rows, sample.n_symptoms).any(axis=0))
    _check_size(used.sum(axis=0), panel)
    for_test, for_folds, for_severity, for_traits = child_seeds(rng, 4)
    plain = rival_tests.against_persistence(sample, missing, draws, for_test)

    factors, scored = factors_of(panel.modules) if rivals else [], Severity(missing=missing)
    fitted = [method, Lagged(missing=missing).baseline()]
    fitted += [scored.baseline(), scored] if factors else []
    r2, unsolved = held_out_r2(sample, fitted, rng=for_folds, n_jobs=n_jobs, progress=progress)
    table = pd.DataFrame(
        {
            "people": used.sum(axis=0),
            "statistic": plain.observed,
            "p_value": p_values(plain.observed, plain.null),
            "p_adjusted": p_values(plain.observed, plain.null.max(axis=1, keepdims=True)),
            "r2_model": r2[0],
            "r2_persistence": r2[1],
        },
        panel.axis.index.rename("outcome"),
    )
    mean = _means(r2)
    severity = traits = _Checked(reason="it was not asked for")
    if rivals:
        severity = _Checked(reason=f"that needs at least {FEWEST_SYMPTOMS} symptoms")
        traits = _check_traits(panel, sample, missing, draws, for_traits)
    if factors:
        test = rival_tests.against_severity(sample, missing, factors, draws, for_severity)
        severity = _Checked.of(test, mean[2], max(mean[0], mean[3]))

    others = {"severity": severity, "traits": traits}
    untested = {key: each.reason for key, each in others.items() if each.p_value is None}
    notes = [*_notes(panel, sample, rows, table, unsolved), *traits.notes]
    if not plain.permuted:
        notes.append(_how_tested(sample))
    notes += [Note(untestable(*each).statement, topic="rivals") for each in untested.items()]
    return Signal(
        statistic=float(plain.observed.mean()),
        null=plain.null.mean(axis=1),
        p_value=plain.p_value,
        r2_model=mean[0],
        r2_persistence=mean[1],
        table=table,
        n_used=int(used.any(axis=1).sum()),
        low_power=_mostly_equal(rows, sample.n_symptoms),
        notes=tuple(notes),
        p_beyond_severity=severity.p_value,
        r2_severity=severity.r2,
        r2_severity_with_paths=severity.r2_with_paths,
        p_within=traits.p_value,
        r2_traits=traits.r2,
        r2_traits_with_paths=traits.r2_with_paths,
        power={"persistence": plain.power}
        | {key: each.power for key, each in others.items() if key not in untested},
        untested=untested,
        permuted=plain.permuted,
        n_scores=len(factors),
    )


class _Checked(NamedTuple):
    """One rival's figures, or the reason why it has none."""

    p_value: float | None = None
    r2: float | None = None
    r2_with_paths: float | None = None
    power: float = 0.0
    reason: str = ""
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, test: Evidence, r2: float, r2_with_paths: float) -> "_Checked":
        if np.isnan(r2):
            return cls(reason="no later symptom varies")
        if not test.null.any():
            return cls(reason="it leaves no other symptom that varies")
        return cls(test.p_value, r2, r2_with_paths, test.power)


def _check_traits(
    panel: Panel, analysed: Sample, missing: str, draws: Draws, rng: Seed
) -> _Checked:
    sample = preparation.everyone(panel, analysed.waves if analysed.n_waves > 2 else "all")
    if sample.n_waves < 3:
        return _Checked(reason="that needs three or more waves")
    used = rival_tests.in_a_row(sample, missing)
    if np.unique(sample.units[used.any(axis=0)]).size < preparation.FEWEST_CLUSTERS:
        who = "people" if sample.clusters is None else "clusters"
        return _Checked(reason=f"too few {who} were seen at three waves in a row")
    sample = preparation.finished(sample, np.flatnonzero(used.any(axis=0)))
    for_test, for_folds = child_seeds(rng, 2)
    test = rival_tests.against_traits(sample, missing, draws, for_test)
    r2, _ = held_out_r2_of_traits(
        sample, Lagged(missing=missing), rng=for_folds, n_jobs=draws.n_jobs, progress=draws.progress
    )
    with_paths, alone = _means(r2)
    waves = [wave for t, wave in enumerate(sample.waves) if used[max(t - 2, 0) : t + 1].any()]
    note = (
        f"Stable traits were tested in the {sample.n_people:,} of {panel.n_people:,} people seen "
        f"three times in a row among {wave_names(waves)}."
    )
    return _Checked.of(test, alone, with_paths)._replace(notes=(note,))


def _means(r2: Array) -> list[float]:
    """Over the outcomes that vary."""
    return pd.DataFrame(r2).mean(axis=1).to_list()


def _check_size(people: Array, panel: Panel) -> None:
    needed = N_FOLDS + len(panel.covariates.columns)
    if people.min() < needed:
        raise InputError(
            f"The signal check needs at least {needed} people ({N_FOLDS} and one for each "
            f"covariate column), but only {people.min()} can be used for "
            f"{panel.symptoms[people.argmin()]}. Use more people or fewer covariates."
        )


def _mostly_equal(rows: Array, p: int) -> bool:
    items = pd.DataFrame(rows[..., np.r_[-p:p]].reshape(-1, 2 * p))
    # An answer that more than half the people give is the median.
    return bool(((items == items.median()).sum() / items.count()).median() >= _HEAVY_FLOOR)


def _how_tested(sample: Sample) -> str:
    why = "some answers are too rare to permute"
    if sample.clusters is not None:
        why = "people come in clusters"
    elif sample.n_waves > 2:
        why = "transitions are pooled"
    elif np.ptp(sample.weights):
        why = "people have survey weights"
    return f"The test of persistence alone flipped signs in place of permuting, because {why}."


def _notes(
    panel: Panel, sample: Sample, rows: Array, table: pd.DataFrame, unsolved: int
) -> list[str]:
    fewest, most, notes = table["people"].min(), table["people"].max(), []
    pair = "two waves in a row among " * (sample.n_waves > 2)
    pair += wave_names(sample.waves)
    gaps = np.isnan(rows)
    if (gaps.any(axis=-1) & ~gaps.all(axis=-1)).any():
        count = most if fewest == most else f"{fewest} to {most}"
        notes.append(
            f"Each outcome was checked in the people who have it at {pair}, and any covariates: "
            f"{count} of {panel.n_people}. Gaps in other earlier symptoms counted as the mean, or "
            "in a severity score as what the person's other answers predict."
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

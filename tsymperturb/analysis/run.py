"""`analyze`: the whole analysis of a study, with every check that belongs beside a ranking."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from ..core.arguments import integer
from ..core.errors import InputError
from ..core.limits import MAX_RESAMPLES, refuse_above
from ..core.results import Result
from ..core.stored import FilePath
from ..data.panel import Panel
from ..estimate.attrition import Attrition, attrition
from ..estimate.fit import fit, fit_waves
from ..estimate.penalties import Penalty
from ..model.clpn import CLPN
from ..perturb.blocking import EdgeRanking, rank_edges
from ..perturb.dosage import DoseCurve, dose_curve
from ..scoring.centrality import CentralityComparison, compare_centrality
from ..scoring.plan import UTILITIES, Plan
from ..scoring.score import Scores, score
from ..strategy.combinations import Pairs, pairs
from ..uncertainty.agreement import WaveComparison, compare_waves
from ..uncertainty.bootstrap import Bootstrap, bootstrap
from ..uncertainty.random_weights import WeightSensitivity, weight_sensitivity
from ..uncertainty.sensitivity import Sensitivity, sensitivity
from ..uncertainty.signal import Signal, check_signal
from ..uncertainty.stability import DROPPED, Stability, stability

Part = TypeVar("Part")

NO_RESAMPLING = "Resampling was turned off."


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(Result):
    """A study's ranking, what stands behind it, and how far it can be trusted.

    Attributes
    ----------
    table
        The targets, best first: the table of `bootstrap`, or of `score` without resampling.
    panel, model, scores, attrition, signal, bootstrap, stability, sensitivity,
    weight_sensitivity, dose_curve, pairs
        The results of the functions with these names. A part that was not run is `None`.
    blocked_edges, centrality, waves
        The results of `rank_edges`, `compare_centrality` and `compare_waves`.
    wave_signals
        With three or more waves, `check_signal` for each transition that could be tested.
    skipped
        For each part that was not run, the reason.
    """

    panel: Panel
    model: CLPN
    scores: Scores
    attrition: Attrition
    signal: Signal | None
    bootstrap: Bootstrap | None
    stability: Stability | None
    sensitivity: Sensitivity | None
    weight_sensitivity: WeightSensitivity | None
    dose_curve: DoseCurve | None
    pairs: Pairs | None
    blocked_edges: EdgeRanking | None
    centrality: CentralityComparison | None
    waves: WaveComparison | None
    wave_signals: dict[str, Signal]
    skipped: dict[str, str]
    seed: int

    @property
    def table(self) -> pd.DataFrame:
        """The targets, best first."""
        return (self.bootstrap or self.scores).table

    def write(self, out: FilePath) -> Path:
        """Write report.html, tables, figures, the model and the settings into the folder `out`.

        The folder is written whole or not at all. Only files from an earlier run are replaced.

        Returns
        -------
        Path
            The report.
        """
        from ..report.contents import NAMES, write_contents
        from ..report.folder import output_folder

        with output_folder(out, names=NAMES) as draft:
            write_contents(self, draft)
        return Path(out) / "report.html"

    def _summary(self) -> tuple[str, pd.DataFrame]:
        from .findings import verdict

        return verdict(self).headline, self.table.drop(columns=list(UTILITIES))

    def _footnotes(self) -> list[str]:
        from .findings import basis, checks

        lines = [f"{name}: {text}" for name, text in (checks(self) | basis(self)).items()]
        return [*lines, self._caution]


def analyze(
    panel: Panel,
    plan: Plan | None = None,
    *,
    waves: Sequence[Hashable] | None = None,
    penalty: Penalty = "scaled",
    missing: str = "complete",
    n_resamples: int = 1000,
    rng: int = 1,
    n_jobs: int = 1,
    progress: bool = False,
) -> Analysis:
    """Fit, rank, and check how far the ranking can be trusted, as `tsymperturb analyze` does.

    Each part equals what its own function returns for the same arguments. A side analysis that
    the data do not allow is left out, with its reason in `skipped`.

    Parameters
    ----------
    panel, waves, penalty, missing
        As for `fit`. With three or more waves, all the transitions are also compared.
    plan
        As for `score`.
    n_resamples
        How many resamples the bootstrap draws; `stability` draws as many, up to 1,000. With 0,
        these two, the signal test and the random utility weights are all left out.
    rng
        The seed: a whole number, so that the saved settings can record it.
    n_jobs, progress
        As for `bootstrap`.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> panel = tsp.datasets.clinic_system().sample(500, rng=1)
    >>> result = tsp.analyze(panel, n_resamples=200)
    >>> result.signal.signal, result.bootstrap.n_resamples, result.skipped
    (True, 200, {})
    >>> result.write("results")  # doctest: +SKIP
    """
    n_resamples = integer(n_resamples, "n_resamples (--bootstrap)", 0)
    refuse_above(n_resamples, MAX_RESAMPLES, "Resamples", "1,000 are enough for most studies.")
    seed = integer(rng, "rng (--seed)", 0)
    estimator: dict[str, Any] = {"penalty": penalty, "missing": missing, "rng": seed}
    fitting: dict[str, Any] = estimator | {"waves": waves}
    work: dict[str, Any] = {"n_jobs": n_jobs, "progress": progress}
    model = fit(panel, **fitting)
    scores = score(model, plan)
    plan, targets = scores.plan, scores.table.index
    skipped: dict[str, str] = {}

    def side(name: str, compute: Callable[[], Part], *, random: bool = False) -> Part | None:
        if random and not n_resamples:
            skipped[name] = NO_RESAMPLING
            return None
        try:
            return compute()
        except InputError as error:
            skipped[name] = str(error)
            return None

    # The bootstrap is no side analysis: if it was asked for and cannot be run, nothing is.
    resampled = None
    if n_resamples:
        resampled = bootstrap(panel, plan, n_resamples=n_resamples, **fitting, **work)
    else:
        skipped["bootstrap"] = NO_RESAMPLING
    signal = side("signal", partial(check_signal, panel, **fitting, **work), random=True)
    subsamples = min(max(n_resamples, len(DROPPED)), 1000)
    dropping = partial(stability, panel, plan, n_resamples=subsamples, **fitting, **work)
    # Cross-validation resamples too.
    penalties = None if n_resamples else ["scaled", 0.03]
    choices = partial(sensitivity, panel, plan, penalties=penalties, **fitting)
    weights: dict[str, Any] = {"outcome_weights": plan.outcome_weights}
    routes: dict[str, Any] = {"block": plan.block, "horizon": plan.horizon, "gamma": plan.gamma}

    comparison, signals = None, {}
    if len(panel.waves) > 2:
        comparison = side("waves", lambda: compare_waves(fit_waves(panel, **estimator), plan))
    if comparison and n_resamples:
        steps = zip(comparison.transitions.index, panel.waves, panel.waves[1:], strict=False)
        for label, *pair in steps:
            test = partial(check_signal, panel, waves=pair, **estimator, **work)
            same = model.estimation and tuple(pair) == model.estimation.waves
            if found := signal if same else side(f"the signal test for {label}", test):
                signals[label] = found

    return Analysis(
        panel=panel,
        model=model,
        scores=scores,
        attrition=attrition(panel, waves=waves),
        signal=signal,
        bootstrap=resampled,
        stability=side("stability", dropping, random=True),
        sensitivity=side("sensitivity", choices),
        weight_sensitivity=side(
            "weight_sensitivity", partial(weight_sensitivity, model, plan, rng=seed), random=True
        ),
        dose_curve=side(
            "dose_curve", partial(dose_curve, model, targets, bounds=model.scale, **weights)
        ),
        pairs=side("pairs", partial(pairs, model, targets, **weights)),
        blocked_edges=side("blocked_edges", partial(rank_edges, model, **routes, **weights)),
        centrality=side("centrality", partial(compare_centrality, model, plan)),
        waves=comparison,
        wave_signals=signals,
        skipped=skipped,
        seed=seed,
    )

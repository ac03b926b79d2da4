"""`analyze`: the whole analysis of a study, with every check that belongs beside a ranking."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

from ..core.arguments import integer
from ..core.errors import InputError
from ..core.limits import MAX_RESAMPLES, refuse_above
from ..data.panel import Panel
from ..estimate.attrition import attrition
from ..estimate.estimator import Penalty
from ..estimate.fit import fit
from ..perturb.blocking import rank_edges
from ..perturb.dosage import dose_curve
from ..scoring.centrality import compare_centrality
from ..scoring.plan import Plan
from ..scoring.score import score
from ..strategy.combinations import pairs
from ..uncertainty.agreement import compare_waves
from ..uncertainty.bootstrap import bootstrap
from ..uncertainty.random_weights import weight_sensitivity
from ..uncertainty.sensitivity import sensitivity
from ..uncertainty.signal import check_signal
from ..uncertainty.stability import DROPPED, stability
from .parts import NO_RESAMPLING, Parts
from .result import Analysis

Part = TypeVar("Part")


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
    on_verdict: Callable[[Parts], object] | None = None,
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
    on_verdict
        Called with the parts so far, as soon as the verdict and the leading targets are final.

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
    settings: dict[str, Any] = {"penalty": penalty, "missing": missing, "rng": seed}
    run = _Run(settings, waves, n_resamples, {"n_jobs": n_jobs, "progress": progress})
    scores = score(fit(panel, waves=waves, **settings), plan)
    parts = Analysis(
        panel, scores.model, scores, attrition(panel, waves=waves), skipped=run.skipped, seed=seed
    )
    parts = replace(parts, **_for_the_verdict(parts, run))
    if on_verdict:
        on_verdict(parts)
    return replace(
        parts, **_other_choices(parts, run), **_strategies(parts, run), **_waves(parts, run)
    )


@dataclass(frozen=True)
class _Run:
    """What the steps of one analysis share."""

    settings: dict[str, Any]
    waves: Any
    n_resamples: int
    work: dict[str, Any]
    skipped: dict[str, str] = field(default_factory=dict)

    def side(self, name: str, compute: Callable[[], Part], *, random: bool = False) -> Part | None:
        """A part that the analysis can do without, or else a record of why it has to."""
        if random and not self.n_resamples:
            self.skipped[name] = NO_RESAMPLING
            return None
        try:
            return compute()
        except InputError as error:
            self.skipped[name] = str(error)
            return None


def _for_the_verdict(parts: Parts, run: _Run) -> dict[str, Any]:
    panel, plan = parts.panel, parts.scores.plan
    shared = run.settings | run.work | {"waves": run.waves}
    # The bootstrap is no side analysis: if it was asked for and cannot be run, nothing is.
    resampled = None
    if run.n_resamples:
        resampled = bootstrap(panel, plan, n_resamples=run.n_resamples, **shared)
    signal = run.side("signal", partial(check_signal, panel, **shared), random=True)
    if not run.n_resamples:
        run.skipped["bootstrap"] = NO_RESAMPLING
    subsamples = min(max(run.n_resamples, len(DROPPED)), 1000)
    dropping = partial(stability, panel, plan, n_resamples=subsamples, **shared)
    return {
        "bootstrap": resampled,
        "signal": signal,
        "stability": run.side("stability", dropping, random=True),
    }


def _other_choices(parts: Parts, run: _Run) -> dict[str, Any]:
    plan = parts.scores.plan
    # Cross-validation resamples too.
    penalties = None if run.n_resamples else ["scaled", 0.03]
    choices = partial(
        sensitivity, parts.panel, plan, penalties=penalties, waves=run.waves, **run.settings
    )
    weights = partial(weight_sensitivity, parts.model, plan, rng=parts.seed)
    return {
        "sensitivity": run.side("sensitivity", choices),
        "weight_sensitivity": run.side("weight_sensitivity", weights, random=True),
    }


def _strategies(parts: Parts, run: _Run) -> dict[str, Any]:
    model, plan, targets = parts.model, parts.scores.plan, parts.scores.table.index
    weights: dict[str, Any] = {"outcome_weights": plan.outcome_weights}
    routes: dict[str, Any] = {"block": plan.block, "horizon": plan.horizon, "gamma": plan.gamma}
    steps: dict[str, Callable[[], Any]] = {
        "dose_curve": partial(dose_curve, model, targets, bounds=model.bounds, **weights),
        "pairs": partial(pairs, model, targets, **weights),
        "blocked_edges": partial(rank_edges, model, **routes, **weights),
        "centrality": partial(compare_centrality, model, plan),
    }
    return {name: run.side(name, step) for name, step in steps.items()}


def _waves(parts: Parts, run: _Run) -> dict[str, Any]:
    """Each transition on its own, so that one that fails takes no other with it."""
    panel, models, signals = parts.panel, {}, {}
    if len(panel.waves) == 2:
        return {}
    for pair in pairwise(panel.waves):
        label = f"{pair[0]} to {pair[1]}"
        if pair == parts.fitted.waves:
            model, signal = parts.model, parts.signal
        else:
            own = partial(fit, panel, waves=pair, **run.settings)
            model, signal = run.side(f"the transition {label}", own), None
            if model and run.n_resamples:
                test = partial(check_signal, panel, waves=pair, **run.settings, **run.work)
                signal = run.side(f"the signal test for {label}", test)
        if model:
            models[label] = model
        if signal:
            signals[label] = signal
    comparison = None
    if len(models) > 1:
        comparison = run.side("waves", partial(compare_waves, models.values(), parts.scores.plan))
    else:
        run.skipped["waves"] = "Fewer than two transitions could be fitted."
    return {"waves": comparison, "wave_signals": signals, "transitions": models}

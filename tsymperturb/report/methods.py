"""The methods paragraph, filled in with an analysis's own settings."""

from collections.abc import Iterable

from ..analysis.findings import estimation
from ..analysis.run import Analysis
from ..core.errors import counted
from ..estimate.penalties.scaled import STANDARD_ERRORS
from ..scoring.plan import Plan
from .page import installed

_PENALTIES = {
    "scaled": "by the lasso, with autoregressive paths unpenalised and each outcome's cross-lagged "
    f"penalty set to {STANDARD_ERRORS:g} times its residual SD over the root of the sample size",
    "cv": "by the lasso, with each outcome's penalty chosen by ten-fold cross-validation",
    "cv-1se": "by the lasso, with each outcome's penalty chosen by ten-fold cross-validation and "
    "the one-standard-error rule",
}


def methods(result: Analysis) -> str:
    """A paragraph for a paper's methods section."""
    closing = (
        f"We used tsymperturb {installed('tsymperturb')} with seed {result.seed}. "
        "The results are model-implied hypotheses, not treatment effects."
    )
    return " ".join([*_fitting(result), *_scoring(result), *_checking(result), closing])


def _series(items: Iterable[str]) -> str:
    """A whole list, as prose."""
    *most, last = items
    return f"{', '.join(most)} and {last}" if most else last


def _fitting(result: Analysis) -> list[str]:
    model, fitted = result.model, estimation(result)
    scale = f", scored {model.scale[0]:g} to {model.scale[1]:g}," if model.scale else ""
    who = "who had complete data at both waves"
    if fitted.missing == "em":
        who = (
            "with any score at either wave; means and covariances were estimated by maximum "
            "likelihood (the EM algorithm), assuming that values were missing at random"
        )
    penalty = fitted.penalty
    if isinstance(penalty, str):
        how = _PENALTIES.get(penalty, f"with scikit-learn's {penalty}")
    else:
        how = f"by the lasso with a fixed penalty of {penalty:g}" if penalty else "by least squares"
    lines = [
        f"We estimated a cross-lagged panel network (Wysocki et al., 2025) of "
        f"{len(model.symptoms)} symptoms{scale} from wave {fitted.waves[0]} to wave "
        f"{fitted.waves[1]}.",
        f"Of {fitted.n_people:,} people, we used the {fitted.n_used:,} {who}.",
        "Each wave was standardised, and each later symptom was regressed on all earlier "
        f"symptoms {how}.",
    ]
    if turned := result.panel.reversal:
        ends = f"{turned.low:g} to {turned.high:g}{', the range of the answers' * turned.inferred}"
        lines.insert(1, f"We reversed {_series(turned.items)} on the scale of {ends}.")
    if len(covariates := result.panel.covariates.columns):
        lines.append(f"We adjusted for {_series(covariates)}, without a penalty.")
    return lines


def _scoring(result: Analysis) -> list[str]:
    model, plan, weights = result.model, result.scores.plan, result.scores.utility_weights
    anchors, count = model.anchors, len(result.table)
    anchor = f"{anchors.iloc[0]:g}"
    if anchors.nunique() > 1:
        anchor = f"from {anchors.min():g} to {anchors.max():g}, depending on the symptom"
    used = weights[weights > 0].rename(lambda name: name.replace("_", " "))
    utilities = f"the equally weighted mean of {_series(used.index)}"
    if used.nunique() > 1:
        utilities = f"the weighted mean of {_series(f'{n} ({w:g})' for n, w in used.items())}"
    whom = "the one candidate" if count == 1 else f"each of {count} candidates in turn"
    return [
        f"Following tSymPerturb (Zhu et al., 2026), we moved {whom} to its anchor ({anchor}) at "
        "the earlier wave, and computed the change that the model implies at the later wave.",
        f"Targets were ranked by tVPPS, {utilities}, each rescaled from 0 to 100 across the "
        "candidates.",
        f"The thresholds were {plan.breadth_threshold:g} SD for breadth and "
        f"{plan.module_threshold:g} SD for module reach. For communication, a target's "
        f"outgoing paths were weakened by {100 * plan.block:g}%, with a horizon of {plan.horizon} "
        f"and a discount of {plan.gamma:g}.",
        _weighting(result, plan),
    ]


def _weighting(result: Analysis, plan: Plan) -> str:
    equal = plan.outcome_weights is None and result.model.weights.nunique() == 1
    outcomes = "equally" if equal else "as set out in the plan and the symptom sheet"
    partners = "every other candidate" if plan.partners is None else "the plan's partners"
    return f"Outcomes were weighted {outcomes}, and each target was paired with {partners}."


def _checking(result: Analysis) -> list[str]:
    lines = []
    if result.signal:
        lines.append(
            "We tested for cross-lagged prediction beyond persistence with "
            f"{len(result.signal.null):,} permutations, and compared ten-fold held-out R² with "
            "that of persistence alone."
        )
    if result.bootstrap:
        lines.append(
            "Rank intervals (95%) come from "
            f"{counted(result.bootstrap.n_resamples, 'bootstrap resample')} of people, each "
            "repeating the whole analysis."
        )
    else:
        lines.append("Sampling error was not assessed.")
    if result.stability:
        lines.append(
            "Case-dropping stability (Epskamp et al., 2018) used "
            f"{len(result.stability.correlations):,} subsamples."
        )
    if result.sensitivity:
        changed = result.sensitivity.table["choice"].str.replace("_", " ").unique()
        lines.append(f"We varied these choices one at a time: {_series(changed)}.")
    if result.weight_sensitivity:
        draws = len(result.weight_sensitivity.ranks)
        lines.append(f"We also ranked the targets under {draws:,} random sets of utility weights.")
    if result.waves:
        count = len(result.waves.transitions)
        lines.append(f"The {count} transitions between waves were fitted separately and compared.")
    return lines

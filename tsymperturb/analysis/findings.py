"""An analysis in plain words, for the terminal, the notebook and the report alike."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.errors import counted, listing
from ..core.notes import about
from ..core.wording import percent
from ..data.symptoms import SymptomSet
from ..estimate.attrition import SEE_ATTRITION
from ..model.clpn import CLPN
from ..model.records import Estimation
from ..uncertainty.stability import LEAST_CS, PREFERRED_CS
from .run import NO_RESAMPLING, Analysis

FIRM = 0.8
"""The share of resamples that a target must lead for its first place to be called firm."""
ENOUGH_RESAMPLES = 200
_SHOWS = 0.01
"""The least worsening, in follow-up SDs, that is set beside the answer."""

PARTS = {
    "signal": "the signal test",
    "bootstrap": "rank intervals",
    "stability": "case-dropping stability",
    "weight_sensitivity": "random utility weights",
    "sensitivity": "sensitivity to other choices",
    "waves": "the comparison of transitions",
    "dose_curve": "dose curves",
    "pairs": "pairs of targets",
    "blocked_edges": "blocked paths",
    "centrality": "the comparison with centrality",
}


class Verdict(NamedTuple):
    """How far a ranking can be trusted: "good", "unsure" or "bad", and why."""

    level: str
    headline: str
    detail: str


def verdict(result: Analysis) -> Verdict:
    """The worst thing that the checks found."""
    signal, stability = result.signal, result.stability
    detail = (
        signal.verdict
        if signal
        else "The data were not tested for cross-lagged prediction beyond persistence. The method "
        "ranks targets even when every path between symptoms is noise."
    )
    if signal and not signal.signal:
        level, headline = "bad", "No cross-lagged signal: this ranking may be noise."
    elif not cross_lagged_paths(result.model):
        level, headline = "bad", "No cross-lagged path was found."
        detail = f"The ranking reflects only each symptom's own level and persistence. {detail}"
    elif not signal:
        level, headline = "unsure", "Not checked: this ranking may be noise."
    elif not signal.beats_persistence:
        level, headline = "unsure", "Weak cross-lagged signal: this ranking is exploratory."
    elif len(result.table) == 1:
        level, headline = "unsure", "There is cross-lagged signal, but only one candidate."
    elif stability and stability.cs["tvpps"] < LEAST_CS:
        level, headline = "unsure", "There is cross-lagged signal, but the ranking is unstable."
    elif len(_leaders(result)) > 1 or result.table["p_top1"].iloc[0] < FIRM:
        level, headline = "unsure", "There is cross-lagged signal, but first place is uncertain."
    elif result.bootstrap and result.bootstrap.n_resamples < ENOUGH_RESAMPLES:
        level, headline = "unsure", "There is cross-lagged signal, but resamples were too few."
    else:
        level = "good"
        headline = "There is cross-lagged signal, and first place holds in most resamples."
    return Verdict(level, headline, detail)


def answer(result: Analysis) -> str:
    """Who ranks first."""
    first, count = _leaders(result), len(result.table)
    if count == 1:
        return f"{first[0]} is the only candidate, so there is nothing to compare it with."
    if len(first) == count:
        return "Both candidates tie." if count == 2 else f"All {count} candidates tie."
    if len(first) > 1:
        return f"{listing(first)} share first place among {count} candidates."
    return f"{first[0]} ranks first of {count} candidates."


def checks(result: Analysis) -> dict[str, str]:
    """A sentence on each check of the ranking, and on those that were not made."""
    found, top, first = {}, result.table.iloc[0], _leaders(result)
    name = first[0] if len(first) == 1 else f"Counting ties, {first[0]}"
    # With one candidate, or nothing but ties, there is no first place to check.
    contest = len(first) < len(result.table)
    if harm := harm_by_leaders(result):
        found["Worsening"] = harm
    if result.bootstrap and contest:
        found["Resampling"] = (
            f"{name} came first in {percent(top['p_top1'])} of "
            f"{counted(result.bootstrap.n_resamples, 'resample')} "
            f"(95% rank interval {top['rank_low']:.0f} to {top['rank_high']:.0f})."
        )
    if result.stability:
        cs = result.stability.cs["tvpps"]
        reading = (
            f"below the usual minimum of {LEAST_CS}"
            if cs < LEAST_CS
            else f"acceptable, though {PREFERRED_CS} is preferred"
            if cs < PREFERRED_CS
            else f"above the preferred {PREFERRED_CS}"
        )
        found["Stability"] = f"The CS coefficient of tVPPS is {cs:.2f}, {reading}."
    if result.sensitivity and contest:
        ranks, changes = result.sensitivity.ranks.iloc[0], result.sensitivity.table["choice"]
        moved = changes[ranks[changes.index] > 1]
        found["Other choices"] = (
            f"{name} stayed first under {len(changes) - len(moved)} of {len(changes)} changes of "
            "one setting."
        )
        if len(moved):
            settings = listing(moved.str.replace("_", " ").unique())
            found["Other choices"] += f" It lost first place when these changed: {settings}."
    if result.weight_sensitivity and contest:
        share = percent(result.weight_sensitivity.table["p_top1"].iloc[0])
        found["Other weights"] = f"{name} came first under {share} of random utility weights."
    if result.waves:
        ranks = result.waves.ranks.rename(index=names(result.model))
        each = (f"{label}, {first_or_tie(ranks[label])}" for label in ranks)
        found["Other waves"] = f"First place by transition: {'; '.join(each)}."
        if silent := [label for label, test in result.wave_signals.items() if not test.signal]:
            found["Other waves"] += f" No signal was found for {listing(silent)}."
    if result.skipped:
        found["Not checked"] = " ".join(_skipped(result))
    return found


def basis(result: Analysis) -> dict[str, str]:
    """Whom and what the ranking rests on."""
    fitted, anchors = estimation(result), result.model.anchors
    people = (
        f"{fitted.n_used:,} used and {fitted.n_people - fitted.n_used:,} left out, "
        f"from wave {fitted.waves[0]} to wave {fitted.waves[1]}."
    )
    anchor = f"{anchors.iloc[0]:g} for every symptom"
    if anchors.nunique() > 1:
        anchor = listing(f"{name} {value:g}" for name, value in anchors.items())
    return {"People": people, "Anchor": f"{anchor}. A knockout moves a symptom to this score."}


def notes(result: Analysis) -> list[str]:
    """What reading, fitting and scoring assumed or noticed, and what befell any resamples."""
    drawn = about(result.bootstrap.notes, "resamples") if result.bootstrap else ()
    # The fit has already said how many were lost; only how they differed is news.
    complete = estimation(result).missing == "complete"
    lost = result.attrition._differences if complete else []
    found = (*result.panel.notes, *result.model.notes, *lost, *result.scores.notes, *drawn)
    return list(dict.fromkeys(found))


def section_notes(result: Analysis) -> dict[str, list[str]]:
    """What each part adds to its figure and to `notes`."""
    parts = {
        "pairs": result.pairs and result.pairs.notes,
        "signal": result.signal and result.signal.notes,
        "bootstrap": result.bootstrap and result.bootstrap.notes,
        "stability": result.stability and about(result.stability.notes, "resamples"),
        "sensitivity": result.sensitivity and result.sensitivity._untried,
    }
    said = notes(result)
    return {part: [note for note in own or () if note not in said] for part, own in parts.items()}


def worsening(result: Analysis) -> pd.DataFrame:
    """The knockouts and outcomes with a predicted worsening, largest first."""
    responses = result.scores.responses.T.stack(future_stack=True).rename("response")
    return responses[responses < -1e-12].sort_values(kind="stable").reset_index()


def harm_by_leaders(result: Analysis) -> str:
    """What a target in first place is predicted to worsen enough to show, if anything."""
    cases, label = worsening(result), names(result.model)
    cases = cases[cases["target"].map(result.table["rank"]).eq(1) & (cases["response"] <= -_SHOWS)]
    sentences = []
    for target, own in list(cases.groupby("target", sort=False))[:3]:
        harms = (f"{label[row.outcome]} by {-row.response:.2f} SD" for row in own.itertuples())
        sentences.append(
            f"Knocking out {label[target]} is predicted to worsen {listing(harms, 3)}."
        )
    return " ".join(sentences)


def first_or_tie(ranks: pd.Series) -> str:
    """The name in first place, if there is just one."""
    first = ranks.index[ranks == 1]
    return str(first[0]) if len(first) == 1 else "a tie"


def names(model: SymptomSet) -> dict[str, str]:
    """Each symptom's label, with its name if that differs: the CSV files use the name."""
    return {
        name: label if label.casefold() == name.casefold() else f"{label} ({name})"
        for name, label in model.labels.items()
    }


def estimation(result: Analysis) -> Estimation:
    """How the analysis's model was fitted."""
    assert result.model.estimation is not None
    return result.model.estimation


def cross_lagged_paths(model: CLPN) -> int:
    """How many paths join two different symptoms."""
    B = model.B.to_numpy()
    return int(np.count_nonzero(B) - np.count_nonzero(np.diag(B)))


def as_flags(message: str) -> str:
    """A message of the package, with its Python options written as the command line's flags."""
    message = message.replace(SEE_ATTRITION, "in the report")
    return re.sub(r"\b(missing|penalty)='?(em|complete|scaled|cv|0)\b'?", r"--\1 \2", message)


def _leaders(result: Analysis) -> list[str]:
    label = names(result.model)
    return [label[name] for name in result.table.index[result.table["rank"] == 1]]


def _skipped(result: Analysis) -> list[str]:
    off = [PARTS[part] for part in PARTS if result.skipped.get(part) == NO_RESAMPLING]
    lines = [f"Without resampling, these were left out: {listing(off)}."] if off else []
    return lines + [
        f"Could not run {PARTS.get(part, part)}. {reason}"
        for part, reason in result.skipped.items()
        if reason != NO_RESAMPLING
    ]

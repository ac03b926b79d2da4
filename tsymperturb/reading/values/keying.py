"""Which way the items run, where their anchors lie, and what their distributions mean."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...core.arguments import Array, aligned, is_unlabelled, numbers_for
from ...core.errors import InputError, listing
from ...data.provenance import Reversal
from ..options import Options

HEAVY_FLOOR = 0.85


def _starts_plainly(values: Array) -> bool:
    return bool(np.nanmin(values) in (0, 1) and not (values % 1 > 0).any())


def reversal_note(turned: Reversal) -> str:
    """What was reversed, and on which scale."""
    source = ", the range of the answers; give the scale if it is wider" * turned.inferred
    ends = f"{turned.low:g} to {turned.high:g}"
    return f"Reversed {listing(turned.items, 20)} on the scale of {ends}{source}."


def reverse_keyed(
    values: Array, names: list[str], reverse: list[str], options: Options, doubt: bool
) -> tuple[Array, Reversal | None]:
    """The scores with some items turned round on their scale, and a record of that.

    With `doubt` about the highest score, the scale is not inferred.
    """
    if not reverse:
        return values, None
    turned = np.isin(names, reverse)
    low, high = options.scale or (np.nanmin(values), np.nanmax(values))
    reached = np.nanmin(values[..., turned]) == low and np.nanmax(values[..., turned]) == high
    if not options.scale and (doubt or not reached or not _starts_plainly(values)):
        raise InputError(
            f"Reversing {listing(reverse)} needs both ends of the scale. Give them, such as "
            "scale=(0, 3) (--scale 0 3)."
        )
    reversal = Reversal(tuple(reverse), float(low), float(high), inferred=not options.scale)
    return np.where(turned, low + high - values, values), reversal


def choose_anchors(
    values: Array, names: list[str], in_sheet: dict[str, float], options: Options
) -> tuple[list[Any], list[str]]:
    """Each symptom's anchor, and notes that say where the anchors came from."""
    given = options.anchors
    found: dict[str, tuple[Any, str]] = {
        name: (anchor, "as the symptom sheet says") for name, anchor in in_sheet.items()
    }
    if given is not None:
        by_name = isinstance(given, Mapping) or (
            isinstance(given, pd.Series) and not is_unlabelled(given.index, names)
        )
        single = np.ndim(given) == 0 and not by_name
        entries = aligned(given, names, "anchors", [None] * len(names))
        stated = {n: (a, "as given") for n, a in zip(names, entries, strict=True) if a is not None}
        found = stated | found if single else found | stated
    notes = []
    if rest := [name for name in names if name not in found]:
        scores = values[..., np.isin(names, rest)]
        lowest = float(np.nanmin(scores))
        if options.scale:
            default = options.scale[0], "the lower end of the scale"
        elif _starts_plainly(scores):
            why = f"inferred because the answers are whole numbers that start at {lowest:g}"
            default = lowest, f"{why}; if that is wrong, give the scale (--scale LOW HIGH)"
            if above := np.array(rest)[np.nanmin(scores, axis=(0, 1)) > lowest].tolist():
                notes.append(
                    f"Nobody scores {lowest:g} on {listing(above)}. If their scale starts higher, "
                    "give their anchors in the symptom sheet."
                )
        else:
            raise InputError(
                f"The anchor, the score that means no symptom, cannot be inferred for "
                f"{listing(rest)}: the scores run from {lowest:g} to {np.nanmax(scores):g} and are "
                "not whole numbers that start at 0 or 1. Give the scale, such as scale=(0, 10) "
                "(--scale 0 10), or the anchor, such as anchors=0 (--anchor 0)."
                + (" If negative values mean missing, give missing_codes (--missing-code).")
                * (lowest < 0)
            )
        found |= dict.fromkeys(rest, default)
    anchors = numbers_for([found[name][0] for name in names], names, "anchors")
    groups: dict[tuple[float, str], list[str]] = {}
    for name, anchor in zip(names, anchors, strict=True):
        groups.setdefault((anchor, found[name][1]), []).append(name)
    parts = [
        f"{anchor:g}{f' for {listing(members, 4)}' if len(groups) > 1 else ''}, {why}"
        for (anchor, why), members in groups.items()
    ]
    more = f"; and {len(parts) - 4} more" if len(parts) > 4 else ""
    note = f"The anchor (the score that means no symptom) is {'; '.join(parts[:4])}{more}."
    return anchors.tolist(), [note, *notes]


def shifted_waves(values: Array, waves: list[Any]) -> list[str]:
    """A warning if one wave seems to be coded 0 to 3, say, and another 1 to 4."""
    low, high = np.nanmin(values, axis=(0, 2)), np.nanmax(values, axis=(0, 2))
    shifted = (low != low[0]) & (high - low == high[0] - low[0])
    if not shifted.any() or (values % 1 > 0).any():
        return []
    i = shifted.argmax()
    return [
        f"The scores run from {low[0]:g} to {high[0]:g} at wave {waves[0]}, but from {low[i]:g} to "
        f"{high[i]:g} at wave {waves[i]}. If the waves were coded differently, recode one of them."
    ]


def item_notes(values: Array, names: list[str]) -> list[str]:
    """Notes on items that are binary, sit on their floor or seem to be keyed the other way."""
    pooled = values.reshape(-1, len(names))
    columns = [column[~np.isnan(column)] for column in pooled.T]
    levels = np.array([len(np.unique(column)) for column in columns])
    lowest = values == np.nanmin(pooled, axis=0)
    floor = (lowest.sum(axis=0) / (~np.isnan(values)).sum(axis=0)).max(axis=0)
    findings = {
        "Only two values occur in {}. The linear model treats binary items as continuous, so its "
        "predictions for them are rough and can leave the scale.": levels == 2,
        f"At least {HEAVY_FLOOR:.0%} of the answers to {{}} are the lowest score, at one wave "
        "or more. With such a floor effect, their edges rest on few people.": (floor >= HEAVY_FLOOR)
        & (levels > 1),
        "Keyed the other way, it seems, going by negative correlations with the other items: {}. "
        "Higher must mean worse; if it does not, give reverse (--reverse) or mark them in the "
        "symptom sheet.": _against_the_rest(pooled, len(values)),
    }
    return [
        note.format(listing(np.array(names)[hit], 12))
        for note, hit in findings.items()
        if hit.any()
    ]


def _against_the_rest(pooled: Array, people: int) -> Array:
    """Items whose correlation with the sum of the majority is negative beyond chance."""
    spread = np.nanstd(pooled, axis=0)
    z = np.nan_to_num((pooled - np.nanmean(pooled, axis=0)) / np.where(spread > 0, spread, 1))
    correlation = z.T @ z / len(z)
    # The first component splits the items in two, even when nearly half are reversed.
    loading = np.linalg.eigh(correlation)[1][:, -1]
    majority = loading * (np.sign(np.sign(loading).sum()) or np.sign(loading[0])) > 0
    with_rest = correlation @ majority / np.sqrt(max(majority @ correlation @ majority, 1e-12))
    return ~majority & (with_rest < -max(0.1, 2.5 / np.sqrt(people)))

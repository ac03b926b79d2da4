"""Choosing which of the items are symptoms."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from ...core.arguments import Array
from ...core.errors import InputError, listing
from ...core.wording import wave_name
from ..files.table import is_blank
from ..naming.names import expand, find, key, matching, text
from ..naming.roles import families, in_families, is_background, is_bookkeeping
from ..sheet import Sheet
from .structure import Wave

_TOTAL = re.compile(r"total|(^|[\W_\d])(tot|sum|mean|avg)(score)?($|[\W_\d])|总分", re.IGNORECASE)
NO_SYMPTOM = re.compile(
    r"(\d\W*)?(not at all|never|none( of the time)?|absent|完全不会|没有)", re.I
)
_COPY = re.compile(r"(r|rev|reversed?|rec|recoded?|lag\d?|lead\d?|prev|next|change|diff|delta)$")
ABSENT, OTHER_SCALE, TEXT = "not at every wave", "on another scale", "text"
CHOOSE = "symptoms (--symptoms), by names, patterns or a symptom sheet"


def all_items(waves: list[Wave]) -> list[str]:
    """Every item at any wave, in the order met."""
    return list(dict.fromkeys(item for wave in waves for item in wave.items))


def named_items(sheet: Sheet, waves: list[Wave]) -> dict[str, str]:
    """Item by symptom name, for the names and patterns that the user gave."""
    items = all_items(waves)
    columns = {column: item for wave in waves for item, column in wave.items.items()}
    chosen: dict[str, str] = {}
    for name in sheet.names:
        if item := find(name, items):
            if chosen.setdefault(item, name) != name and not sheet.patterns:
                raise InputError(f"symptoms names {item} twice, as {chosen[item]} and {name}.")
        elif name in columns:
            raise InputError(
                f"symptoms (--symptoms) names the column {name}. Name the item without its wave: "
                f"{columns[name]}."
            )
        else:
            picked = matching(name, items) if sheet.patterns else []
            picked = picked or expand([name], items, "symptoms (--symptoms)", "item")
            chosen |= {item: chosen.get(item, item) for item in picked}
    return {name: item for item, name in chosen.items()}


def likely_items(waves: list[Wave]) -> list[str]:
    """The items with answers at two or more waves; only the numbered ones, if there are such."""

    def answered(wave: Wave, item: str) -> bool:
        return item in wave.items and not all(map(is_blank, wave.cells(wave.items[item]).unique()))

    items = [item for item in all_items(waves) if sum(answered(wave, item) for wave in waves) > 1]
    return in_families(items) or items


def unnumbered(items: list[str]) -> list[str]:
    """The few items that stand outside the numbered questionnaires."""
    numbered = set(in_families(items))
    odd = [item for item in items if item not in numbered and not re.search(r"\d", item)]
    return odd if len(odd) < len(numbered) else []


def not_symptoms(
    items: list[str], waves: list[Wave], scores: Callable[[str], tuple[Array, Array]]
) -> dict[str, str]:
    """The items that are plainly something else, each with the reason.

    `scores` gives an item's numbers (people by wave) and which of its cells are text.
    """
    numbered = set(in_families(items))
    originals = {key(item) for item in numbered}
    reasons: dict[str, str] = {}
    values: dict[str, Array] = {}
    lacking = set()
    for item in items:
        table, unread = scores(item)
        present, words = ~np.isnan(table), unread.sum()
        if any(item not in wave.items for wave in waves) or not (words or present.any(0).all()):
            lacking.add(item)
        if is_bookkeeping(item):
            reasons[item] = "background"
        elif _COPY.sub("", key(item)) in originals - {key(item)}:
            reasons[item] = "a recoded copy"
        elif item in numbered:
            if words <= present.sum():
                values[item] = table
        elif is_background(item):
            reasons[item] = "background"
        elif item in lacking:
            reasons[item] = ABSENT
        elif words > present.sum():
            reasons[item] = TEXT
        elif (present.sum(1) > 1).sum() > 9 and _unchanging(table):
            reasons[item] = "the same at every wave"
        elif (present.sum(0) > 9).all() and _unchanging(table.T):
            reasons[item] = "the same for everyone"
        else:
            values[item] = table
    # An item that one wave lacks is a fault only if its fellows are at every wave. So is a wave
    # at which every questionnaire is empty.
    for members in families(items).values():
        absent = not any(all(item in wave.items for wave in waves) for item in members)
        if absent or (lacking.issuperset(members) and not lacking >= numbered):
            reasons |= dict.fromkeys(members, ABSENT)
    values = {item: table for item, table in values.items() if item not in reasons}
    reasons |= dict.fromkeys(_shifted(values), "a copy from another wave")
    values = {item: table for item, table in values.items() if item not in reasons}
    reasons |= dict.fromkeys(totals(values), "a total")
    reasons |= {item: reason for item, reason in _derived(values).items() if item not in reasons}
    core = [table for item, table in values.items() if item in numbered and item not in reasons]
    if core and not np.isnan(core).all():
        low, high = np.nanmin(core), np.nanmax(core)
        whole = not (np.array(core) % 1 > 0).any()
        for item, table in values.items():
            off = (table < low) | (table > high) | (whole & (table % 1 > 0))
            if off.sum() > 0.1 * (~np.isnan(table)).sum() and item not in reasons:
                reasons[item] = OTHER_SCALE
    # Where every answer is a word, the words are the symptoms and need scores.
    if len(items) - len(reasons) < 2:
        return {item: reason for item, reason in reasons.items() if reason != TEXT}
    return reasons


def like_answers(table: Array) -> bool:
    """Whether a column could be a rating: whole numbers, or a slider from 0 to 10 or to 100."""
    values = table[~np.isnan(table)]
    slider = values.min() < 0.1 * values.max() and (
        9 <= values.max() <= 10 or 90 <= values.max() <= 100
    )
    return bool(values.min() >= -10 and values.max() <= 100 and (slider or not (values % 1).any()))


def waves_answered(read: tuple[Array, Array]) -> int:
    """At how many waves an item has any answer."""
    return int((~np.isnan(read[0]) | read[1]).any(axis=0).sum())


def rated_in_words(item: str, waves: list[Wave]) -> bool:
    """Whether a column of text has the words of a rating scale."""
    words = (text(cell) for wave in waves for cell in wave.cells(wave.items[item]).unique()[:12])
    return any(NO_SYMPTOM.fullmatch(word) for word in words if word.casefold() != "none")


def _derived(values: dict[str, Array]) -> dict[str, str]:
    """Cut-offs and severity bands of a questionnaire's total, and its items as z-scores."""
    found = {}
    groups = families(list(values))
    loose = set(values).difference(*groups.values())
    for members in groups.values():
        total = np.sum([values[item] for item in members], axis=0)
        for item in loose:
            if _rises_with(total, values[item]):
                found[item] = "worked out from a total"
        # SPSS saves a z-score under its item's name with Z in front.
        for item in members:
            plain = item[0] in "Zz" and find(item[1:], values)
            if plain and _rises_with(values[plain][:, 0], values[item][:, 0]):
                found[item] = "a recoded copy"
    return found


def _shifted(values: dict[str, Array]) -> list[str]:
    """Columns, named after another item, that hold its score from the wave before or after."""

    def same(first: Array, second: Array) -> bool:
        seen = ~np.isnan(first + second)
        return seen.sum() > 19 and np.ptp(first[seen]) > 0 and (first == second)[seen].all()

    pairs = ((a, b) for a in values for b in values if len(a) > len(b) and key(b) in key(a))
    return [
        copy
        for copy, item in pairs
        if same(values[copy][:, 1:], values[item][:, :-1])
        or same(values[copy][:, :-1], values[item][:, 1:])
    ]


def _rises_with(source: Array, derived: Array) -> bool:
    """Whether each value of `source` gives one value of `derived`, and a higher never a lower."""
    seen = ~np.isnan(source + derived)
    if seen.sum() < 30 or (derived[seen] > derived[seen].min()).sum() < 5:
        return False
    pairs = np.unique(np.column_stack([source[seen], derived[seen]]), axis=0)
    return bool((np.diff(pairs[:, 0]) > 0).all() and (np.diff(pairs[:, 1]) >= 0).all())


def _unchanging(table: Array) -> bool:
    return not (np.fmax.reduce(table, axis=1) > np.fmin.reduce(table, axis=1)).any()


def totals(values: dict[str, Array]) -> list[str]:
    """Items that are named as totals, or that equal the sum or the mean of other items."""
    spaced = {item: re.sub(r"(?<=[a-z])(?=[A-Z])", " ", item) for item in values}
    found = [item for item in values if _TOTAL.search(spaced[item])]
    if 2 * len(found) > len(values):  # A network of scale scores.
        found = []
    rest = [item for item in values if item not in found]
    filled = {item: np.nan_to_num(values[item][:500]) for item in rest}
    for group in [rest, *families(rest).values()]:
        whole = sum((values[item][:500] for item in group), np.zeros(1))
        for item in rest:
            own, inside = values[item][:500], item in group
            others, count = (whole - own, len(group) - 1) if inside else (whole, len(group))
            seen = ~np.isnan(others + own)
            if count < 2 or item in found or seen.sum() < 10 or not np.ptp(filled[item][seen]):
                continue
            slack = 0.02 * min(np.std(own[seen]), 1)
            if any(np.mean(abs(others / n - own)[seen] <= slack) > 0.95 for n in (1, count)) and (
                np.ptp(own[seen]) > 1 or not (own[seen] % 1 == 0).all()
            ):
                found.append(item)
    return found


def require_everywhere(chosen: dict[str, str], waves: list[Wave], stated: bool) -> None:
    """Refuse symptoms that a wave lacks, or whose column name is used twice."""
    for wave in waves:
        if absent := [name for name, item in chosen.items() if item not in wave.items]:
            raise InputError(
                f"There is no column for {listing(absent)} at {wave_name(wave.name)} in "
                f"{wave.table.name}. If it has another name there, give rename (--rename OLD=NEW). "
                "Otherwise leave it out of symptoms (--symptoms), or leave the wave out of waves "
                "(--waves)."
            )
        used = Counter([*(wave.items[item] for item in chosen.values()), wave.id])
        if not stated and (twice := sorted(wave.table.repeated.intersection(used))):
            raise InputError(
                f"{wave.table.name} has more than one column called {listing(twice)}. Remove the "
                f'wrong one, or rename it, such as rename={{"{twice[0]}#2": "other"}} '
                f'(--rename "{twice[0]}#2=other"), where #2 means the second.'
            )

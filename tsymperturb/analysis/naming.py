"""How an analysis names its symptoms, its leaders and its waves."""

import pandas as pd

from ..core.wording import codes, letters, wave_name
from ..data.symptoms import SymptomSet
from .parts import Parts

_LONG = 30
"""A label of more letters is a question's wording, not a name."""


def names(model: SymptomSet) -> dict[str, str]:
    """Each symptom's label, with its name if that differs: the CSV files use the name."""
    return {
        name: label if label.casefold() == name.casefold() else f"{label} ({name})"
        for name, label in model.labels.items()
    }


def spoken_names(model: SymptomSet) -> dict[str, str]:
    """`names` for use in a sentence, where a question's wording needs quotation marks."""
    if not has_long_labels(model):
        return names(model)
    return {
        name: whole.replace(label, f'"{label}"', 1)
        for (name, whole), label in zip(names(model).items(), model.labels, strict=True)
    }


def short_names(model: SymptomSet) -> dict[str, str]:
    """`names`, or else the figures' codes if any label is too long for a table of numbers."""
    return codes(model.symptoms) if has_long_labels(model) else names(model)


def has_long_labels(model: SymptomSet) -> bool:
    return max(map(letters, model.labels)) > _LONG


def first_place(ranks: pd.Series) -> list[str]:
    """The target that ranks first, or all that tie."""
    return ranks.index[ranks == 1].to_list()


def leaders(result: Parts) -> list[str]:
    """`first_place` as a sentence names it."""
    label = spoken_names(result.model)
    return [label[name] for name in first_place(result.table["rank"])]


def first_or_tie(ranks: pd.Series) -> str:
    """The name in first place, if there is just one."""
    first = first_place(ranks)
    return str(first[0]) if len(first) == 1 else "a tie"


def span(result: Parts) -> str:
    """Such as "from wave 1 to wave 2"."""
    waves = result.fitted.waves
    return f"from {wave_name(waves[0])} to {wave_name(waves[-1])}"

"""The reader's options, checked and brought to one form."""

import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from ..core.arguments import bounds, choice, distinct_names, integer, positions
from ..core.errors import InputError


@dataclass(frozen=True)
class Options:
    """What the user stated about a study; `read_panel` describes each field."""

    scale: tuple[float, float] | None = None
    anchors: Any = None
    symptoms: Any = None
    reverse: list[str] = field(default_factory=list)
    id: str | None = None
    wave: str | None = None
    waves: list[Any] = field(default_factory=list)
    columns: dict[Any, str | list[str]] = field(default_factory=dict)
    rename: dict[str, str] = field(default_factory=dict)
    by_position: bool = False
    duplicates: str = "error"
    missing_codes: list[Any] = field(default_factory=list)
    answers: dict[Any, Any] = field(default_factory=dict)
    covariates: list[str] = field(default_factory=list)
    categorical: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    header: int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None


def checked(given: Mapping[str, Any]) -> Options:
    """Options from keyword arguments, where `None` means not stated."""
    positions(given, [entry.name for entry in fields(Options)], "The call", "option")
    stated = {name: value for name, value in given.items() if value is not None}
    for name, value in stated.items():
        match name:
            case "scale":
                value = bounds(value)
            case "id" | "wave" | "encoding":
                if not isinstance(value, str | numbers.Integral):
                    raise InputError(f"{name} must be one name; got {type(value).__name__}.")
                value = str(value)
            case "reverse" | "covariates" | "categorical" | "tables":
                value = distinct_names(value, name)
            case "waves" | "missing_codes":
                several = isinstance(value, Iterable) and not isinstance(value, str)
                value = list(value) if several else [value]
            case "columns":
                pairs = _mapping(value, name, '{"T1": "*", "T2": "*_fu"}').items()
                value = {wave: _template_or_names(entry) for wave, entry in pairs}
            case "rename":
                pairs = _mapping(value, name, '{"old": "new"}').items()
                value = {str(old): str(new) for old, new in pairs}
            case "answers":
                value = _mapping(value, name, '{"Not at all": 0, "Several days": 1}')
            case "duplicates":
                value = choice(value, name, ["error", "first", "last"])
            case "decimal":
                value = choice(value, name, [".", ","])
            case "header":
                value = 0 if value is False else integer(value, "header (a row number)", low=0)
            case "separator":
                value = {"tab": "\t", "\\t": "\t", "space": " "}.get(str(value), str(value))
                if len(value) != 1 or value in '"\r\n':
                    raise InputError(
                        f'separator must be one character, "tab" or "space"; got {value!r}.'
                    )
        stated[name] = value
    options = Options(**stated)
    if options.by_position and (options.id or options.wave):
        raise InputError(
            "by_position (--by-position) pairs the rows of separate files that have no id. "
            "Leave it out, or leave out id (--id) and wave (--wave)."
        )
    if options.columns and options.wave:
        raise InputError(
            "columns (--columns) describes wide data and wave (--wave) long data. Give only one."
        )
    if options.id and options.id == options.wave:
        raise InputError(f"id and wave both name {options.id}. Give two different columns.")
    return options


def _mapping(value: Any, name: str, example: str) -> dict[Any, Any]:
    if not hasattr(value, "items"):
        raise InputError(f"{name} must be a mapping such as {example}; got {value!r}.")
    return dict(value.items())


def _template_or_names(entry: Any) -> str | list[str]:
    if not isinstance(entry, str):
        return distinct_names(entry, "columns")
    if entry.count("*") == 1 and "," not in entry:
        return entry
    return distinct_names([name.strip() for name in entry.split(",")], "columns")

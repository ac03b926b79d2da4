"""Checks that turn what users pass into plain numbers, arrays and positions."""

import difflib
import math
import numbers
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .errors import InputError, listing

Array: TypeAlias = NDArray[Any]
Names: TypeAlias = str | Iterable[str]
PerSymptom: TypeAlias = ArrayLike | Mapping[str, Any] | pd.Series
Seed: TypeAlias = int | np.integer | np.random.SeedSequence | np.random.Generator | None


def unwrapped(value: Any) -> Any:
    """The one value in an array without axes, which NumPy often returns in place of a scalar."""
    return value.item() if isinstance(value, np.ndarray) and value.ndim == 0 else value


def number(
    value: Any, name: str, low: float = -math.inf, high: float = math.inf, *, above: bool = False
) -> float:
    """A finite number from `low` (excluded if `above`) to `high`."""
    value = unwrapped(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number; got {value!r}.")
    result = float(value)
    if result < low or result > high or (above and result == low):
        bounds = [f"{'above' if above else 'at least'} {low:g}"] if low > -math.inf else []
        bounds += [f"at most {high:g}"] if high < math.inf else []
        raise InputError(f"{name} must be {' and '.join(bounds)}; got {result:g}.")
    return result


def integer(value: Any, name: str, low: float = 1, high: float = math.inf) -> int:
    """A whole number from `low` to `high`."""
    number(value, name, low, high)
    # Compared as given: a float cannot hold a long seed exactly.
    if value != int(value):
        raise InputError(f"{name} must be a whole number; got {value}.")
    return int(value)


def confidence(value: Any) -> float:
    """The level of an interval, strictly between 0 and 1."""
    level = number(value, "confidence_level")
    if not 0 < level < 1:
        raise InputError(f"confidence_level must be between 0 and 1, such as 0.95; got {level:g}.")
    return level


def choice(value: Any, name: str, options: Sequence[str]) -> str:
    """One of a few words."""
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} must be one of {listing(map(repr, options), 12)}; got {value!r}.")
    return str(value)


def flag(value: Any, name: str) -> bool:
    """True or False. Text is refused, because Python takes "no" for true."""
    if not isinstance(value, numbers.Integral | np.bool_) or value not in (0, 1):
        raise InputError(f"{name} must be True or False; got {value!r}.")
    return bool(value)


def require_order(value: Any, name: str) -> None:
    """Refuse a set where the order of the entries carries meaning."""
    if isinstance(value, set | frozenset):
        raise InputError(f"{name} is a set, which has no order. Give a list.")


def require_flat(value: Any, name: str) -> None:
    """Refuse a table in place of a list: looping over a DataFrame gives its column names."""
    if getattr(value, "ndim", 1) > 1:
        raise InputError(f"{name} is a table of shape {value.shape}. Give one row or column of it.")


def require_names(value: Any, name: str) -> None:
    """Refuse a mapping in place of names, since its values would be ignored."""
    if isinstance(value, Mapping):
        raise InputError(f"{name} takes names, not a value for each name. Give a list of names.")


def instance(value: Any, kind: type, name: str, remedy: str) -> None:
    """Refuse an argument of the wrong kind, such as a DataFrame in place of a Panel."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}; got {type(value).__name__}. {remedy}")


def bounds(value: Any, name: str = "scale") -> tuple[float, float]:
    """The lowest and the highest possible score."""
    if np.array(value, dtype=object).shape != (2,):
        raise InputError(f"{name} must be (lowest, highest), such as (0, 3); got {value!r}.")
    low, high = (number(end, f"Each end of {name}") for end in value)
    if low >= high:
        raise InputError(f"{name} must run from low to high; got ({low:g}, {high:g}).")
    return low, high


def finite_array(value: Any, name: str) -> Array:
    """A new array of finite floats."""
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold numbers in rows of equal length: {error}.") from None
    if not np.isfinite(array).all():
        place = f" at position {np.argwhere(~np.isfinite(array))[0].tolist()}" if array.ndim else ""
        raise InputError(f"{name} has a missing or infinite value{place}. Give finite numbers.")
    return array


def distinct_names(names: Names, what: str) -> list[str]:
    """One name, or several that differ, as a list of text. A set's are sorted."""
    require_flat(names := unwrapped(names), what)
    if isinstance(names, str) or not isinstance(names, Iterable):
        return [str(names)]
    result = [str(name) for name in names]
    if repeated := [name for name, count in Counter(result).items() if count > 1]:
        raise InputError(f"{what} names {listing(repeated)} more than once. Give each name once.")
    return sorted(result) if isinstance(names, set | frozenset) else result


def positions(names: Names, known: Sequence[str], what: str, noun: str = "symptom") -> list[int]:
    """Where each name stands among the known ones."""
    if noun == "symptom":
        require_names(names, what)
    place = {name: i for i, name in enumerate(known)}
    wanted = distinct_names(names, what)
    for name in wanted:
        if name not in place:
            lowered = {option.lower(): option for option in known}
            close = difflib.get_close_matches(name.lower(), lowered, n=1)
            hint = f" Did you mean {lowered[close[0]]!r}?" if close else ""
            raise InputError(
                f"{what} names an unknown {noun}, {name!r}.{hint} Choose from {listing(known)}."
            )
    return [place[name] for name in wanted]


def aligned(
    value: Any, names: Sequence[str], what: str, default: Any = None, noun: str = "symptom"
) -> list[Any]:
    """One entry for each name, from a single value, a sequence in order or a mapping by name.

    A mapping may leave names out only where there is a `default`: one value, or a list in order.
    """
    require_order(value := unwrapped(value), what)
    require_flat(value, what)
    if isinstance(value, pd.Series) and is_unlabelled(value.index, names):
        value = value.to_list()
    if isinstance(value, Mapping | pd.Series):
        pairs = list(value.items())
        found = positions([key for key, _ in pairs], names, what, noun)
        given = {i: entry for i, (_, entry) in zip(found, pairs, strict=True)}
        absent = [name for i, name in enumerate(names) if i not in given]
        if absent and default is None:
            raise InputError(
                f"{what} has no value for {listing(absent)}. Give one for each {noun}."
            )
        fallback = aligned(default, names, what)
        return [given.get(i, fallback[i]) for i in range(len(names))]
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value] * len(names)
    entries = list(value)
    if len(entries) != len(names):
        raise InputError(
            f"{what} has {len(entries)} values, but {len(names)} are needed: "
            f"one for each {noun}, in order or by name."
        )
    return entries


def is_unlabelled(index: pd.Index, names: Sequence[str] = ()) -> bool:
    """Whether an index is only pandas's row count, which is no label to align by."""
    return index.equals(pd.RangeIndex(len(index))) and set(map(str, index)) != set(names)


def numbers_for(
    value: Any,
    names: Sequence[str],
    what: str,
    default: Any = None,
    low: float = -math.inf,
    high: float = math.inf,
    noun: str = "symptom",
) -> Array:
    """Like `aligned`, for finite numbers from `low` to `high`."""
    entries = zip(names, aligned(value, names, what, default, noun), strict=True)
    return np.array([number(entry, f"{what} for {name}", low, high) for name, entry in entries])


def weights_for(
    value: Any, names: Sequence[str], what: str, default: Any = 1.0, noun: str = "symptom"
) -> Array:
    """Weights that are not negative and not all zero; `None` means the default."""
    weights = numbers_for(default if value is None else value, names, what, default, 0, noun=noun)
    if not weights.any():
        raise InputError(f"{what} are all zero. Give at least one {noun} a positive weight.")
    return weights


def generator(rng: Seed) -> np.random.Generator:
    """A random generator from a seed, a generator or `None` (fresh randomness)."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            "rng (the seed) must be a whole number of 0 or more, or a NumPy Generator; "
            f"got {rng!r}."
        ) from None

"""Covariates: one value for each person, as numbers or as 0/1 columns."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError, counted, listing
from ..layout.arrangement import Wave
from ..layout.people import place
from ..naming.names import find, require, text
from ..options import Options
from .cells import Converter, reads_two_ways, refuse_two_readings
from .grid import USUAL_CODES

MAX_LEVELS = 30


def covariate_columns(waves: list[Wave], options: Options) -> dict[str, list[str | None]]:
    """For each covariate, its column at each wave."""
    known = list(dict.fromkeys(n for wave in waves for n in (*wave.table.columns, *wave.items)))
    found = {}
    for given in dict.fromkeys([*options.covariates, *options.categorical]):
        name = require(given, known, "covariates (--covariate)")
        found[name] = [
            wave.items.get(name, name if name in wave.table.frame else None) for wave in waves
        ]
    return found


def read_covariates(
    waves: list[Wave],
    ids: list[pd.Series],
    people: pd.Index,
    options: Options,
    notes: list[str],
    warnings: list[str],
) -> pd.DataFrame:
    """People by covariate columns. The first of `waves` is the first wave analysed."""
    converter = Converter(options, any(wave.table.decimal_commas for wave in waves))
    table: dict[str, Any] = {}
    for name, columns in covariate_columns(waves, options).items():
        visits = [(w, c, i) for w, c, i in zip(waves, columns, ids, strict=True) if c is not None]
        values, categorical = _by_wave(name, visits, converter, options, notes)
        values = values.reindex(people).dropna(axis=1, how="all")
        if values.empty:
            raise InputError(f"The covariate {name} has no values. Leave it out (--covariate).")
        # Only a covariate that never changes can be filled in from another wave.
        if (values.nunique(axis=1) > 1).any():
            value = values.iloc[:, 0]
            wave = visits[values.columns[0]][0].name
            notes.append(f"The covariate {name} changes between waves; wave {wave} is used.")
        else:
            value = values.stack().dropna().groupby(level=0).first().reindex(people)
        if absent := int(value.isna().sum()):
            who = counted(absent, "person", "people")
            notes.append(f"The covariate {name} is missing for {who}.")
        if value.nunique() < 2:
            raise InputError(f"The covariate {name} is the same for everyone. Leave it out.")
        if categorical:
            table |= _indicators(name, value, notes)
        else:
            _check_numbers(name, value, notes, warnings)
            table[name] = value
    return pd.DataFrame(table, index=people, dtype=float)


def _by_wave(
    name: str,
    visits: list[tuple[Wave, str, pd.Series]],
    converter: Converter,
    options: Options,
    notes: list[str],
) -> tuple[pd.DataFrame, bool]:
    """A covariate's values, people by wave, and whether they are categories."""
    coded: Counter[str] = Counter()
    cells = [wave.cells(column) for wave, column, _ in visits]
    read = [converter.convert(column, answers=False, coded=coded) for column in cells]
    numbers = np.concatenate([values for values, _ in read])
    numbers = numbers[~np.isnan(numbers)]
    words = [word for c, (_, unread) in zip(cells, read, strict=True) for word in c[unread]]
    labels = visits[0][0].table.value_labels.get(visits[0][1], {})
    categorical = bool(
        find(name, options.categorical)
        or isinstance(cells[0].dtype, pd.CategoricalDtype)
        or len(words) > len(numbers)
        and not all(map(reads_two_ways, words))
        or (labels and set(numbers) <= set(labels))
    )
    by_wave = {}
    for i, (wave, column, ids) in enumerate(visits):
        values, unread = read[i]
        if column in wave.table.repeated:
            raise InputError(f"{wave.table.name} has more than one column {column}. Keep one.")
        if unread.any() and not categorical:
            row = wave.rows[unread.argmax()]
            word = text(cells[i].loc[row])
            refuse_two_readings(word, place(wave, column, row))
            raise InputError(
                f"{word!r} in {place(wave, column, row)} is not a number. Correct it, pass "
                f'missing_codes=["{word}"] (--missing-code "{word}"), or treat the covariate as '
                f'categories with categorical=["{name}"] (--categorical {name}).'
            )
        entries: Any = values
        if categorical:
            entries = [
                text(cell) if word else None if np.isnan(value) else text(labels.get(value, value))
                for cell, value, word in zip(cells[i], values.tolist(), unread, strict=True)
            ]
        series = pd.Series(entries, ids.to_list())[ids.notna().to_numpy()]
        if options.duplicates == "error":  # A visit's extra rows hold no scores, but may hold this.
            series = series.dropna()
        keep: Any = "last" if options.duplicates == "last" else "first"
        by_wave[i] = series[~series.index.duplicated(keep=keep)]
    if coded:
        notes.append(f"In the covariate {name}, {listing(sorted(coded))} counts as missing.")
    return pd.DataFrame(by_wave), categorical


def _check_numbers(name: str, value: pd.Series, notes: list[str], warnings: list[str]) -> None:
    coded = value.isin([code for code in USUAL_CODES if abs(code) > 9 or code < -1])
    rest = value[~coded].dropna()
    reach = max((rest.max() - rest.min()) / 2, 2)
    if len(far := value[coded & ((value < rest.min() - reach) | (value > rest.max() + reach))]):
        code = text(float(far.iloc[0]))
        warnings.append(
            f"The covariate {name} holds {code}, far from its other values. If that means missing, "
            f"pass missing_codes=[{code}] (--missing-code {code})."
        )
    if 2 < value.nunique() <= 6 and (value.dropna() % 1 == 0).all():
        notes.append(
            f"The covariate {name} is used as a number. If its values are codes for groups, pass "
            f'categorical=["{name}"] (--categorical {name}).'
        )


def _indicators(name: str, value: pd.Series, notes: list[str]) -> dict[str, pd.Series]:
    """A 0/1 column for each level but the most common one."""
    spelling = {level.casefold(): level for level in sorted(value.dropna().unique(), reverse=True)}
    value = value.map(lambda level: spelling[level.casefold()], na_action="ignore")
    counts = value.value_counts().sort_index()
    if not 1 < len(counts) <= MAX_LEVELS:
        raise InputError(
            f"The covariate {name} has {counted(len(counts), 'category', 'categories')} "
            f"({listing(counts.index, 4)}), and from 2 to {MAX_LEVELS} can be used. Group them, "
            "or leave it out."
        )
    reference = counts.idxmax()
    levels = [level for level in counts.index if level != reference]
    notes.append(
        f"The covariate {name} is categorical, with a 0/1 column for {listing(levels)}. "
        f"The reference level is {reference}, the most common."
    )
    return {
        f"{name}={level}": (value == level).astype(float).where(value.notna()) for level in levels
    }

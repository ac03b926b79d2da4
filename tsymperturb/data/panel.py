"""The `Panel`: the same symptoms, for the same people, at two or more waves."""

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..core.arguments import Array, Names, PerSymptom, distinct_names, require_order
from ..core.errors import InputError, listing
from ..core.notes import as_notes
from ..core.results import Result
from .symptoms import SymptomSet

if TYPE_CHECKING:
    from ..reading.values.keying import Reversal


class Panel(SymptomSet, Result):
    """Checked scores of people at two or more waves, with higher always meaning worse.

    `read_panel` makes one from a study's files, and `CLPN.sample` from a model.

    Parameters
    ----------
    values
        Scores shaped (people, waves, symptoms); NaN is missing.
    symptoms, anchors, modules, labels, weights, candidates, scale
        The symptoms' description, as for `CLPN`.
    waves, ids
        Names of the waves (default 1, 2, ...) and of the people.
    covariates
        A row for each person and a numeric column for each covariate; a categorical covariate
        is a set of 0/1 columns.
    notes
        What the reader assumed or noticed, for the user to see.
    """

    _caution = ""
    reversal: "Reversal | None" = None

    def __init__(
        self,
        values: ArrayLike,
        *,
        symptoms: Names,
        anchors: PerSymptom | None = None,
        modules: PerSymptom | None = None,
        labels: PerSymptom | None = None,
        weights: PerSymptom | None = None,
        candidates: Names | None = None,
        scale: Sequence[float] | None = None,
        waves: Iterable[Hashable] | None = None,
        ids: Iterable[Hashable] | None = None,
        covariates: pd.DataFrame | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        super().__init__(
            symptoms,
            anchors=anchors,
            modules=modules,
            labels=labels,
            weights=weights,
            candidates=candidates,
            scale=scale,
        )
        self._values = _scores(values, "values")
        shape = self._values.shape
        if len(shape) != 3 or shape[1] < 2 or shape[2] != len(self.symptoms):
            raise InputError(
                f"values must be shaped (people, two or more waves, {len(self.symptoms)} symptoms);"
                f" got {shape}."
            )
        self._waves = _axis(waves, shape[1], "waves").to_list()
        distinct_names(self._waves, "waves")
        self._ids = _axis(ids, shape[0], "ids").rename("id")
        table = pd.DataFrame(index=self._ids) if covariates is None else pd.DataFrame(covariates)
        if len(table) != shape[0]:
            raise InputError(f"covariates has {len(table)} rows for {shape[0]} people.")
        # Only a table's own labels can name people: an array's row numbers are positions.
        labelled = isinstance(covariates, pd.DataFrame | pd.Series) and table.index.is_unique
        if labelled and self._ids.is_unique and table.index.isin(self._ids).all():
            table = table.loc[self._ids]
        self._covariates = pd.DataFrame(
            _scores(table, "covariates"), self._ids, distinct_names(table.columns, "covariates")
        )
        self.notes = as_notes(notes)

    @property
    def values(self) -> Array:
        """The scores, read-only, shaped (people, waves, symptoms)."""
        return self._values

    @property
    def waves(self) -> list[Any]:
        """The waves' names, earliest first."""
        return list(self._waves)

    @property
    def ids(self) -> pd.Index:
        """The people's ids."""
        return self._ids

    @property
    def n_people(self) -> int:
        """How many people there are, with or without missing scores."""
        return len(self._ids)

    @property
    def covariates(self) -> pd.DataFrame:
        """People by covariate columns; it has no columns when there are no covariates."""
        return self._covariates.copy()

    def wave(self, wave: Hashable) -> pd.DataFrame:
        """The scores at one wave, people by symptom."""
        scores = self._values[:, self.wave_position(wave)]
        return pd.DataFrame(scores, index=self._ids, columns=self.axis.index, copy=True)

    def to_frame(self) -> pd.DataFrame:
        """A long table with `id`, `wave`, the symptoms and the covariates."""
        columns = ["id", "wave", *self.symptoms, *self._covariates]
        if clash := sorted({name for name in columns if columns.count(name) > 1}):
            raise InputError(
                f"A long table would have two columns named {listing(clash)}. Rename that symptom "
                "or covariate, or take one wave at a time with wave()."
            )
        visits = {wave: self.wave(wave).join(self._covariates) for wave in self._waves}
        return pd.concat(visits, names=["wave"]).swaplevel().reset_index()

    def wave_position(self, wave: Hashable) -> int:
        """Where a wave stands among `waves`, from 0."""
        # The command line gives "6" for the wave that a DataFrame calls 6 or 6.0.
        for spell in (str, _loose):
            names = [spell(name) for name in self._waves]
            if spell(wave) in names:
                return names.index(spell(wave))
        raise InputError(f"There is no wave {wave!r}. Choose from {listing(self._waves)}.")

    def _summary(self) -> tuple[str, pd.DataFrame]:
        seen = ~np.isnan(self._values)
        complete, present = seen.all(axis=2).sum(axis=0), seen.any(axis=2).sum(axis=0)
        table = pd.DataFrame(
            {"complete": complete, "partial": present - complete, "absent": len(seen) - present},
            index=pd.Index(self._waves, name="wave"),
        )
        people, waves, symptoms = seen.shape
        return f"Panel of {people} people, {symptoms} symptoms and {waves} waves", table


def _loose(wave: Any) -> str:
    try:
        return str(float(wave))
    except (TypeError, ValueError):
        return str(wave).casefold()


def _axis(names: Iterable[Hashable] | None, length: int, what: str) -> pd.Index:
    require_order(names, what)
    index = pd.RangeIndex(1, length + 1) if names is None else pd.Index(list(names))
    if len(index) != length:
        raise InputError(f"{what} has {len(index)} entries, but values needs {length}.")
    return index


def _scores(values: Any, what: str) -> Array:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must hold numbers: {error}. Use read_panel for text.") from None
    if np.ma.isMaskedArray(values):
        array[np.ma.getmaskarray(values)] = np.nan
    if np.isinf(array).any():
        place = np.argwhere(np.isinf(array))[0].tolist()
        raise InputError(f"{what} is infinite at position {place}. Use NaN for a missing value.")
    array.flags.writeable = False
    return array

"""Changes to what a study records. The people's true symptoms stay as they were."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ...core.arguments import Array, PerSymptom, bounds, choice, integer, number, numbers_for
from ...core.errors import InputError
from ...model import moments
from ...model.clpn import CLPN
from .dynamics import linked
from .world import Change


@dataclass(frozen=True)
class MeasurementError(Change):
    """Add fresh noise to every answer, so that `reliability` of the model's variance is signal.

    Give one reliability, or one for each symptom; a symptom that a mapping leaves out has 1.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> tsp.simulate.MeasurementError({"Insomnia": 0.5})
    MeasurementError(reliability={'Insomnia': 0.5})
    """

    reliability: PerSymptom
    stage = 10

    def record(self, scores: Array, model: CLPN, random: np.random.Generator) -> Array:
        reliability = numbers_for(self.reliability, model.symptoms, "reliability", 1.0, 0.01, 1)
        sd = moments.sd(model.arrays.source_cov) * np.sqrt(1 / reliability - 1)
        return scores + sd * random.standard_normal(scores.shape)


@dataclass(frozen=True)
class ZeroInflation(Change):
    """For each symptom, `share` of the people give its anchor at every wave, whatever they feel.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> tsp.simulate.ZeroInflation(0.3)
    ZeroInflation(share=0.3)
    """

    share: float
    stage = 11

    def __post_init__(self) -> None:
        number(self.share, "share", 0, 0.99)

    def record(self, scores: Array, model: CLPN, random: np.random.Generator) -> Array:
        return np.where(
            random.random(scores[:, :1].shape) < self.share, model.arrays.anchors, scores
        )


@dataclass(frozen=True)
class FloorCeiling(Change):
    """Record any score below `floor` as `floor`, and any above `ceiling` as `ceiling`.

    The anchors stay where they were.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> tsp.simulate.FloorCeiling(ceiling=2.5)
    FloorCeiling(floor=None, ceiling=2.5)
    """

    floor: float | None = None
    ceiling: float | None = None
    stage = 12

    def __post_init__(self) -> None:
        ends = [number(e, "floor or ceiling") for e in (self.floor, self.ceiling) if e is not None]
        if not ends:
            raise InputError("FloorCeiling needs a floor, a ceiling or both, such as floor=1.")
        if len(ends) == 2:
            bounds(ends, "(floor, ceiling)")

    def record(self, scores: Array, model: CLPN, random: np.random.Generator) -> Array:
        return np.clip(scores, self.floor, self.ceiling)


@dataclass(frozen=True)
class Ordinal(Change):
    """Record the nearest of `levels` evenly spaced answers from `low` to `high`.

    By default these are the whole numbers.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> scenario = tsp.simulate.Scenario(tsp.datasets.clinic_system(), tsp.simulate.Ordinal(0, 4))
    >>> sorted(set(scenario.sample(200, rng=1).wave(1)["Fatigue"]))
    [0.0, 1.0, 2.0, 3.0, 4.0]
    """

    low: int = 0
    high: int = 4
    levels: int | None = None
    stage = 13

    def __post_init__(self) -> None:
        integer(self.high, "high", integer(self.low, "low", -np.inf) + 1)
        if self.levels is not None:
            integer(self.levels, "levels", 2)

    def record(self, scores: Array, model: CLPN, random: np.random.Generator) -> Array:
        step = 1 if self.levels is None else (self.high - self.low) / (self.levels - 1)
        return self.low + step * np.round((scores.clip(self.low, self.high) - self.low) / step)


@dataclass(frozen=True)
class Attrition(Change):
    """About `share` of the people miss the later wave; with more waves, leave for good at each.

    Parameters
    ----------
    depends_on
        ``"nothing"``, or the total of the ``"earlier"`` answers (missing at random), or that of
        the ``"later"`` answers, which are never seen (missing not at random).
    strength
        The correlation of that total with the tendency to leave. If it is positive, the most ill
        leave.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> tsp.simulate.Attrition(0.3, "later")
    Attrition(share=0.3, depends_on='later', strength=0.8)
    """

    share: float
    depends_on: str = "nothing"
    strength: float = 0.8
    stage = 14

    def __post_init__(self) -> None:
        number(self.share, "share", 0, 0.99)
        choice(self.depends_on, "depends_on", ("nothing", "earlier", "later"))
        number(self.strength, "strength", -1, 1)

    @property
    def ignorable(self) -> bool:
        return self.depends_on == "nothing"

    def record(self, scores: Array, model: CLPN, random: np.random.Generator) -> Array:
        recorded = scores.copy()
        for wave in range(1, scores.shape[1]):
            total = np.nansum(scores[:, wave - (self.depends_on != "later")], axis=-1)
            leaving = linked(total, 0 if self.ignorable else self.strength, random)
            recorded[leaving > ndtri(1 - self.share), wave:] = np.nan
        return recorded


@dataclass(frozen=True)
class MissingItems(Change):
    """Each answer is skipped with probability `share`, independently of everything else.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> tsp.simulate.MissingItems(0.02)
    MissingItems(share=0.02)
    """

    share: float
    stage = 15

    def __post_init__(self) -> None:
        number(self.share, "share", 0, 0.99)

    @property
    def ignorable(self) -> bool:
        return True

    def record(self, scores: Array, model: CLPN, random: np.random.Generator) -> Array:
        return np.where(random.random(scores.shape) < self.share, np.nan, scores)

"""Changes to the world: its paths, its hidden causes, and the people in it."""

from dataclasses import dataclass

import numpy as np

from ...core.arguments import Array, Names, distinct_names, integer, number, positions
from ...core.errors import InputError
from ...model import moments
from ...model.clpn import CLPN
from ...model.matrices import normal_draws
from .world import Change, People, cross_lagged


@dataclass(frozen=True)
class Density(Change):
    """Keep or add cross-lagged paths at random until `share` of the possible ones exist.

    New paths take their weights from the old ones. `seed` fixes the choice.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> dense = tsp.simulate.Scenario(tsp.datasets.paper_system(), tsp.simulate.Density(0.5))
    >>> len(dense.model.to_edges()) - 22
    231
    """

    share: float
    seed: int = 0

    def __post_init__(self) -> None:
        number(self.share, "share", 0, 1)
        integer(self.seed, "seed", 0)

    def alter_model(self, model: CLPN) -> CLPN:
        paths, random = cross_lagged(model.arrays.B), np.random.default_rng(int(self.seed))
        present = np.flatnonzero(paths)
        absent = np.flatnonzero((paths == 0) & ~np.eye(len(paths), dtype=bool))
        more = round(self.share * (len(present) + len(absent))) - len(present)
        if more <= 0:
            paths.flat[random.permutation(present)[:-more]] = 0
        elif len(present):
            paths.flat[random.permutation(absent)[:more]] = random.choice(paths.flat[present], more)
        else:
            raise InputError("Density copies cross-lagged paths, and this model has none. Add one.")
        return _with_paths(model, paths)


@dataclass(frozen=True)
class SignBalance(Change):
    """Make `negative_share` of the cross-lagged paths negative, and the others positive.

    The paths keep their places and sizes. `seed` fixes the choice.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> mixed = tsp.simulate.Scenario(tsp.datasets.clinic_system(), tsp.simulate.SignBalance(0.6))
    >>> int((mixed.model.to_edges()["weight"] < 0).sum())
    3
    """

    negative_share: float
    seed: int = 0
    stage = 1

    def __post_init__(self) -> None:
        number(self.negative_share, "negative_share", 0, 1)
        integer(self.seed, "seed", 0)

    def alter_model(self, model: CLPN) -> CLPN:
        paths = np.abs(cross_lagged(model.arrays.B))
        present = np.random.default_rng(int(self.seed)).permutation(np.flatnonzero(paths))
        paths.flat[present[: round(self.negative_share * len(present))]] *= -1
        return _with_paths(model, paths)


@dataclass(frozen=True)
class Drift(Change):
    """Time-varying coefficients: the network changes between the study and the intervention.

    By then each cross-lagged path has lost `amount` of its weight to a place chosen at random.
    The study sees only the old paths. `seed` fixes the new places.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> tsp.simulate.Drift(0.5)
    Drift(amount=0.5, seed=0)
    """

    amount: float
    seed: int = 0

    def __post_init__(self) -> None:
        number(self.amount, "amount", 0, 1)
        integer(self.seed, "seed", 0)

    def future_paths(self, B: Array) -> Array:
        crossing, future = ~np.eye(len(B), dtype=bool), B.copy()
        moved = np.random.default_rng(int(self.seed)).permutation(B[crossing])
        future[crossing] += self.amount * (moved - B[crossing])
        return future


@dataclass(frozen=True)
class Nonlinear(Change):
    """Cross-lagged paths are 1 + `bend` times as steep above a source's mean, 1 - `bend` below.

    At 1 only severe scores affect other symptoms (a threshold); at -1 only mild ones do
    (saturation). Persistence stays linear.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> tsp.simulate.Nonlinear(1)
    Nonlinear(bend=1)
    """

    bend: float

    def __post_init__(self) -> None:
        number(self.bend, "bend", -1, 1)

    def alter_people(self, people: People, random: np.random.Generator) -> None:
        people.bend += self.bend


@dataclass(frozen=True)
class CommonCause(Change):
    """One unmeasured cause raises the `symptoms` (by default all) at both waves.

    Each SD of the cause adds `strength` source SDs to each of them, at each wave.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> tsp.simulate.CommonCause(0.5, symptoms=["Pain", "Fatigue"])
    CommonCause(strength=0.5, symptoms=('Pain', 'Fatigue'))
    """

    strength: float
    symptoms: Names | None = None
    stage = 2

    def __post_init__(self) -> None:
        number(self.strength, "strength", 0)
        if self.symptoms is not None:
            object.__setattr__(self, "symptoms", tuple(distinct_names(self.symptoms, "symptoms")))

    def _loadings(self, model: CLPN) -> Array:
        names = model.symptoms if self.symptoms is None else self.symptoms
        touched = np.isin(
            range(len(model.arrays.B)), positions(names, model.symptoms, "CommonCause")
        )
        return self.strength * moments.sd(model.arrays.source_cov) * touched

    def alter_people(self, people: People, random: np.random.Generator) -> None:
        push = random.standard_normal((len(people.earlier), 1)) * self._loadings(people.model)
        people.earlier, people.rest = people.earlier + push, people.rest + push


@dataclass(frozen=True)
class StableTraits(Change):
    """Each person has a lasting level of each symptom, and paths act on departures from it.

    The levels make up `share` of the earlier wave's variance, and correlate with each other at
    `correlation`.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> tsp.simulate.StableTraits(0.4)
    StableTraits(share=0.4, correlation=0.5)
    """

    share: float
    correlation: float = 0.5
    stage = 3

    def __post_init__(self) -> None:
        number(self.share, "share", 0, 0.99)
        number(self.correlation, "correlation", 0, 1)

    def alter_people(self, people: People, random: np.random.Generator) -> None:
        sd = moments.sd(people.model.arrays.source_cov) * np.sqrt(self.share / (1 - self.share))
        correlations = np.where(np.eye(len(sd)), 1, self.correlation)
        traits = normal_draws(correlations * np.outer(sd, sd), len(people.earlier), random)
        people.earlier, people.rest = people.earlier + traits, people.rest + traits
        people.traits = people.traits + traits


@dataclass(frozen=True)
class IndividualDynamics(Change):
    """Each person's cross-lagged paths from each source are multiplied by a factor of their own.

    The factors have mean 1 and SD `spread`. `link` is their correlation with the person's earlier
    score on that source: if it is positive, a symptom spreads most in those who have it worst.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> tsp.simulate.IndividualDynamics(0.5, link=0.5)
    IndividualDynamics(spread=0.5, link=0.5)
    """

    spread: float
    link: float = 0.0
    stage = 4

    def __post_init__(self) -> None:
        number(self.spread, "spread", 0)
        number(self.link, "link", -1, 1)

    def alter_people(self, people: People, random: np.random.Generator) -> None:
        own = linked(people.earlier, self.link, random)
        people.coupling = people.coupling * (1 + self.spread * own)


def linked(scores: Array, link: float, random: np.random.Generator) -> Array:
    """Standard scores that correlate at `link` with each column of `scores`."""
    sd = scores.std(axis=0)
    z = (scores - scores.mean(axis=0)) / np.where(sd > 0, sd, 1)
    return link * z + np.sqrt(1 - link**2) * random.standard_normal(scores.shape)


def _with_paths(model: CLPN, paths: Array) -> CLPN:
    """The model with other cross-lagged paths, and the same means at both waves."""
    B = np.diag(np.diag(model.arrays.B)) + paths
    return model.replace(
        B=B, intercept=model.outcome_mean - moments.apply(B, model.arrays.source_mean)
    )

"""A generating system with some assumptions broken: its data, and its true effects."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...core.arguments import Array, Seed, generator, instance, integer
from ...core.errors import InputError, listing
from ...core.limits import MAX_KEPT_VALUES, refuse_above
from ...core.parallel import child_seeds
from ...core.results import Result
from ...data.panel import Panel
from ...estimate.sample import Sample
from ...model.clpn import CLPN, require_model
from ...model.moments import System, true_system
from ...scoring.kernels import all_responses, evaluate
from ...scoring.plan import Plan, resolve
from ...scoring.score import ranked_table
from .recording import Ordinal
from .world import Balanced, Change, People

TRUTH_PEOPLE = 20_000


@dataclass(frozen=True, repr=False, eq=False)
class Truth(Result):
    """What knockouts really do in a simulated world.

    Attributes
    ----------
    table
        `rank`, `tvpps` and the seven raw utilities, best first, as from `score`.
    responses
        Outcome by target: the mean improvement in the true symptoms, in their follow-up SDs.
    """

    _caution = "These effects are true of the simulated world only."

    table: pd.DataFrame
    responses: pd.DataFrame

    def _summary(self) -> tuple[str, pd.DataFrame]:
        return "Targets ranked by the effects of intervening in the simulation", self.table


class Scenario:
    """A model, and any number of changes that break its assumptions.

    Changes act in one order, however they are listed: on the paths, then on the people, then on
    the answers, and last on which answers are missing. Any covariates are held at their means.

    Attributes
    ----------
    model
        The generating model, after any change of density or sign.
    changes
        The changes, in the order in which they act.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> sim = tsp.simulate
    >>> scenario = sim.Scenario(tsp.datasets.clinic_system(), sim.Ordinal(), sim.Attrition(0.2))
    >>> scenario.sample(300, rng=1).n_people
    300
    >>> scenario.truth(rng=1).table["rank"].to_dict()
    {'Insomnia': 1, 'Pain': 2, 'Fatigue': 3}
    """

    def __init__(self, model: CLPN, *changes: Change) -> None:
        require_model(model)
        for change in changes:
            instance(change, Change, "Each change", "Make one such as tsp.simulate.Ordinal().")
        self.changes = tuple(sorted(changes, key=lambda change: change.stage))
        self._given = model
        self.model = model.replace(covariates=None, estimation=None, notes=())
        for change in self.changes:
            self.model = change.alter_model(self.model)
        # A trial run, so that a change that does not fit the model is refused here.
        self.recorded(2, 2, np.random.default_rng(0))

    def __repr__(self) -> str:
        changes = listing(self.changes, 20) or "no change"
        return f"Scenario of {len(self.model.symptoms)} symptoms with {changes}"

    def sample(self, n: int, waves: int = 2, *, rng: Seed = None) -> Panel:
        """One study of `n` people, as it would be recorded. Further waves reuse the transition."""
        n, waves, description = (
            integer(n, "n"),
            integer(waves, "waves", 2),
            self.model.description(),
        )
        self.refuse_crowd(n, waves)
        scale: Any = next(((c.low, c.high) for c in self.changes if isinstance(c, Ordinal)), None)
        if scale and not self.model.anchors.between(*scale).all():
            scale = None
        options: dict[str, Any] = description | {"scale": scale, "ranges": None}
        return Panel(self.recorded(n, waves, generator(rng)).scores, **options)

    def truth(self, plan: Plan | None = None, *, waves: int = 2, rng: Seed = None) -> Truth:
        """Rank the targets by really intervening on 20,000 simulated people.

        Each symptom in turn is set to its anchor in everyone, with all else about them kept, and
        the fall in their true later symptoms is measured. Five utilities follow from those
        responses directly. Combination value adds them in pairs, which is exact because no change
        makes two sources interact. Communication needs paths, so it uses each response divided by
        the distance removed, standardised as in a fit. With more than two `waves`, the effects are
        those of the average transition, which is what a fit to all the waves estimates.
        """
        design = resolve(plan, self.model)
        system = self.true_system(child_seeds(rng, 1)[0], integer(waves, "waves", 2, 100))
        table, order = ranked_table(evaluate(system, design), design)
        responses = pd.DataFrame(
            all_responses(system, design)[design.candidates].T,
            self.model.axis.index.rename("outcome"),
            design.names.rename("target"),
        )
        return Truth(table, responses.iloc[:, order])

    def with_changes(self, changes: Iterable[Change]) -> "Scenario":
        """This scenario with further changes."""
        return Scenario(self._given, *self.changes, *changes)

    def refuse_crowd(self, n: int, waves: int) -> None:
        """Raise an `InputError` if such a study would be too large to draw."""
        size = waves * n * len(self.model.symptoms)
        refuse_above(size, MAX_KEPT_VALUES // 10, "Scores to draw", "Draw fewer people.")

    def _people(self, n: int, waves: int, B: Array, random: np.random.Generator) -> list[People]:
        """The same people at the start of each transition."""
        people = [People.draw(self.model, n, random)]
        for change in self.changes:
            change.alter_people(people[0], random)
        for _ in range(waves - 2):
            people.append(people[-1].next_wave(B, random))
        return people

    def recorded(
        self, n: int, waves: int, random: np.random.Generator, endless: bool = False
    ) -> Sample:
        """A study as the estimators take it. An `endless` one loses nothing to random gaps."""
        B = self.model.arrays.B
        people = self._people(n, waves, B, random)
        last = people[-1].later(people[-1].earlier, B)
        scores = np.stack([*(each.earlier for each in people), last], axis=1)
        for change in self.changes:
            if not (endless and change.ignorable):
                scores = change.record(scores, self.model, random)
        return Sample(scores)

    def true_system(self, seed: np.random.SeedSequence, waves: int = 2) -> System:
        """The linear system whose knockouts have the same effects as the simulated ones.

        With more than two waves they are those of the average transition.
        """
        model, B = self.model, self.model.arrays.B
        if (at_anchor := np.abs(model.arrays.distance) <= 1e-6 * model.arrays.outcome_sd).any():
            raise InputError(
                f"The mean of {listing(model.axis.index[at_anchor])} is at its anchor, so a "
                "knockout removes no distance and shows no path. Give the anchor that means no "
                "symptom."
            )
        for change in self.changes:
            B = change.future_paths(B)
        each = [_knockouts(who, B) for who in self._people(TRUTH_PEOPLE, waves, B, Balanced(seed))]
        responses, drift, *variances = (np.mean(part, axis=0) for part in zip(*each, strict=True))
        mean = model.arrays.source_mean + (drift - each[0][1])
        return true_system(responses / (mean - model.arrays.anchors), mean, *np.sqrt(variances))


def _knockouts(people: People, B: Array) -> tuple[Array, Array, Array, Array]:
    """The responses [outcome, target], the earlier means, and both waves' variances."""
    untreated = people.later(people.earlier, B)
    expected, responses = untreated.mean(axis=0), np.empty_like(B)
    for i, anchor in enumerate(people.model.arrays.anchors):
        treated = people.earlier.copy()
        treated[:, i] = anchor
        responses[:, i] = expected - people.later(treated, B).mean(axis=0)
    return responses, people.earlier.mean(axis=0), people.earlier.var(axis=0), untreated.var(axis=0)

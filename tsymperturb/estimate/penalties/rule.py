"""What a penalty is to an estimator: a rule that turns a regression problem into paths."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple

import numpy as np

from ...core.arguments import Array
from ..fits import Paths
from ..moments.products import Regression
from ..preparation import FEWEST_PEOPLE
from ..transitions import Transitions


class People(NamedTuple):
    """The rows behind a problem, for the rules that moments alone do not serve."""

    transitions: Transitions
    sd: Array
    """[..., column]: what standardised the rows' columns."""
    derived: Callable[[Array, int], Array | None]
    """`Lagged.derived`, which a training set has to apply afresh."""
    rng: np.random.Generator


class Rule(ABC):
    """One way to penalise the standardised paths."""

    fewest_people: ClassVar[int] = FEWEST_PEOPLE
    purpose: ClassVar[str] = "a fit"
    """What needs that many people."""

    @property
    @abstractmethod
    def label(self) -> float | str:
        """The penalty as it is recorded and shown."""

    @property
    @abstractmethod
    def wording(self) -> str:
        """Completes "each later symptom was regressed on all earlier symptoms ..."."""

    @property
    def fades(self) -> bool:
        """Whether the penalty goes to zero as a study grows."""
        return True

    @abstractmethod
    def paths(self, problem: Regression, n: Array, people: People | None = None) -> Paths:
        """Solve a batch of problems, each from an effective number `n` of pairs."""

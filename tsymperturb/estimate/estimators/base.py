"""What the rest of the package asks of an estimator."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from ...core.arguments import Seed, choice
from ...core.errors import InputError
from ...core.notes import Note
from ...data.panel import Panel
from ..fits import Fits
from ..penalties import Penalty, checked_rule
from ..penalties.fixed import Persistence
from ..penalties.regressor import Regressor
from ..penalties.rule import Rule
from ..preparation import Waves
from ..sample import Sample


@dataclass(frozen=True)
class Estimator(ABC):
    """A way to get paths from a sample, with its penalty and its handling of gaps.

    Making one checks its settings, so `dataclasses.replace` does too.
    """

    penalty: Penalty = "scaled"
    missing: str = "complete"

    name: ClassVar[str]
    """What `estimator=` and the saved settings call it."""
    fewest_waves: ClassVar[int] = 2
    other_penalties: ClassVar[tuple[Penalty, ...]] = ()
    """What `sensitivity` tries by default."""

    def __post_init__(self) -> None:
        choice(self.missing, "missing", ("complete", "em"))
        if isinstance(self.rule, Regressor) and self.missing == "em":
            raise InputError(
                "A scikit-learn regressor needs complete rows, but missing='em' gives only means "
                "and covariances. Use missing='complete', or one of the built-in penalties."
            )

    @property
    def rule(self) -> Rule:
        """The penalty as a rule."""
        return checked_rule(self.penalty)

    @property
    def label(self) -> float | str:
        """The penalty as it is recorded and shown."""
        return self.rule.label

    @abstractmethod
    def prepare(self, panel: Panel, waves: Waves = None) -> Sample:
        """The people that it can use, or an `InputError` that says why it cannot."""

    @abstractmethod
    def fit(self, sample: Sample, rng: Seed = None) -> Fits:
        """Fit every member of a batch. A troubled member is flagged, never refused."""

    @abstractmethod
    def methods(self) -> list[str]:
        """Its sentences for a paper's methods paragraph."""

    def baseline(self) -> "Estimator":
        """The same estimator with no cross-lagged path."""
        return replace(self, penalty=Persistence())

    def limit(self) -> Self:
        """What it becomes in an endless study."""
        return replace(self, penalty=0) if self.rule.fades else self

    def settings(self) -> dict[str, Any]:
        """The arguments of `fit` that ask for it."""
        return {"estimator": self.name, "penalty": self.label, "missing": self.missing}

    def fewest_people(self, n_symptoms: int) -> int:
        """The smallest study that it can fit."""
        return self.rule.fewest_people

    def require_symptoms(self, n_symptoms: int) -> None:  # noqa: B027
        """Refuse a number of symptoms that it cannot fit."""

    def latent_names(self, symptoms: list[str]) -> list[str]:
        """The predictors that it adds after the covariates."""
        return []

    def notes(self, panel: Panel, sample: Sample, fits: Fits) -> list[Note]:
        """What a user should know about this one fit. It may also refuse the fit."""
        return []

    def coverage(self, sample: Sample) -> str:
        """How its bootstrap intervals fared in simulations, if that was measured."""
        return ""


def measured_coverage(sample: Sample, design: str, rank: int, tvpps: int, worst: int) -> str:
    """Percentages from benchmarks/interval_coverage.py as a sentence, unless a survey's design
    makes this another estimator than was measured."""
    if sample.is_survey:
        return ""
    return (
        f"In simulations of this estimator with {design}, 95% intervals held the true rank {rank}% "
        f"of the time, tVPPS {tvpps}%, and the worst of the raw utilities {worst}%."
    )

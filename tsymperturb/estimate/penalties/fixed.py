"""One given penalty on every path, which may be zero; and no cross-lagged paths at all."""

from dataclasses import dataclass

import numpy as np

from ...core.arguments import Array
from ..fits import Paths
from ..moments.products import NO_VARIANCE, SINGULAR, Regression, diagonal
from ..solvers.lasso import lasso
from .rule import People, Rule


@dataclass(frozen=True)
class Fixed(Rule):
    """`alpha` in scikit-learn, or `lambda` in glmnet."""

    penalty: float

    @property
    def label(self) -> float:
        return self.penalty

    @property
    def wording(self) -> str:
        if self.penalty == 0:
            return "by least squares"
        return f"by the lasso with a fixed penalty of {self.penalty:g}"

    @property
    def fades(self) -> bool:
        return False

    def paths(self, problem: Regression, n: Array, people: People | None = None) -> Paths:
        if self.penalty == 0:
            return least_squares(problem)
        B, solved = lasso(problem.gram, problem.cross, self.penalty)
        return Paths(B, self.penalty, solved)


@dataclass(frozen=True)
class Persistence(Rule):
    """No cross-lagged path: the baseline that a network has to beat."""

    label = "persistence"
    wording = "with every cross-lagged path held at zero"
    fades = False

    def paths(self, problem: Regression, n: Array, people: People | None = None) -> Paths:
        return Paths(persistence(problem)[..., None] * np.eye(problem.gram.shape[-1]))


def persistence(problem: Regression) -> Array:
    """Each symptom's slope on its own earlier score alone."""
    variance = diagonal(problem.gram)
    return diagonal(problem.cross) / np.where(variance < NO_VARIANCE, np.inf, variance)


def least_squares(problem: Regression) -> Paths:
    """No penalty. Where there is no single answer this gives the smallest, flagged as unsolved."""
    absent = diagonal(problem.gram) == 0
    values, vectors = np.linalg.eigh(problem.gram + absent[..., None] * np.eye(absent.shape[-1]))
    usable = values > SINGULAR
    inverse = (vectors / np.where(usable, values, np.inf)[..., None, :]) @ vectors.mT
    return Paths(
        problem.cross @ inverse * ~absent[..., None, :], 0.0, np.asarray(usable.all(axis=-1))
    )

"""A model's numbers without their labels, for the layers that compute with them."""

from dataclasses import dataclass

import numpy as np

from ..core.arguments import Array
from .moments import System


@dataclass(frozen=True, eq=False)
class Arrays:
    """Read-only arrays in the order of the symptoms, named as the `CLPN`'s labelled ones are."""

    B: Array
    intercept: Array
    source_mean: Array
    source_cov: Array
    residual_cov: Array
    outcome_sd: Array
    anchors: Array
    distance: Array
    effects: Array
    """Outcome by predictor: B, then the covariates' effects."""
    predictor_cov: Array
    """Of the sources and then the covariates."""
    estimated_B: Array
    """B on the scale that route capacity (Eq. 34) and the centralities use."""

    def __post_init__(self) -> None:
        for name, array in vars(self).items():
            view = np.asarray(array).view()
            view.flags.writeable = False
            object.__setattr__(self, name, view)

    @property
    def system(self) -> System:
        """What the scoring kernels take."""
        return System(self.B, self.source_mean, self.outcome_sd, self.estimated_B)

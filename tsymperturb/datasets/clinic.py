"""The book's running example, small enough to work by hand."""

import numpy as np

from ..model.clpn import CLPN


def clinic_system() -> CLPN:
    """An invented pain clinic's monthly ratings of Pain, Insomnia and Fatigue, from 0 to 4.

    Its numbers are chosen for teaching: the follow-up SDs are 0.8, 0.8 and 1, and centrality,
    burden and perturbation each favour a different symptom.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> tsp.datasets.clinic_system().source_mean.to_dict()
    {'Pain': 1.0, 'Insomnia': 2.0, 'Fatigue': 2.5}
    """
    return CLPN(
        B=[[0.7, 0.1, 0.2], [0.4, 0.5, -0.1], [0.0, 0.3, 0.5]],
        source_mean=[1.0, 2.0, 2.5],
        source_cov=[[0.64, 0.2, 0.2], [0.2, 0.64, 0.2], [0.2, 0.2, 1.0]],
        residual_cov=np.diag([0.188, 0.3236, 0.6324]),
        symptoms=["Pain", "Insomnia", "Fatigue"],
        modules=["Pain", "Sleep and energy", "Sleep and energy"],
        anchors=0,
    )

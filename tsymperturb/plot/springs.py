"""Coordinates that draw linked symptoms together, for one network or for several."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..core.arguments import Array
from ..core.errors import InputError, listing
from ..model.clpn import CLPN, require_model
from ._drawing.ring import ring_angles


def spring_layout(*models: CLPN) -> pd.DataFrame:
    """Each symptom's `x` and `y`, from -1 to 1, for the `layout` of `network` and `networks`.

    Strong paths of either sign or direction pull symptoms together (Fruchterman and Reingold's
    method, from networkx). Several networks share the layout of their mean absolute paths, as
    with qgraph's ``averageLayout``. No random numbers are used. Distances are not estimates.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> tsp.plot.spring_layout(tsp.datasets.paper_system()).shape
    (22, 2)
    """
    import networkx as nx

    aligned = in_one_order(models)
    sizes = np.mean([np.abs(B) for B in aligned], axis=0)
    p = len(sizes)
    pull = (sizes + sizes.T) * (1 - np.eye(p))
    # A slight pull among all keeps a symptom without paths from drifting off.
    pull = pull / (pull.max() or 1) + 0.3 / p * (1 - np.eye(p))
    angles = ring_angles(models[0], 0.5)
    start = dict(enumerate(np.c_[np.cos(angles), np.sin(angles)]))
    found = nx.spring_layout(nx.from_numpy_array(pull), pos=start, iterations=200, seed=0)
    return pd.DataFrame(
        _uncrowded(np.array(list(found.values()))), models[0].axis.index, ["x", "y"]
    )


def in_one_order(models: Sequence[CLPN]) -> list[Array]:
    """The models' paths as diagrams show them, with the symptoms in the first model's order."""
    if not models:
        raise InputError("There is no network to lay out. Give at least one model.")
    for model in models:
        require_model(model)
    names = models[0].symptoms
    for model in models:
        if odd := sorted(set(names) ^ set(model.symptoms)):
            raise InputError(
                f"Networks that share a layout need the same symptoms, but not all have "
                f"{listing(odd)}. Fit them to the same items, or draw each by itself."
            )
    return [m.axis.paths(m.arrays.estimated_B).loc[names, names].to_numpy() for m in models]


def _uncrowded(places: Array) -> Array:
    """Push apart the nodes that are too near for their names, within the square."""
    span = np.ptp(places, axis=0)
    places = 2 * (places - places.min(axis=0) - span / 2) / np.where(span > 1e-9, span, 1)
    least = 1.75 / np.sqrt(len(places))
    for _ in range(150):
        away = places[:, None] - places
        distance = np.linalg.norm(away, axis=-1, keepdims=True)
        push = np.maximum(least - distance, 0) * away / np.maximum(distance, 1e-9)
        places = np.clip(places + 0.4 * push.sum(axis=1), -1, 1)
    return places

"""Where a network's nodes, names and arrows go, in points about the centre of the drawing."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from ...core.arguments import Array
from .sketch import Path

MOST_NAMED = 28
"""The most nodes that leave room for level names, and for a number inside each."""


class Arrangement(NamedTuple):
    """All that several networks of the same symptoms share."""

    places: Array
    radius: float
    """Of a node."""
    names: list[dict[str, Any]]
    """The arguments of `Sketch.write` for each symptom's name."""
    route: Callable[[list[Path]], list[Array]]
    """Gives a curve for each path."""
    inside: Literal["number", "dot", "name"]
    """What a node holds: its persistence as a number or a dot, or its name."""
    width: float
    bottom: float
    top: float

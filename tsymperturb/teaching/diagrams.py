"""Small diagrams laid out by hand: causal graphs, factor models and undirected networks."""

from collections.abc import Collection, Mapping

import numpy as np
from matplotlib.axes import Axes

from ..core.arguments import positions
from ..plot import IMPROVEMENT, INK, NEUTRAL


def diagram(
    ax: Axes,
    places: Mapping[str, tuple[float, float]],
    links: Mapping[tuple[str, str], float | str],
    *,
    hidden: Collection[str] = (),
    directed: bool = True,
    title: str = "",
) -> Axes:
    """Draw named boxes and the links between them.

    Parameters
    ----------
    places
        Each box's name and centre, from (0, 0) at the bottom left to (1, 1) at the top right.
    links
        For each pair of names, from and to, the number or the words to write on the link.
    hidden
        The boxes that are not measured, which get a dashed outline.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> from matplotlib.figure import Figure
    >>> places = {"Pain": (0.2, 0.5), "Insomnia": (0.8, 0.5)}
    >>> ax = tsp.teaching.diagram(Figure().subplots(), places, {("Pain", "Insomnia"): 0.4})
    """
    positions(sorted({*hidden}.union(*links)), list(places), "links", "box")
    boxes = {}
    for name, place in places.items():
        line = {"ec": NEUTRAL, "ls": "--"} if name in hidden else {"ec": IMPROVEMENT}
        box = {"boxstyle": "round,pad=0.4", "fc": "white", "lw": 1.4, **line}
        boxes[name] = ax.text(*place, name, ha="center", va="center", bbox=box).get_bbox_patch()
    for (start, end), label in links.items():
        style = {"arrowstyle": "-|>" if directed else "-", "color": INK, "lw": 1.3}
        ends = {"patchA": boxes[start], "patchB": boxes[end], "mutation_scale": 13}
        # Above the boxes, whose outlines are only known once they have been drawn.
        ax.annotate("", places[end], places[start], arrowprops=style | ends, zorder=4)
        words = label if isinstance(label, str) else f"{label:.2g}".replace("-", "\N{MINUS SIGN}")
        x, y = np.add(places[start], places[end]) / 2
        backing = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none"}
        ax.text(x, y, words, ha="center", va="center", bbox=backing, zorder=5)
    ax.set(xlim=(0, 1), ylim=(0, 1))
    ax.set_title(title, loc="center")
    ax.set_axis_off()
    return ax

"""The directed network, drawn on a ring so that modules stay together and names stay apart."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from ..core import wording
from ..core.arguments import Array, Names
from ..model.clpn import CLPN, require_model
from ._drawing import canvas, text
from ._drawing.sketch import (
    MOST_WRITTEN,
    Path,
    Sketch,
    chosen_paths,
    clear_spot,
    curve_between,
    sign_handles,
    units,
)
from .style import INK, WIDTH, module_order, symptom_colors, tint

_MOST_LEVEL_NAMES = 28


@canvas.styled
def network(
    model: CLPN,
    *,
    highlight: Names | None = None,
    threshold: float = 0.0,
    top: int | None = 60,
    ax: Axes | None = None,
) -> Axes:
    """The directed network. An arrow runs from a symptom now to a symptom at the next wave.

    Negative paths are dashed. A fitted model's coefficients are shown standardised, a hand-built
    model's as given. Places on the ring follow the modules, and distances mean nothing.

    Parameters
    ----------
    highlight
        A symptom, or several, whose outgoing paths stand out.
    threshold, top
        Cross-lagged paths smaller than `threshold`, or not among the `top` strongest, are hidden,
        and the figure says how many. ``top=None`` sets no limit.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import tsymperturb as tsp
    >>> ax = tsp.plot.network(tsp.datasets.paper_system(), highlight="Rumination")
    >>> plt.close(ax.figure)
    """
    require_model(model)
    paths, lit, hidden = chosen_paths(model, highlight, threshold, top)
    inside = text.labels(model, 13, 2)
    fits = all(text.points_wide(name, 9.5) <= 54 and "…" not in name for name in inside.values())
    draw = _small if len(inside) <= 6 and fits and len(paths) <= MOST_WRITTEN else _ring
    return draw(model, paths, lit, hidden, ax)


def _small(model: CLPN, paths: list[Path], lit: list[int], hidden: str, ax: Axes | None) -> Axes:
    """A few symptoms: names inside the nodes, persistence as loops, every coefficient written."""
    p, node = len(model.symptoms), 31.0
    angles = _angles(model, 0) + (np.pi / 2 if p == 2 else np.pi / 4 if p == 4 else 0)
    outward = np.c_[np.cos(angles), np.sin(angles)]
    places = outward * (100 if p <= 3 else 120 if p == 4 else 140)
    own = np.diag(model.arrays.estimated_B)
    largest = max([*np.abs(own), *(abs(path.weight) for path in paths)]) or 1
    paths = [path._replace(strength=abs(path.weight) / largest) for path in paths]
    reach = np.r_[places + outward * (node + 36), places + node, places - node][:, 1]
    keys = [canvas.module_handles(model) + sign_handles([*own, *(path.weight for path in paths)])]
    notes = [f"Loops are persistence. Coefficients are {units(model)}.", hidden]
    sketch = Sketch.start(
        ax, 2 * np.abs(places[:, 0]).max() + 175, reach.min() - 16, reach.max() + 10, keys, notes
    )

    both = {(path.outcome, path.source) for path in paths}
    curves = [_between(places, path, node, 0.17 * (path[:2] in both)) for path in paths]
    _draw_paths(sketch, paths, curves, written=True)
    names, colors = text.labels(model, 13, 2), symptom_colors(model)
    for i, symptom in enumerate(model.symptoms):
        _node(sketch, places[i], node, colors[symptom], 0.22, i in lit)
        sketch.write(places[i], names[symptom], 9.5, gid="name")
        if own[i]:
            turn = angles[i] + np.linspace(np.pi, -np.pi, 200)
            loop = places[i] + outward[i] * (node + 9) + 16 * np.c_[np.cos(turn), np.sin(turn)]
            path = Path(i, i, own[i], abs(own[i]) / largest, bool(lit) and i not in lit)
            sketch.path(loop[np.linalg.norm(loop - places[i], axis=1) > node + 1.5], path)
            beyond = outward[i] * (node + 35) + (8 * outward[i, 0], 0)
            sketch.coefficient(places[i] + beyond, path)
    return sketch.ax


def _ring(model: CLPN, paths: list[Path], lit: list[int], hidden: str, ax: Axes | None) -> Axes:
    """Many symptoms, or long names: names outside the ring, persistence inside the nodes."""
    p, width = len(model.symptoms), WIDTH * 72 + 14
    level = p <= _MOST_LEVEL_NAMES
    names = text.labels(model, 24, 2 if p <= 12 else 1) if level else text.labels(model, 18)
    angles = _angles(model, 0.5 if level else 1)
    outward = np.c_[np.cos(angles), np.sin(angles)]
    step = np.diff(np.sort(angles)).min()
    size = 9 if level else min(8, 150 * step)
    lengths = np.array([text.points_wide(name, size) for name in names.values()])
    if level:
        room = (width / 2 - lengths - 6) / np.maximum(np.abs(outward[:, 0]), 0.1) - 17
        radius = min(room.min(), 85 + 4.5 * p)
    else:
        radius = width / 2 - lengths.max() - 14
    node = min(12.5, 0.36 * radius * step) if level else min(9, 0.44 * radius * step)
    places, spots = outward * radius, outward * (radius + node + 5)
    if level:
        for side in (outward[:, 0] >= 0, outward[:, 0] < 0):
            spots[side, 1] = canvas.spread(spots[side, 1] * 1.02, 12 if p > 12 else 23)
        spots[:, 0] += [
            np.copysign(5, x) * ("\n" in n)
            for x, n in zip(spots[:, 0], names.values(), strict=True)
        ]
    low, high = (
        (spots[:, 1].min() - 14, spots[:, 1].max() + 14) if level else (-width / 2, width / 2)
    )

    own = np.diag(model.arrays.estimated_B)
    written = p <= 8 and len(paths) <= MOST_WRITTEN
    sizes = [abs(path.weight) for path in paths]
    notes = [
        "The number in a node is its persistence."
        if level
        else f"The dot in a node shows the size of its persistence (up to {abs(own).max():.2f}).",
        f"Wider arrows are stronger, from {min(sizes):.2g} to {max(sizes):.2g} in size"
        f" ({units(model)})."
        if paths
        else ("" if hidden else "There is no cross-lagged path."),
        hidden,
    ]
    keys = [canvas.module_handles(model), sign_handles([path.weight for path in paths])]
    sketch = Sketch.start(ax, width, low - 2, high, keys, notes)

    curves = _routes(places, angles, paths, node)
    _draw_paths(sketch, paths, curves, written)
    colors = symptom_colors(model)
    for i, symptom in enumerate(model.symptoms):
        _node(sketch, places[i], node, colors[symptom], 0.35, i in lit)
        right = outward[i, 0] >= 0
        name = sketch.write(spots[i], names[symptom], size, gid="name")
        name.set(ha="left" if right else "right", fontweight="bold" if i in lit else "normal")
        if level:
            sketch.write(
                places[i], wording.signed(own[i]).replace("0.", ".", 1), min(8, 0.72 * node)
            )
        else:
            name.set(rotation=np.degrees(angles[i]) + 180 * (not right), rotation_mode="anchor")
            core = 0.75 * node * np.sqrt(abs(own[i]) / (abs(own).max() or 1))
            sketch.ax.add_patch(Circle(places[i], core, color=colors[symptom], lw=0, zorder=5))
    return sketch.ax


def _angles(model: CLPN, gap: float) -> Array:
    """Each symptom's angle, clockwise from the top, with `gap` extra steps between modules."""
    module, order = model.modules.factorize()[0], module_order(model)
    steps = np.empty(len(order))
    steps[order] = np.arange(len(order)) + gap * module[order]
    around = steps.max() + 1 + gap * (module.max() > 0)
    # With names outside the ring, the top stays empty so that they can go left and right.
    return np.pi / 2 - 2 * np.pi * (steps + (gap > 0) * (around - steps.max()) / 2) / around


def _routes(places: Array, angles: Array, paths: list[Path], node: float) -> list[Array]:
    """A curve for each path. Each has its own place on both nodes, so arrowheads stay apart."""
    if not paths:
        return []
    ends = np.array([path[:2] for path in paths])
    both = {(path.outcome, path.source) for path in paths}
    reciprocal = np.array([path[:2] in both for path in paths])
    turn = (np.diff(angles[ends])[:, 0] + np.pi) % (2 * np.pi) - np.pi
    nearness = 1 - np.abs(turn) / np.pi
    # Bow into the ring, clear of the nodes passed on the way, and away from the reverse path.
    passes = (np.abs(turn) * len(angles) > 2.9 * np.pi) & (len(angles) > 6)
    bow = np.sign(turn) * 0.75 * nearness**2 * passes + 0.2 * reciprocal
    # Headings are measured from the direction of the ring's centre.
    straight = -np.sign(turn) * nearness * np.pi / 2
    headings = np.c_[straight + bow, -straight - bow]
    headings[passes] = headings[passes].clip(-0.85, 0.85)
    for symptom in np.unique(ends):
        own = ends == symptom
        gap = min(5.6 / node, 3.6 / own.sum())
        headings[own] = canvas.spread(headings[own], gap, -1.9, 1.9)
    headings += angles[ends] + np.pi
    away = np.stack([np.cos(headings), np.sin(headings)], axis=-1)
    tips = places[ends] + away * np.array([[node], [node + 1]])
    pull = np.minimum(0.38 * np.linalg.norm(np.diff(tips, axis=1), axis=-1, keepdims=True), 55)
    controls = np.stack([tips, tips + pull * away], axis=2).reshape(-1, 4, 2)[:, [0, 1, 3, 2]]
    t = np.linspace(0, 1, 80)[:, None]
    bezier = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    # A path that ran under a third node would seem to end there, so draw it inward until clear.
    for own, control in zip(ends, controls, strict=True):
        others = np.delete(places, own, axis=0)
        for _ in range(12):
            gaps = np.linalg.norm((bezier @ control)[:, None] - others, axis=-1)
            if gaps.min(initial=np.inf) > node + 3:
                break
            control[1:3] *= 0.975
    return list(bezier @ controls)


def _between(places: Array, path: Path, node: float, bend: float) -> Array:
    start, end = places[path.source], places[path.outcome]
    curve = curve_between(start, end, bend)
    clear = np.linalg.norm(curve[:, None] - [start, end], axis=-1) > (node, node + 1.2)
    return curve[clear.all(axis=1)]


def _draw_paths(sketch: Sketch, paths: list[Path], curves: Sequence[Array], written: bool) -> None:
    taken: list[Array] = []
    for path, curve in zip(paths, curves, strict=True):
        # Without numbers on them, the strong paths must stand out further from the weak.
        sketch.path(curve, path if written else path._replace(strength=path.strength**1.5))
        if written:
            # Long paths cross in the middle, where a number could belong to either.
            near = 0.48 if np.linalg.norm(curve[-1] - curve[0]) < 150 else 0.22
            taken.append(clear_spot(curve, [c for c in curves if c is not curve], taken, near))
            sketch.coefficient(taken[-1], path)


def _node(sketch: Sketch, at: Array, radius: float, color: str, fill: float, lit: bool) -> None:
    circle = Circle((at[0], at[1]), radius, facecolor=tint(color, fill), zorder=4)
    line = min(1.4, radius / 6) * (1.6 if lit else 1)
    circle.set(edgecolor=INK if lit else color, linewidth=line * sketch.scale)
    sketch.ax.add_patch(circle)

"""The colours and Matplotlib settings that every figure shares."""

import colorsys
import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LinearSegmentedColormap, to_hex, to_rgb

from ..core.arguments import Array, flag, number
from ..core.errors import InputError
from ..data.symptoms import ONE_MODULE, SymptomSet
from ._drawing.text import font_families

IMPROVEMENT = "#24557F"
"""A predicted improvement, and a positive path."""
WORSENING = "#C2412D"
"""A predicted worsening, and a negative path."""
NEUTRAL = "#8A929B"
"""Reference lines, and whatever is background."""
INK = "#22272E"
"""Text."""
PALETTE = ("#3D9BD5", "#E69F00", "#CC79A7", "#009E73", "#4B3F99", "#999933", "#882255", "#7F5A3C")
"""Colours for modules and other categories, after Okabe and Ito and after Tol."""

MUTED, FAINT = "#59626C", "#E6E9EC"
WIDTH = 7.2
"""Inches: a book column, or a printed page between its margins."""
PAD = 4.5
"""Points left empty at each edge of a figure."""

SIGNED = LinearSegmentedColormap.from_list(
    "signed", [WORSENING, "#EDAE98", "white", "#94BBD9", IMPROVEMENT], N=255
)
AMOUNT = LinearSegmentedColormap.from_list("amount", ["white", "#94BBD9", IMPROVEMENT])

# The example systems share modules, which keep their colours from one system to the next.
_RESERVED = dict(zip(["Sleep and energy", "Pain", "Mood", "Anxiety"], PALETTE, strict=False))


@dataclass
class Page:
    """What the figures are being drawn for."""

    width: float = WIDTH
    key: bool = True

    @property
    def room(self) -> float:
        """The width that a figure may fill, in points."""
        return 72 * self.width - 2 * PAD


PAGE = Page()


@contextmanager
def page(width: float = WIDTH, *, key: bool = True) -> Iterator[None]:
    """Lay out the figures drawn in this block for a page of another width.

    Text keeps its size, and labels wrap. At 5 inches a figure can be read on a phone. One that
    needs more room, such as a grid of 100 symptoms, takes it.

    Parameters
    ----------
    width
        In inches, from 4.5 to 20.
    key
        A label too long to wrap gives way to the symptom's name, or to a code such as S3. Pass
        `False` to leave out the key to these, if your text gives it.

    Examples
    --------
    >>> import matplotlib.pyplot as plt
    >>> import tsymperturb as tsp
    >>> with tsp.plot.page(width=5):
    ...     ax = tsp.plot.network(tsp.datasets.paper_system())
    >>> float(ax.figure.get_figwidth())
    5.0
    >>> plt.close(ax.figure)
    """
    before = PAGE.width, PAGE.key
    PAGE.width, PAGE.key = _inches(width), flag(key, "key")
    try:
        yield
    finally:
        PAGE.width, PAGE.key = before


def use_style(*, width: float | None = None) -> None:
    """Make your own Matplotlib figures look like the package's, by changing `rcParams`.

    The functions of `tsymperturb.plot` do not need it, and nothing else changes your settings.
    A `width` does for all later figures what `page` does for a block.

    Examples
    --------
    >>> import matplotlib as mpl
    >>> import tsymperturb as tsp
    >>> with mpl.rc_context():
    ...     tsp.plot.use_style()
    ...     mpl.rcParams["axes.spines.top"]
    False
    """
    if width is not None:
        PAGE.width = _inches(width)
    load_backend()
    mpl.rcParams.update(settings())


def module_colors(model: SymptomSet) -> dict[str, str]:
    """A colour for each module of a model or a panel, whatever the order of its symptoms.

    The first four are told apart most easily by colour-blind readers.

    Examples
    --------
    >>> import tsymperturb as tsp
    >>> tsp.plot.module_colors(tsp.datasets.clinic_system())
    {'Pain': '#E69F00', 'Sleep and energy': '#3D9BD5'}
    """
    if not isinstance(model, SymptomSet):
        raise InputError(
            f"model must be a CLPN or a Panel; got {type(model).__name__}. "
            "A result keeps its model in .model."
        )
    modules = list(dict.fromkeys(model.modules))
    colors = {name: _RESERVED[name] for name in modules if name in _RESERVED}
    free = (color for color in distinct_colors() if color not in colors.values())
    for name in sorted(set(modules) - set(colors)):
        colors[name] = next(free)
    return {name: colors[name] for name in modules}


def symptom_colors(model: SymptomSet) -> dict[str, str]:
    """Each symptom's module colour."""
    return model.modules.map(module_colors(model)).to_dict()


def module_order(model: SymptomSet) -> Array:
    """The symptoms' positions, rearranged so that each module's stand together."""
    return np.argsort(model.modules.factorize()[0], kind="stable")


def has_modules(model: SymptomSet) -> bool:
    """Whether anyone named the modules, so that they deserve a legend."""
    return set(model.modules) != {ONE_MODULE}


def tint(color: str, strength: float) -> str:
    """The colour mixed with white. Unlike transparency, it prints the same everywhere."""
    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(color))
    return to_hex((red, green, blue))


def load_backend() -> None:
    """Load the backend now: a notebook's changes settings as it loads, and they must last."""
    plt.draw_if_interactive()


def settings() -> dict[Any, Any]:
    """The `rcParams` of the style."""
    return {
        "figure.figsize": (PAGE.width, 3.8),
        "figure.dpi": 100,
        "figure.facecolor": "white",
        "figure.constrained_layout.use": True,
        "figure.constrained_layout.h_pad": PAD / 72,
        "figure.constrained_layout.w_pad": PAD / 72,
        "figure.titlesize": 11,
        "savefig.facecolor": "white",
        "savefig.transparent": False,
        "font.family": list(font_families()),
        "font.size": 9.5,
        "text.color": INK,
        # Hinted letters change their width with the resolution, and would spoil a fixed layout.
        "text.hinting": "none",
        "axes.facecolor": "white",
        "axes.edgecolor": NEUTRAL,
        "axes.linewidth": 0.8,
        "axes.labelcolor": INK,
        "axes.labelsize": 9.5,
        "axes.labelpad": 6,
        "axes.titlesize": 10.5,
        "axes.titlelocation": "left",
        "axes.titlepad": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "axes.prop_cycle": mpl.rcsetup.cycler(color=[IMPROVEMENT, *PALETTE[1:], PALETTE[0]]),
        "grid.color": FAINT,
        "grid.linewidth": 0.7,
        "lines.linewidth": 1.8,
        "lines.markersize": 5,
        "hatch.linewidth": 0.9,
        "legend.frameon": False,
        "legend.fontsize": 9,
        **{f"{axis}tick.color": NEUTRAL for axis in "xy"},
        **{f"{axis}tick.labelcolor": INK for axis in "xy"},
        **{f"{axis}tick.labelsize": 9 for axis in "xy"},
        **{f"{axis}tick.major.size": 3 for axis in "xy"},
    }


def _inches(width: float) -> float:
    return number(width, "width (in inches)", 4.5, 20)


def distinct_colors() -> Iterator[str]:
    """The palette, and then as many more colours as are asked for."""
    yield from PALETTE
    # Steps of the golden ratio round the hue circle never come back to a colour.
    for i in itertools.count():
        yield to_hex(colorsys.hls_to_rgb(i * 0.618034 % 1, (0.68, 0.4, 0.54)[i % 3], 0.5))

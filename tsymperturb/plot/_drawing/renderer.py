"""Matplotlib's raster renderer, with a memory for the size of each text."""

from functools import lru_cache
from typing import Any

from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from . import text


class Renderer(RendererAgg):
    """The same names stand in every figure, and unhinted they scale with size and resolution."""

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: Any
    ) -> tuple[float, float, float]:
        if ismath or prop.get_family()[0] != text.FONT or text.needs_fallback(s):
            return super().get_text_width_height_descent(s, prop, ismath)
        scale = prop.get_size_in_points() * self.dpi / 72
        width, height, descent = _measured(s, prop.get_style(), prop.get_weight())
        return width * scale, height * scale, descent * scale


@lru_cache(4096)
def _measured(words: str, style: Any, weight: Any) -> tuple[float, float, float]:
    font = FontProperties(family=[text.FONT], style=style, weight=weight, size=1)
    return text_to_path.get_text_width_height_descent(words, font, False)

"""Users' words in figures: fonts that can draw them, and lengths that fit."""

import textwrap
import unicodedata
from collections import Counter
from collections.abc import Iterable
from contextvars import ContextVar
from functools import cache

from matplotlib import font_manager
from matplotlib.textpath import text_to_path

from ...data.symptoms import SymptomSet

# Matplotlib ships this font, so a figure has the same layout on every machine.
_FONT = "DejaVu Sans"
# Of each group, the first that is installed draws what the fonts before it cannot.
_FALLBACKS = (
    (
        *("Noto Sans CJK SC", "Noto Sans CJK JP", "Noto Sans SC", "Source Han Sans SC"),
        *("Microsoft YaHei", "PingFang SC", "Hiragino Sans GB", "SimHei", "Heiti TC"),
        *("WenQuanYi Zen Hei", "WenQuanYi Micro Hei", "Droid Sans Fallback"),
    ),
    ("Malgun Gothic", "Apple SD Gothic Neo", "NanumGothic"),
    ("Arial Unicode MS",),
)

undrawable: ContextVar[set[str]] = ContextVar("undrawable")
"""The characters of the current figure that no font has, gathered for one warning."""

UNITS = {"sd": "follow-up SDs", "original": "original units"}


@cache
def font_families() -> tuple[str, ...]:
    """The house font, then the installed fonts for Chinese, Japanese and Korean."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    found = ([name for name in group if name in installed][:1] for group in _FALLBACKS)
    return (_FONT, *(name for names in found for name in names))


def shown(text: object, width: int = 30, lines: int = 1) -> str:
    """Text on at most `lines` lines of `width` letters. If too long, it loses its middle.

    The ends are kept because the items of a questionnaire often differ only in their last words.
    """
    words = " ".join(unicodedata.normalize("NFC", str(text)).split())
    if missing := {letter for letter in words if not _drawable(letter, font_families())}:
        undrawable.get(set()).update(missing)
        words = "".join("□" if letter in missing else letter for letter in words)
    if words:
        wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in words)
        width = max(3, round(width / (1 + 0.8 * wide / len(words))))
    rows = textwrap.wrap(words, width) or [""]
    if len(rows) > lines:
        last, tail = " ".join(rows[lines - 1 :]), width // 3
        rows[lines - 1 :] = [f"{last[: width - tail - 1].rstrip()}…{last[-tail:].lstrip()}"]
    return "\n".join(rows)


def labels(model: SymptomSet, width: int = 30, lines: int = 1) -> dict[str, str]:
    """Each symptom's label. Those that would look the same also get the symptom's name."""
    short = {name: shown(label, width, lines) for name, label in model.labels.items()}
    counts = Counter(short.values())
    for name, label in model.labels.items():
        if counts[short[name]] > 1 and label != name:
            short[name] = shown(f"{name}: {label}", width, lines)
    return short


def digits_for(values: Iterable[float]) -> int:
    """Enough decimals to tell the larger of these values apart."""
    largest = max((abs(value) for value in values if value == value), default=0)
    return 2 if largest >= 0.15 or largest < 1e-9 else 3 if largest >= 0.02 else 4


def points_wide(text: str, size: float) -> float:
    """The width of the text's longest line."""
    font = font_manager.FontProperties(family=list(font_families()), size=size)
    rows = text.split("\n")
    return max(text_to_path.get_text_width_height_descent(row, font, False)[0] for row in rows)


@cache
def _drawable(letter: str, families: tuple[str, ...]) -> bool:
    files = (font_manager.findfont(font_manager.FontProperties(family=[f])) for f in families)
    return any(font_manager.get_font(file).get_char_index(ord(letter)) for file in files)

"""Which groups of a study are compared, and what is said of them."""

from collections.abc import Sequence
from typing import Any

from ..compare.groups import GroupComparison
from ..compare.sides import levels_of
from ..core.limits import refuse_above
from ..data.panel import Panel
from ..data.people import label
from .parts import Parts

MOST_COMPARISONS = 5


def comparisons(panel: Panel, groups: Sequence[str]) -> list[tuple[str, tuple[Any, Any]]]:
    """Each grouping with two of its values. Of three or more, each meets the largest."""
    found: list[tuple[str, tuple[Any, Any]]] = []
    for group in groups:
        levels, sizes = levels_of(panel, group), panel.groups[group].value_counts()
        first = levels[0] if len(levels) == 2 else max(levels, key=sizes.to_dict().__getitem__)
        found += [(group, (first, other)) for other in levels if other != first]
    remedy = "Name fewer groups, merge some of their values, or call compare_groups with levels."
    refuse_above(len(found), MOST_COMPARISONS, "Comparisons of groups (--group)", remedy)
    return found


def title(group: str, levels: Sequence[Any]) -> str:
    """Such as "sex: female and male"."""
    return f"{group}: {' and '.join(map(label, levels))}"


def findings(result: Parts) -> list[str]:
    """The overall test of each comparison."""
    lines = [_tested(comparison) for comparison in result.groups]
    if len(lines) > 1:
        lines.append(f"These {len(lines)} comparisons are not corrected for one another.")
    return lines


def _tested(comparison: GroupComparison) -> str:
    levels = " and ".join(map(label, comparison.levels))
    return f"{comparison.headline.removesuffix('.')} ({levels}; p = {comparison.p_value:.2g})."

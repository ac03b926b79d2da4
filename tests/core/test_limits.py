import re
from pathlib import Path

import pytest

import tsymperturb as tsp
from tsymperturb.analysis.groups import MOST_COMPARISONS
from tsymperturb.core import limits
from tsymperturb.reading.files.table import MAX_CELLS
from tsymperturb.reading.values.covariates import MAX_LEVELS
from tsymperturb.simulate.experiments.verification import MAX_DRAWS
from tsymperturb.uncertainty.differences import MOST_COMPARED


def test_the_limit_itself_is_allowed_and_more_is_refused_with_a_remedy():
    limits.refuse_above(1000, 1000, "Steps", "Use fewer.")
    with pytest.raises(tsp.InputError, match="Steps: 1,001, above the limit of 1,000. Use fewer."):
        limits.refuse_above(1001, 1000, "Steps", "Use fewer.")


@pytest.mark.parametrize("power", [20, 5000])
def test_an_astronomical_size_is_shown_as_a_power_of_ten(power):
    with pytest.raises(tsp.InputError, match=rf"about 10\^{power},"):
        limits.refuse_above(3 * 10**power, 1000, "Sequences", "Use fewer.")


def test_the_book_states_the_limits_in_force():
    page = Path(__file__).parents[2] / "book" / "reference" / "limits.md"
    table = page.read_text(encoding="utf-8").split("## Speed")[0]
    stated = {int(size.replace(",", "")) for size in re.findall(r"\| ([\d,]+) \|", table)}
    in_force = {size for name, size in vars(limits).items() if name.startswith("MAX_")}
    local = {MAX_CELLS, MAX_DRAWS, MAX_LEVELS, MOST_COMPARED, MOST_COMPARISONS}
    assert stated == in_force | local | {10 * limits.MAX_STEPS, limits.MAX_KEPT_VALUES // 10}

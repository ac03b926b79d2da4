import pytest
from matplotlib.figure import Figure
from matplotlib.text import Annotation

import tsymperturb as tsp

PLACES = {"Stress": (0.1, 0.9), "Pain": (0.9, 0.1)}


def test_an_arrow_runs_from_the_first_name_to_the_second_and_shows_its_sign():
    ax = tsp.teaching.diagram(Figure().subplots(), PLACES, {("Stress", "Pain"): -0.25})
    (arrow,) = (text for text in ax.texts if isinstance(text, Annotation))
    assert (arrow.xyann, arrow.xy) == (PLACES["Stress"], PLACES["Pain"])
    assert "\N{MINUS SIGN}0.25" in [text.get_text() for text in ax.texts]


def test_a_link_to_no_box_is_refused():
    with pytest.raises(tsp.InputError, match="Sleep"):
        tsp.teaching.diagram(Figure().subplots(), PLACES, {("Stress", "Sleep"): 1})

import io
import warnings

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.text import Text

import tsymperturb as tsp
from tsymperturb.core import wording
from tsymperturb.plot._drawing import canvas, text

ODD = ["$x^$ or $y$", "<b>", "_under", "Anxiété"]

RESULTS = {
    "network": lambda model: model,
    "path_diagram": lambda model: model,
    "matrix": lambda model: model,
    "response": lambda model: tsp.knockout(model, model.symptoms[0]),
    "responses": tsp.score,
    "profile": tsp.score,
    "ranking": tsp.score,
    "dose_curve": tsp.dose_curve,
    "edges": tsp.rank_edges,
    "pairs": tsp.pairs,
    "centrality": tsp.compare_centrality,
    "trajectory": lambda model: tsp.propagate(model, model.symptoms[0]),
    "horizon": tsp.horizon_profile,
    "sequences": lambda model: tsp.best_sequence(model, 1),
}


def system(p, B=None, **description):
    B = 0.4 * np.eye(p) + 0.2 * np.roll(np.eye(p), 1, axis=0) if B is None else B
    return tsp.CLPN(B, 2, np.eye(p), np.eye(p), anchors=0, **description)


def pixels(ax):
    ax.figure.canvas.draw()
    return np.array(ax.figure.canvas.buffer_rgba())


def test_a_module_keeps_its_colour_across_systems_and_orders(clinic, paper):
    assert tsp.plot.module_colors(clinic).items() <= tsp.plot.module_colors(paper).items()
    modules = ["b", "Pain", "a", "c"]
    colors = tsp.plot.module_colors(system(4, modules=modules))
    assert colors == tsp.plot.module_colors(system(4, modules=modules[::-1]))
    assert len(set(colors.values())) == 4


def test_any_number_of_modules_get_colours_of_their_own():
    colors = tsp.plot.module_colors(system(60, modules=[f"m{i}" for i in range(60)]))
    assert len(set(colors.values())) == 60


@pytest.mark.parametrize("name", ["network", "responses", "horizon", "ranking"])
def test_figures_neither_depend_on_nor_change_the_settings(name, clinic):
    draw, result = getattr(tsp.plot, name), RESULTS[name](clinic)
    plain = pixels(draw(result))
    with plt.style.context(["dark_background", {"font.size": 20, "font.family": "serif"}]):
        before = dict(mpl.rcParams)
        assert (pixels(draw(result)) == plain).all()
        assert dict(mpl.rcParams) == before
    assert (plain[0, 0] == 255).all() and (plain[..., 3] == 255).all()


@pytest.mark.parametrize("name", RESULTS)
def test_odd_names_stay_text_on_the_axes_given(name):
    model = system(4, labels=ODD, modules=["_a", "_a", "$b^$", "$b^$"])
    ax = plt.subplots(figsize=(7, 5))[1]
    assert getattr(tsp.plot, name)(RESULTS[name](model), ax=ax) is ax
    assert len(plt.get_fignums()) == 1
    # As mathematics, "$x^$" is a syntax error, which drawing would raise.
    ax.figure.savefig(io.BytesIO(), format="svg")
    shown = " ".join(item.get_text() for item in ax.figure.findobj(Text))
    assert all(label in shown for label in ODD)
    if ax.get_legend() and "$b^$" in shown:
        assert "_a" in [entry.get_text() for entry in ax.get_legend().get_texts()]


@pytest.mark.parametrize("name", RESULTS)
def test_two_symptoms_and_no_paths_can_be_drawn(name):
    result = RESULTS[name](system(2, np.zeros((2, 2))))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert pixels(getattr(tsp.plot, name)(result)).min() < 100


@pytest.mark.parametrize(
    "name", [*RESULTS, "identity", "outranks", "signal", "stability", "sensitivity"]
)
def test_the_wrong_kind_of_result_is_refused(name, clinic):
    with pytest.raises(tsp.InputError, match="got DataFrame. Make one with tsp"):
        getattr(tsp.plot, name)(clinic.B)


def test_chinese_names_are_drawn_with_an_installed_font():
    if len(text.font_families()) == 1:
        pytest.skip("no font for Chinese is installed")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        ax = tsp.plot.ranking(
            tsp.score(system(2, labels=["失眠", "疲劳"], modules=["睡眠", "精力"]))
        )
        ax.figure.savefig(io.BytesIO())
    assert {label.get_text() for label in ax.get_yticklabels()} == {"失眠", "疲劳"}


def test_without_a_font_there_is_one_warning(monkeypatch):
    monkeypatch.setattr(text, "font_families", lambda: ("DejaVu Sans",))
    with pytest.warns(UserWarning, match="install Noto Sans CJK") as caught:
        ax = tsp.plot.matrix(system(3, labels=["失眠", "疲劳", "Pain"]))
        ax.figure.savefig(io.BytesIO())
    assert len(caught) == 1
    assert [label.get_text() for label in ax.get_yticklabels()] == ["X1: □□", "X2: □□", "Pain"]


def test_a_share_is_never_rounded_to_certainty():
    shares = [0, 0.001, 0.5, 0.999, 1]
    assert [wording.percent(share) for share in shares] == ["0%", "<1%", "50%", ">99%", "100%"]


def test_labels_move_no_further_than_they_must():
    assert canvas.spread([5, 0, 0], 2).tolist() == [5, -1, 1]
    assert canvas.spread([5, 0, 0], 2, low=0, high=4.5).tolist() == [4.5, 0, 2]

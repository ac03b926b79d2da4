import numpy as np
import pytest

import tsymperturb as tsp


def rows(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def test_each_centrality_is_drawn_against_its_symptom_and_its_own_ticks(paper, collisions):
    result = tsp.centrality(paper, diagonal=False)
    with tsp.plot.page(5):
        ax = tsp.plot.centralities(result)
    lines = {line.get_gid(): line for line in ax.lines if line.get_gid()}
    assert set(lines) == set(result.table) - {"burden"}
    assert rows(ax)[0] == result.table["out_strength"].idxmax()
    for measure, line in lines.items():
        assert list(line.get_xdata()) == list(result.table.loc[rows(ax), measure])
    first = lines["out_strength"].get_transform() - ax.transData
    for place, tick in list(zip(ax.get_xticks(), ax.get_xticklabels(), strict=True))[:2]:
        assert first.transform((float(tick.get_text()), 0))[0] == pytest.approx(place)
    assert collisions([*ax.texts, *ax.get_xticklabels()]) == []


def test_chosen_centralities_and_one_module(clinic):
    result = tsp.centrality(clinic.replace(modules="one"))
    assert sum(bool(line.get_gid()) for line in tsp.plot.centralities(result).lines) == 4
    ax = tsp.plot.centralities(result, "in_strength", top=1)
    assert rows(ax) == [result.table["in_strength"].idxmax()]
    with pytest.raises(tsp.InputError, match="unknown centrality"):
        tsp.plot.centralities(result, "bridge_expected_influence")


@pytest.mark.parametrize("measure", ["tvpps", "edges"])
def test_a_dark_cell_is_a_pair_that_differs(measure, paper):
    result = tsp.differences(
        tsp.bootstrap(paper.sample(300, rng=1), n_resamples=40, rng=1), measure
    )
    ax = tsp.plot.differences(result, top=16)
    names = [" ".join(row.split()).rpartition(" (")[0] for row in rows(ax)]
    differ = result.table[result.table["differs"]]
    expected = {
        (a, b)
        for a, b in zip(differ["first"], differ["second"], strict=True)
        if {a, b} <= set(names)
    }
    dark = np.argwhere(np.triu(ax.collections[0].get_array() == 2))
    assert {(names[i], names[j]) for i, j in dark} == expected != set()


def test_no_paths_to_compare(clinic):
    drawn = tsp.bootstrap(clinic.sample(100, rng=1), penalty=5, n_resamples=5, rng=1)
    ax = tsp.plot.differences(tsp.differences(drawn, "edges"))
    assert [note.get_text() for note in ax.texts] == ["There is no cross-lagged path to compare."]

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tsymperturb as tsp

CLINIC = tsp.datasets.clinic_system()


@pytest.fixture(scope="module")
def drawn():
    return tsp.bootstrap(CLINIC.sample(400, rng=1), n_resamples=199, rng=1)


def resampled(drawn, measure, name, diagonal):
    B, place = drawn.standardized_edge_draws.astype(float), CLINIC.symptoms.index
    if measure == "tvpps":
        return drawn.tvpps_draws[name].to_numpy()
    if measure == "edges":
        source, outcome = name.split(" → ")
        return B[:, place(outcome), place(source)]
    own = B[:, :, place(name)] if measure == "out_strength" else B[:, place(name)]
    own = np.abs(own) if measure == "out_strength" else own
    return own.sum(axis=1) - own[:, place(name)] * (not diagonal)


@pytest.mark.parametrize("diagonal", [True, False])
@pytest.mark.parametrize("measure", ["tvpps", "out_strength", "in_expected_influence", "edges"])
def test_the_interval_is_bootnets_percentile_interval(drawn, measure, diagonal):
    table = tsp.differences(drawn, measure, diagonal=diagonal).table
    assert len(table) >= 3 and (table["difference"] >= 0).all()
    for row in table.itertuples():
        first, second = (
            resampled(drawn, measure, name, diagonal) for name in (row.first, row.second)
        )
        # With 199 draws, R's quantile(type = 6) at 2.5% is the fifth from each end.
        low, high = np.sort(first - second)[[4, -5]]
        assert_allclose([row.low, row.high], [low, high], atol=1e-6)
        assert row.differs == (low > 0 or high < 0)


def test_the_values_and_the_square_agree_with_the_table(drawn):
    result = tsp.differences(drawn, "bridge_expected_influence")
    truth = tsp.centrality(drawn.model).table["bridge_expected_influence"]
    assert result.values.equals(truth.sort_values(ascending=False))
    for row in result.table.itertuples():
        assert row.difference == truth[row.first] - truth[row.second]
        assert result.differs.loc[row.second, row.first] == row.differs


def test_the_top_paths_are_the_strongest_of_either_sign():
    B = np.array([[0.5, 0.15, 0], [-0.4, 0.5, 0], [0, 0.3, 0.5]])
    panel = tsp.CLPN(B, 2, np.eye(3), np.eye(3), anchors=0).sample(2000, rng=1)
    result = tsp.differences(tsp.bootstrap(panel, n_resamples=50, rng=1), "edges", top=2)
    assert result.values.index.to_list() == [("X2", "X3"), ("X1", "X2")]
    assert result.table["differs"].all()


@pytest.mark.slow
def test_equal_symptoms_seldom_differ_and_the_correction_covers_all_pairs():
    B = 0.4 * np.eye(8) + 0.2 * np.roll(np.eye(8), 1, axis=0)
    ring, each, together = tsp.CLPN(B, 2, np.eye(8), np.eye(8), anchors=0), [], []
    for seed in range(40):
        drawn = tsp.bootstrap(ring.sample(300, rng=seed), n_resamples=200, rng=seed)
        each.append(tsp.differences(drawn, "out_strength").table["differs"])
        together.append(
            tsp.differences(drawn, "out_strength", correction="simultaneous").table["differs"]
        )
    assert 0.005 < np.mean(each) < 0.08 and (np.array(together) <= each).all()
    assert np.any(together, axis=1).mean() <= 0.1 < np.any(each, axis=1).mean()


def test_the_notes_speak_of_multiple_testing(drawn):
    assert "no correction for multiple testing" in repr(tsp.differences(drawn)).replace("\n", " ")
    assert "all pairs at once" in tsp.differences(drawn, correction="simultaneous").notes[0]


@pytest.mark.parametrize("correction", [None, "simultaneous"])
def test_without_paths_there_is_nothing_to_test(correction):
    drawn = tsp.bootstrap(CLINIC.sample(100, rng=1), penalty=5, n_resamples=20, rng=1)
    result = tsp.differences(drawn, "edges", correction=correction)
    assert result.table.empty and "nothing to test" in repr(result)
    assert not tsp.differences(drawn, "out_strength", correction=correction).table["differs"].any()


def test_refusals(drawn):
    with pytest.raises(tsp.InputError, match="one of 'tvpps'"):
        tsp.differences(drawn, "strength")
    with pytest.raises(tsp.InputError, match=r"tsp\.bootstrap"):
        tsp.differences(drawn.model)
    one = tsp.bootstrap(CLINIC.replace(modules="one").sample(100, rng=1), n_resamples=5, rng=1)
    with pytest.raises(tsp.InputError, match="two or more modules"):
        tsp.differences(one, "bridge_expected_influence")

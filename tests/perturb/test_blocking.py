import numpy as np
import pytest
from numpy.testing import assert_allclose

import tsymperturb as tsp


def test_eq6_eq29_eq30_an_edge_block_by_hand(six):
    result = tsp.block_edge(six, "pain", "insomnia", block=0.5)
    changed = six.B
    changed.loc["insomnia", "pain"] = 0.08
    assert result.B.equals(changed)
    # Pain's mean of 2.5 is 1.5 above its anchor.
    assert_allclose(result.response, [0.08 * 1.5, 0, 0, 0, 0, 0])
    at_anchor = tsp.block_edge(six, "pain", "insomnia", reference={"pain": 1})
    assert not at_anchor.response.any()


def test_eq31_the_mean_effect_is_the_effect_at_the_mean(six):
    people = six.sample(20, rng=6).wave(1)
    effects = [
        tsp.block_edge(six, "fatigue", "worry", reference=row).response["worry"]
        for _, row in people.iterrows()
    ]
    assert np.mean(effects) == pytest.approx(0.8 * -0.05 * people["fatigue"].mean())


def test_eq32_to_35_capacities_match_the_reference(six, expected):
    case = expected["capacity_horizon_6_gamma_045"]
    whole = tsp.block_source(six, "fatigue")
    cross = tsp.block_source(six, "fatigue", cross_only=True)
    assert_allclose(
        [tsp.capacity(six), whole.capacity_after, cross.capacity_after],
        list(case.values()),
        rtol=0,
        atol=1e-9,
    )
    reference = expected["default_scores"]["fatigue"]["communication"]
    assert whole.capacity_loss == pytest.approx(reference, abs=1e-9)
    assert_allclose(whole.response, 0.8 * np.array(expected["knockout_fatigue"]["response"]))
    assert (cross.B.loc["fatigue", "fatigue"], cross.response["fatigue"]) == (0.62, 0)


@pytest.mark.parametrize("seed", range(3))
def test_eq34_capacity_is_a_sum_of_matrix_powers(seed):
    model = tsp.datasets.random_system(9, rng=seed)
    step = 0.7 * np.abs(model.B.to_numpy())
    total = sum(np.linalg.matrix_power(step, h).sum() for h in range(1, 5))
    assert tsp.capacity(model, horizon=4, gamma=0.7) == pytest.approx(total)


def test_the_edge_table_holds_every_edge_best_first(six):
    table = tsp.rank_edges(six).table
    assert len(table) == np.count_nonzero(six.B) - 6
    assert table["efficacy"].is_monotonic_decreasing
    assert table.iloc[-1][["source", "outcome"]].to_list() == ["fatigue", "worry"]
    for row in table.itertuples():
        single = tsp.block_edge(six, row.source, row.outcome)
        assert row.capacity_loss == pytest.approx(single.capacity_loss)
        assert row.efficacy == pytest.approx(single.standardized.mean())
    everything = tsp.rank_edges(six, by="capacity_loss", diagonal=True).table
    assert len(everything) == len(table) + 6
    assert everything["capacity_loss"].is_monotonic_decreasing


def test_a_network_without_paths_has_nothing_to_rank(six):
    empty = six.replace(B=np.zeros((6, 6)))
    assert tsp.rank_edges(empty).table.empty
    assert np.isnan(tsp.block_source(empty, "pain").capacity_loss)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"block": 80}, "block must be"), ({"gamma": 1}, "below 1"), ({"horizon": 2.5}, "whole")],
)
def test_bad_settings_are_named(six, options, message):
    with pytest.raises(tsp.InputError, match=message):
        tsp.block_source(six, "pain", **options)


def test_a_network_without_paths_has_no_capacity_to_lose():
    model = tsp.CLPN(np.zeros((2, 2)), 1, np.eye(2), np.eye(2), anchors=0)
    assert "no route capacity to lose" in repr(tsp.block_source(model, "X1"))

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tsymperturb as tsp
from tsymperturb.scoring.kernels import CENTRALITIES, centralities

# Source by outcome, and what qgraph 1.9.8 gives for centrality_auto(W)$node.centrality.
W = np.array(
    [
        [0.22, 0.0, 0.19, 0.3, 0.15, 0.08, 0.0],
        [0.0, 0.3, 0.0, 0.22, -0.26, 0.15, 0.0],
        [0.0, 0.06, 0.23, 0.16, 0.0, 0.0, 0.02],
        [0.32, 0.0, 0.0, 0.26, 0.0, 0.0, 0.31],
        [-0.19, -0.28, 0.35, 0.23, 0.3, 0.23, 0.35],
        [-0.06, 0.0, 0.0, 0.0, 0.21, 0.23, -0.17],
        [-0.18, 0.0, 0.17, -0.1, 0.16, 0.0, 0.6],
    ]
)
QGRAPH = {
    "in_strength": [0.75, 0.34, 0.71, 1.01, 0.78, 0.46, 0.85],
    "out_strength": [0.72, 0.63, 0.24, 0.63, 1.63, 0.44, 0.61],
    "in_expected_influence": [-0.11, -0.22, 0.71, 0.81, 0.26, 0.46, 0.51],
    "out_expected_influence": [0.72, 0.11, 0.24, 0.63, 0.69, -0.02, 0.05],
}
MODULES = ["b", "a", "b", "c", "a", "a", "b"]
MODEL = tsp.CLPN(W.T, 2, np.eye(7), np.eye(7), anchors=0, modules=MODULES)


@pytest.mark.parametrize("measure", QGRAPH)
def test_the_sums_are_qgraphs_once_persistence_is_left_out(measure):
    assert_allclose(
        tsp.centrality(MODEL, diagonal=False).table[measure], QGRAPH[measure], atol=1e-12
    )
    assert_allclose(tsp.centrality(MODEL).table[measure], QGRAPH[measure] + np.diag(W))


@pytest.mark.parametrize("diagonal", [True, False])
def test_bridge_influence_sums_the_paths_that_leave_a_module(diagonal):
    expected = [sum(W[i, j] for j in range(7) if MODULES[j] != MODULES[i]) for i in range(7)]
    table = tsp.centrality(MODEL, diagonal=diagonal).table
    assert_allclose(table["bridge_expected_influence"], expected, atol=1e-12)


def test_one_module_has_no_bridge():
    result = tsp.centrality(MODEL.replace(modules="one"))
    assert result.table["bridge_expected_influence"].isna().all()
    assert result.module_paths["possible"].to_list() == [42]


def test_paths_between_modules():
    table = tsp.centrality(MODEL).module_paths
    assert len(table) == 9
    for (source, outcome), row in table.iterrows():
        own = [
            w
            for (i, j), w in np.ndenumerate(W)
            if i != j and (MODULES[i], MODULES[j]) == (source, outcome)
        ]
        mean = np.mean(own) if own else np.nan
        assert_allclose(
            row, [len(own), np.count_nonzero(own), np.abs(own).sum(), sum(own), mean], atol=1e-12
        )


def test_a_batch_gives_each_network_its_own_centralities():
    batch, modules = np.random.default_rng(1).normal(size=(2, 3, 7, 7)), np.array(MODULES)
    together, alone = centralities(batch, modules, False), centralities(batch[1, 2], modules, False)
    for name in CENTRALITIES:
        assert_allclose(together[name][1, 2], alone[name])
    assert_allclose(together["in_strength"].sum(axis=-1), together["out_strength"].sum(axis=-1))


def test_only_ways_to_choose_a_target_are_compared_with_tvpps():
    compared = tsp.compare_centrality(MODEL).table.index
    assert compared.to_list() == ["out_strength", "out_expected_influence", "burden"]

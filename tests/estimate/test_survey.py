import json

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import Ridge

import tsymperturb as tsp
from tsymperturb.estimate.estimators import Lagged, Severity, Within
from tsymperturb.estimate.sample import Sample

FIXED = [Lagged(0.03), Lagged(0, "em"), Lagged(Ridge(0)), Severity(0.03), Within(0.03, "em")]


@pytest.fixture(scope="module")
def values():
    world = tsp.simulate.Scenario(
        tsp.datasets.random_system(5, radius=None, rng=1), tsp.simulate.StableTraits(0.4)
    )
    values = world.sample(120, 3, rng=1).values.copy()
    values[:10, 2], values[10:15, 1, 0] = np.nan, np.nan
    return values


@pytest.fixture(scope="module")
def weights():
    return np.random.default_rng(2).integers(1, 5, 120)


@pytest.mark.parametrize("waves", [(1, 2), "all"])
@pytest.mark.parametrize("estimator", FIXED, ids=str)
def test_whole_weights_equal_repeated_rows(values, weights, as_panel, estimator, waves):
    options = {"estimator": estimator, "waves": waves if estimator.fewest_waves == 2 else None}
    weighted = tsp.fit(as_panel(values, survey_weights=weights), **options)
    repeated = tsp.fit(as_panel(np.repeat(values, weights, axis=0)), **options)
    np.testing.assert_allclose(weighted.B, repeated.B, atol=1e-4)
    np.testing.assert_allclose(weighted.source_mean, repeated.source_mean, atol=1e-5)


@pytest.mark.parametrize("penalty", ["scaled", "adaptive", "cv", Ridge()], ids=str)
def test_the_scale_of_the_weights_changes_nothing(values, weights, as_panel, penalty):
    a, b = (
        tsp.fit(as_panel(values, survey_weights=weights * k), penalty=penalty, rng=1).B
        for k in (1, 3141.5)
    )
    np.testing.assert_allclose(a, b, atol=1e-7)


def test_a_weighted_fit_is_glmnets(fixtures):
    expected = json.loads((fixtures / "expected" / "weighted-glmnet.json").read_text())["B"]
    table = pd.read_csv(fixtures / "estimate" / "four-waves.csv")
    table["w"] = 0.3 + (table["id"] % 7) ** 2 / 5
    panel = tsp.read_panel(table, survey_weights="w", anchors=0)
    np.testing.assert_allclose(tsp.fit(panel, penalty=0.08).B, expected, atol=1e-6)


def test_the_penalty_uses_kishs_effective_size(values, weights, as_panel):
    values, weights = values[15:], weights[15:]
    weighted = tsp.fit(as_panel(values, survey_weights=weights)).estimation
    repeated = tsp.fit(as_panel(np.repeat(values, weights, axis=0))).estimation
    size = weights.sum() ** 2 / (weights**2).sum()
    assert weighted.effective_size == pytest.approx(size)
    ratio = np.divide(weighted.penalties, repeated.penalties)
    np.testing.assert_allclose(ratio, np.sqrt(weights.sum() / size))


def test_every_draw_keeps_a_cluster_whole(values):
    clusters, rng = np.arange(120) % 12, np.random.default_rng(1)
    sample = Sample(values, clusters=clusters)
    draws = np.vstack(
        [
            sample.resampled(5, rng).counts,
            sample.subsampled(np.array([3, 9]), rng).counts,
            sample.folds(10, rng),
            sample.folds(10, rng, np.arange(120) // 50),
        ]
    )
    assert (draws == draws[:, clusters]).all() and (np.ptp(draws, axis=1) > 0).all()
    assert draws[:7, :12].sum(axis=1).tolist() == [11] * 5 + [3, 9]


def test_copies_in_one_cluster_add_no_precision(values, as_panel):
    copies, school = np.repeat(values[15:], 6, axis=0), np.repeat(np.arange(105), 6)
    alone, clustered, ignored = (
        tsp.bootstrap(panel, penalty=0, n_resamples=400, rng=1).edge_draws.std(axis=0).mean()
        for panel in (as_panel(values[15:]), as_panel(copies, clusters=school), as_panel(copies))
    )
    assert clustered == pytest.approx(alone, rel=0.06) and ignored < alone / 2


def test_results_do_not_depend_on_the_order_of_rows(values, weights, as_panel):
    order, school = np.random.default_rng(1).permutation(120), np.arange(120) % 20
    a, b = (
        tsp.bootstrap(
            as_panel(values[i], survey_weights=weights[i], clusters=school[i]),
            n_resamples=20,
            rng=1,
        )
        for i in (np.arange(120), order)
    )
    np.testing.assert_allclose(a.tvpps_draws, b.tvpps_draws, atol=1e-6)


def test_too_few_clusters_are_refused(values, as_panel):
    with pytest.raises(tsp.InputError, match="4 clusters.*at least 10.*covariate"):
        tsp.fit(as_panel(values, clusters=np.arange(120) % 4))

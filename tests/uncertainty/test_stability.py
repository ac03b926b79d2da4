import numpy as np
import pandas as pd
import pytest
from scipy.stats import pearsonr

import tsymperturb as tsp
from tsymperturb.core.parallel import child_seeds
from tsymperturb.estimate.estimators import Lagged
from tsymperturb.uncertainty.stability import cs_coefficient


@pytest.fixture(scope="module")
def system():
    return tsp.datasets.random_system(8, radius=None, rng=1)


@pytest.fixture(scope="module")
def panel(system):
    return system.sample(200, rng=2)


def like(panel, values):
    return tsp.Panel(values, symptoms=panel.symptoms, modules=panel.modules, anchors=0)


@pytest.mark.parametrize("diagonal", [True, False])
def test_each_subsample_is_a_whole_analysis_of_fewer_people(panel, diagonal):
    plan = tsp.Plan(candidates=panel.symptoms[1:7])
    result = tsp.stability(panel, plan, diagonal=diagonal, n_resamples=10, rng=3)
    people = [190, 174, 159, 143, 128, 112, 97, 81, 66, 50]
    assert result.table["people"].to_list() == people

    nodes = result.cs.index.drop("edges")

    def paths(values):
        B = tsp.fit(like(panel, values)).standardized_B.to_numpy()
        return B[~np.eye(len(B), dtype=bool)]

    def measures(values):
        model = tsp.fit(like(panel, values))
        both = tsp.score(model, plan).table.join(tsp.centrality(model, diagonal=diagonal).table)
        return both.sort_index()[nodes].to_numpy()

    values = panel.values[Lagged().prepare(panel).people]
    rng = np.random.default_rng(child_seeds(3, 1)[0])
    kept = rng.permuted(np.arange(200) < np.c_[people], axis=1)
    expected = [pearsonr(measures(values[rows]), measures(values)).statistic for rows in kept]
    assert result.correlations[nodes].to_numpy() == pytest.approx(np.array(expected), abs=1e-6)
    edges = [pearsonr(paths(values[rows]), paths(values)).statistic for rows in kept]
    assert result.correlations["edges"].to_list() == pytest.approx(edges, abs=1e-6)


def test_cs_is_the_largest_share_at_which_more_than_95_percent_pass():
    passing = pd.DataFrame(
        {"steady": [1, 1, 0.96], "edge": [1, 0.95, 0], "dip": [1, 0.9, 0.97], "never": [0.9, 0, 0]},
        [0.05, 0.4, 0.75],
    )
    assert cs_coefficient(passing).to_list() == [0.75, 0.05, 0.75, 0]


def test_more_people_are_more_stable(system):
    small, large = (tsp.stability(system.sample(n, rng=1), rng=1) for n in (40, 5000))
    assert (small.cs < 0.5).all() and (large.cs == 0.75).all()
    drawn = small.correlations.loc[0.75, "tvpps"]
    assert len(drawn) == 100 and small.table.loc[0.75, "tvpps"] == (drawn > 0.7).mean()


def test_the_seed_alone_decides(panel):
    first = tsp.stability(panel, n_resamples=103, rng=1).correlations
    other = tsp.stability(like(panel, panel.values[::-1]), n_resamples=103, rng=1, n_jobs=2)
    assert len(first) == 103
    pd.testing.assert_frame_equal(first, other.correlations)


def test_a_rare_item_is_named_and_no_subsample_is_dropped(panel):
    values = panel.values.copy()
    values[:, 0, 0] = np.arange(200) < 2
    result = tsp.stability(like(panel, values), n_resamples=100, rng=1)
    assert result.correlations.notna().all(axis=None)
    assert "S1 at wave 1 in" in result.notes[1]


def test_an_empty_network_is_not_stable(panel):
    result = tsp.stability(panel, penalty=5, n_resamples=20, rng=1)
    assert (result.cs == 0).all() and "tvpps in 20 of 20" in " ".join(result.notes)


@pytest.mark.parametrize("options", [{"missing": "em"}, {"penalty": "cv"}, {"penalty": 0}])
def test_small_subsamples_finish_with_every_estimator(panel, options):
    values = panel.values[:30].copy()
    values[:3, 1] = np.nan
    result = tsp.stability(like(panel, values), n_resamples=10, rng=1, **options)
    assert result.table["people"].iloc[0] == (28 if "missing" in options else 26)
    assert result.correlations.iloc[0].notna().all()


def test_bad_input_is_refused(panel):
    with pytest.raises(tsp.InputError, match="at least 3; got S1, S2"):
        tsp.stability(panel, tsp.Plan(candidates=["S1", "S2"]))
    with pytest.raises(tsp.InputError, match="n_resamples must be at least 10"):
        tsp.stability(panel, n_resamples=5)


def test_a_word_is_not_taken_for_true():
    with pytest.raises(tsp.InputError, match="diagonal must be True or False"):
        tsp.stability(tsp.datasets.clinic_system().sample(50, rng=1), diagonal="no")

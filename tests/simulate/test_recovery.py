import joblib
import numpy as np
import pandas as pd
import pytest
from scipy.stats import spearmanr

import tsymperturb as tsp
from tsymperturb.simulate.experiments.planning import crossing

sim, SYSTEM, CLINIC = tsp.simulate, tsp.datasets.paper_system(), tsp.datasets.clinic_system()


@pytest.mark.slow
def test_median_rank_recovery_lies_inside_the_intervals_of_table_3():
    paper = sim.published()
    ours = sim.recovery(SYSTEM, penalty=paper.penalty, rng=paper.seed).table["spearman"]
    assert ours.between(paper.recovery["spearman_low"], paper.recovery["spearman_high"]).all()
    assert ours.is_monotonic_increasing


def test_each_data_set_is_the_public_analysis_of_its_own_child_seed():
    plan = tsp.Plan(candidates=SYSTEM.symptoms[3:], utility_weights={"efficacy": 2})
    result = sim.recovery(SYSTEM, plan, sizes=[200, 100], n_datasets=3, penalty=0.03, rng=5)
    truth = tsp.score(SYSTEM.replace(standardized=True), plan).table
    pd.testing.assert_series_equal(result.truth, truth["tvpps"])
    for row, seed in zip(
        result.draws.itertuples(), np.random.SeedSequence(5).spawn(6), strict=True
    ):
        table = tsp.score(tsp.fit(SYSTEM.sample(row.n, rng=seed), penalty=0.03), plan).table
        assert row.top_overlap == pytest.approx(table.index[:5].isin(truth.index[:5]).mean())
        assert row.best_found == (table.index[0] == truth.index[0])
        table = table.loc[truth.index]
        assert row.spearman == pytest.approx(spearmanr(table["tvpps"], truth["tvpps"])[0])
        assert row.breadth == pytest.approx(spearmanr(table["breadth"], truth["breadth"])[0])
        assert row.rmse == pytest.approx(np.sqrt(((table - truth)["tvpps"] ** 2).mean()), abs=1e-3)


def test_units_do_not_limit_recovery():
    unit = np.geomspace(1, 100, 22)
    both = np.outer(unit, unit)
    rescaled = SYSTEM.replace(
        B=SYSTEM.B * unit[:, None] / unit,
        source_mean=SYSTEM.source_mean * unit,
        source_cov=SYSTEM.source_cov * both,
        residual_cov=SYSTEM.residual_cov * both,
        intercept=None,
    )
    plain, other = (sim.recovery(m, sizes=300, n_datasets=4, rng=1) for m in (SYSTEM, rescaled))
    pd.testing.assert_frame_equal(plain.table, other.table, atol=1e-4)


def test_workers_change_nothing():
    def everything(n_jobs):
        shared = {"rng": 3, "n_jobs": n_jobs}
        scenarios = {"a": sim.Scenario(CLINIC, sim.Ordinal()), "b": CLINIC}
        return [
            sim.verify(CLINIC, n_draws=500, **shared).table,
            sim.recovery(CLINIC, sizes=40, n_datasets=120, **shared).draws,
            sim.stress_test(scenarios, sizes=40, n_datasets=60, n_population=2000, **shared).draws,
        ]

    with joblib.parallel_config(backend="loky"):
        for alone, shared in zip(everything(1), everything(2), strict=True):
            pd.testing.assert_frame_equal(alone, shared, check_exact=True)


def test_a_study_that_finds_no_path_is_counted_as_a_failure():
    result = sim.recovery(SYSTEM, sizes=100, n_datasets=4, penalty=5, rng=1)
    assert result.table.loc[100, "spearman"] == 0
    assert result.draws["best_found"].to_list() == pytest.approx([1 / 22] * 4)
    assert "In 4 of 4 studies" in result.notes[0]


def test_an_undefined_utility_has_no_recovery():
    result = sim.recovery(SYSTEM.replace(modules=None), sizes=100, n_datasets=3, rng=1)
    assert result.utilities.columns[result.utilities.isna().any()].to_list() == ["module_reach"]


@pytest.mark.slow
def test_the_planned_size_meets_its_goal_in_fresh_studies():
    planned = sim.sample_size(SYSTEM, spearman=0.8, n_datasets=100, rng=1)
    assert planned.table.index[-1] < 2000
    fresh = sim.recovery(SYSTEM, sizes=planned.n, n_datasets=200, rng=2)
    assert (fresh.draws["spearman"] >= 0.8).mean() == pytest.approx(0.8, abs=0.1)
    assert not any("optimistic" in note for note in planned.notes)


@pytest.mark.parametrize(
    ("shares", "n"),
    [([0.6, 1, 1], 200), ([0.9, 0.6, 1], 800), ([0.8, 0.9, 1], 100), ([0.1, 0.9, 0.7], None)],
)
def test_the_curve_is_read_where_it_last_crosses(shares, n):
    assert crossing(pd.Series(shares, [100, 400, 1600]), 0.8) == n


def test_a_pilot_with_covariates_and_a_goal_out_of_reach_are_both_reported():
    values = SYSTEM.sample(150, rng=1).values
    age = pd.DataFrame({"age": np.random.default_rng(1).normal(size=150)})
    pilot = tsp.fit(tsp.Panel(values, symptoms=SYSTEM.symptoms, anchors=0, covariates=age))
    result = sim.sample_size(pilot, spearman=0.999, sizes=[60, 90], n_datasets=5, rng=1)
    assert result.n is None
    assert "not reached" in result.notes[0]
    assert "optimistic" in result.notes[1]
    assert repr(result).startswith("No size tried")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sim.sample_size(SYSTEM), "one goal"),
        (lambda: sim.sample_size(SYSTEM, spearman=0.8, top_overlap=0.8), "one goal"),
        (lambda: sim.sample_size(SYSTEM, spearman=80), "at most 1"),
        (lambda: sim.sample_size(CLINIC, top_overlap=0.8, n_datasets=1), "all 3 candidates"),
        (lambda: sim.recovery(CLINIC, tsp.Plan(candidates="Pain")), "no ranking"),
        (lambda: sim.recovery(CLINIC, sizes=[]), "empty"),
        (lambda: sim.recovery(CLINIC, sizes=10, penalty="cv"), "at least 20"),
        (lambda: sim.recovery(CLINIC, sizes=10**9), "above the limit"),
        (lambda: sim.recovery(CLINIC, n_datasets=10**9), "above the limit"),
        (lambda: sim.recovery(CLINIC.sample(9)), "must be a CLPN"),
    ],
)
def test_bad_input_is_refused(call, words):
    with pytest.raises(tsp.InputError, match=words):
        call()

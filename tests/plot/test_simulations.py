import numpy as np
import pytest

import tsymperturb as tsp

sim, SYSTEM = tsp.simulate, tsp.datasets.paper_system()


def dots(ax, gid):
    return next(c for c in ax.collections if c.get_gid() == gid).get_offsets()


@pytest.fixture(scope="module")
def recovery():
    return sim.recovery(SYSTEM, sizes=[100, 250], n_datasets=6, rng=1)


def test_verification_shows_its_numbers_and_its_verdict():
    result = sim.verify(tsp.datasets.clinic_system(), n_draws=20_000, bounds=(0, 4), rng=1)
    ax = tsp.plot.verification(result)
    assert np.allclose(ax.collections[0].get_offsets(), result.table[["analytical", "simulated"]])
    assert ax.get_title("left").startswith("Failed")


@pytest.mark.parametrize("measure", ["spearman", "top_overlap", "rmse"])
def test_recovery_sets_the_paper_beside_the_sizes_it_has(recovery, measure):
    ax = tsp.plot.recovery(recovery, measure, paper=True)
    assert np.allclose(dots(ax, "Median and 95% interval")[:, 1], recovery.table[measure])
    assert dots(ax, "The paper's")[:, 1].tolist() == [None, sim.published().recovery[measure][250]]


def test_every_utility_has_its_figure(recovery):
    written = [entry.get_text() for entry in tsp.plot.utility_recovery(recovery).texts]
    assert sorted(written) == sorted(f"{value:.2f}" for value in recovery.utilities.values.flat)


def test_a_goal_that_was_missed_says_so():
    result = sim.sample_size(SYSTEM, spearman=1, sizes=[50, 80], n_datasets=3, rng=1)
    assert "not reached" in tsp.plot.sample_size(result).get_legend().get_texts()[0].get_text()


def test_stress_rows_name_what_varies():
    scenarios = {"$a$": SYSTEM, "b": sim.Scenario(SYSTEM, sim.CommonCause(0.5))}
    result = sim.stress_test(scenarios, sizes=[50, 99], n_datasets=2, n_population=1000, rng=1)
    ax = tsp.plot.stress_test(result, "rmse")
    assert [name.get_text() for name in ax.get_yticklabels()][1:3] == ["$a$, n = 99", "b, n = 50"]
    assert np.allclose(dots(ax, "limit")[:, 0], result.table["lasting"])
    assert np.allclose(dots(ax, "study")[:, 0], result.table["rmse"])


@pytest.mark.parametrize(
    "name", ["verification", "recovery", "utility_recovery", "sample_size", "stress_test"]
)
def test_the_wrong_object_is_refused(name):
    with pytest.raises(tsp.InputError, match=r"tsp\.simulate"):
        getattr(tsp.plot, name)(SYSTEM)

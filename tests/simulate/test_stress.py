import numpy as np
import pytest
from sklearn.linear_model import Ridge

import tsymperturb as tsp

sim, CLINIC, SYSTEM = tsp.simulate, tsp.datasets.clinic_system(), tsp.datasets.paper_system()
SMALL = {"n_datasets": 5, "n_population": 2000, "rng": 1}


def test_with_no_change_more_data_cure_everything():
    table = sim.stress_test(SYSTEM, sizes=[200, 3200], **SMALL).table
    assert (table["lasting"] < 1e-8).all()
    assert np.allclose(table[["limit_spearman", "efficacy_ratio", "spillover_ratio"]], 1)
    assert np.allclose(table["curable"], table["rmse"])
    assert table["curable"].iloc[1] < table["curable"].iloc[0] / 2


def test_only_a_fixed_penalty_leaves_a_lasting_error():
    penalties = ["scaled", "cv", 0, Ridge(1e-6), 0.2]
    table = sim.stress_test(CLINIC, sizes=60, penalty=penalties, **SMALL).table
    assert (table["lasting"] > 1e-4).to_list() == [False] * 4 + [True]
    assert table["efficacy_ratio"].iloc[-1] < 0.9


def test_the_limit_is_the_score_of_the_omitted_variable_formula():
    touched = ["Dizziness", "Headache", "Irritability"]
    result = sim.stress_test(sim.Scenario(SYSTEM, sim.CommonCause(0.7, touched)), **SMALL)
    push = 0.7 * SYSTEM.source_sd.to_numpy() * np.isin(SYSTEM.symptoms, touched)
    shared = np.outer(push, push)
    cov = SYSTEM.source_cov.to_numpy() + shared
    bias = shared @ np.linalg.inv(cov)
    fitted = SYSTEM.replace(
        B=SYSTEM.B + bias,
        source_cov=cov,
        residual_cov=SYSTEM.residual_cov + shared - bias @ shared,
        standardized=True,
    )
    targets = result.targets.set_index("symptom")
    assert np.allclose(targets["limit"], tsp.score(fitted).table["tvpps"][targets.index])
    lasting = np.sqrt(((targets["limit"] - targets["truth"]) ** 2).mean())
    assert result.table["lasting"].item() == pytest.approx(lasting)
    assert lasting > 10


def test_large_studies_approach_the_limit_and_not_the_truth():
    changes = sim.MeasurementError({"Pain": 0.4, "Anxiety": 0.4}), sim.MissingItems(0.002)
    scenario = sim.Scenario(SYSTEM, *changes)
    table = sim.stress_test(scenario, sizes=30_000, penalty=0, **SMALL | {"n_datasets": 2}).table
    assert table["curable"].item() < 4 < 8 < table["lasting"].item()


def test_a_factorial_design_crosses_everything():
    result = sim.stress_test(
        {"three": CLINIC, "six": tsp.datasets.random_system(6, radius=None, rng=1)},
        factors={"scale": [None, sim.Ordinal()], "gaps": [None, sim.Attrition(0.5)]},
        sizes=[80, 160],
        missing=["complete", "em"],
        **SMALL | {"n_datasets": 2},
    )
    table = result.table
    assert len(table.groupby(["p", "scale", "gaps", "n", "missing"])) == len(table) == 32
    assert len(result.draws) == 64
    kept = table["n_complete"] / table["n"]
    assert np.allclose(kept, np.where(table["gaps"] == "No change", 1, 0.5), atol=0.15)


def test_studies_that_cannot_be_fitted_are_kept_and_reported():
    scenarios = {"wide": SYSTEM, "empty": sim.Scenario(SYSTEM, sim.MissingItems(0.5))}
    result = sim.stress_test(scenarios, sizes=15, penalty=0, **SMALL)
    assert len(result.draws) == 10
    assert result.table.loc["empty", "spearman"] == 0
    assert all(any(f"In 5 of 5 studies ({name}" in n for n in result.notes) for name in scenarios)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"scenarios": {}}, "empty"),
        ({"scenarios": [CLINIC]}, "dictionary"),
        ({"factors": [sim.Ordinal()]}, "factors must be"),
        ({"factors": {"n": [None]}}, "Rename"),
        ({"factors": {"scale": ["ordinal"]}}, "Each change"),
        ({"factors": {str(k): [None, None] for k in range(70)}}, "above the limit"),
        ({"penalty": []}, "empty"),
        ({"n_population": 10}, "at least 1000"),
    ],
)
def test_bad_designs_are_refused(options, words):
    with pytest.raises(tsp.InputError, match=words):
        sim.stress_test(**{"scenarios": CLINIC} | options)


def test_one_candidate_has_no_ranking_to_recover():
    with pytest.raises(tsp.InputError, match="Pain is the only candidate"):
        sim.stress_test(CLINIC, tsp.Plan(candidates="Pain"), **SMALL)

import numpy as np
import pytest
from scipy.stats import spearmanr

import tsymperturb as tsp


@pytest.fixture(scope="module")
def panel():
    return tsp.datasets.paper_system().sample(150, waves=3, rng=1)


def test_each_scenario_changes_one_choice_and_keeps_the_rest(panel):
    kept = {"candidates": panel.symptoms[:12], "block": 0.5}
    result = tsp.sensitivity(
        panel,
        tsp.Plan(**kept),
        waves=(2, 3),
        anchors=[1, {"Fatigue": 2}],
        breadth_thresholds=[0.2],
        module_thresholds=np.array([0.1]),
        horizons=[1, 6],
        gammas=[0.8],
        penalties=[0, "scaled"],
    )
    model, plan = tsp.fit(panel, waves=(2, 3)), tsp.Plan(**kept)
    expected = {
        "anchors = 1": (model.replace(anchors=1), plan),
        "anchors = Fatigue 2": (model.replace(anchors={"Fatigue": 2}), plan),
        "breadth_threshold = 0.2": (model, tsp.Plan(breadth_threshold=0.2, **kept)),
        "module_threshold = 0.1": (model, tsp.Plan(module_threshold=0.1, **kept)),
        "horizon = 1": (model, tsp.Plan(horizon=1, **kept)),
        "gamma = 0.8": (model, tsp.Plan(gamma=0.8, **kept)),
        "penalty = 0": (tsp.fit(panel, waves=(2, 3), penalty=0), plan),
    }
    assert result.table.index.to_list() == list(expected)
    base = tsp.score(model, plan).table
    assert result.ranks["base"].equals(base["rank"])
    for name, arguments in expected.items():
        table, row = tsp.score(*arguments).table, result.table.loc[name]
        assert result.ranks[name].to_dict() == table["rank"].to_dict()
        assert row["spearman"] == pytest.approx(spearmanr(base.tvpps, table.tvpps[base.index])[0])
        assert row["top_target"] == table.index[0]
        assert row["top_overlap"] == len(set(base.index[:5]) & set(table.index[:5])) / 5


def test_the_defaults_vary_every_choice(panel):
    table = tsp.sensitivity(panel, penalty=0.03, rng=1).table
    assert table["choice"].nunique() == 6
    assert table.loc[table["choice"] == "penalty", "value"].to_list() == ["scaled", "cv"]
    assert "penalty" not in set(tsp.sensitivity(tsp.fit(panel)).table["choice"])


def test_default_anchors_never_pass_a_mean():
    model = tsp.datasets.clinic_system().replace(source_mean=[0.2, 2, 2.5])
    expected = tsp.score(model.replace(anchors=[0.2, 1, 1])).table["tvpps"]
    found = tsp.sensitivity(model).tvpps["anchors = 1 higher"]
    assert found.to_dict() == pytest.approx(expected.to_dict())


def test_a_change_of_first_place_is_said():
    result = tsp.sensitivity(tsp.datasets.clinic_system(), anchors=[{"Insomnia": 1.8}])
    assert result.notes[0] == (
        "First place (Insomnia) holds in 9 of 10 scenarios. It changes with: anchors."
    )


def test_only_a_default_penalty_that_cannot_be_fitted_is_passed_over():
    few = tsp.datasets.clinic_system().sample(15, rng=1)
    assert "The penalty cv was not tried" in tsp.sensitivity(few).notes[1]
    with pytest.raises(tsp.InputError, match="cross-validation needs"):
        tsp.sensitivity(few, penalties=["cv"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"penalties": [0.03]}, "already fitted"),
        ({"missing": "em"}, "already fitted"),
        ({"horizons": 3}, "square brackets"),
        ({"anchors": {"Pain": 1}}, "square brackets"),
        ({"anchors": [{"Pian": 1}]}, "Did you mean 'Pain'"),
        ({"horizons": [0]}, "horizon must be"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(tsp.InputError, match=message):
        tsp.sensitivity(tsp.datasets.clinic_system(), **options)


def test_a_choice_that_cannot_matter_is_not_counted_as_withstood():
    one_module = tsp.datasets.clinic_system().replace(modules=["all"] * 3)
    plan = tsp.Plan(utility_weights={"communication": 0})
    assert set(tsp.sensitivity(one_module, plan).table["choice"]) == {
        "anchors",
        "breadth_threshold",
    }
    assert "horizon = 2" in tsp.sensitivity(one_module, plan, horizons=[2]).table.index

import numpy as np
import pandas as pd
import pytest

import tsymperturb as tsp

PLAN = tsp.Plan(
    candidates=pd.Index(["pain", "worry"]),
    partners={"pain": ["worry", "fatigue"]},
    outcome_weights=pd.Series({"pain": 2}),
    utility_weights=np.arange(7),
    horizon=np.int64(3),
    gamma=np.float32(0.5),
)


def test_a_saved_plan_opens_whole(tmp_path):
    PLAN.save(tmp_path / "plan.json")
    assert tsp.Plan.load(tmp_path / "plan.json") == PLAN


def test_format_version_1_still_opens(fixtures):
    assert tsp.Plan.load(fixtures / "formats" / "plan-1.json") == PLAN


def test_a_plan_written_by_hand_keeps_the_defaults(tmp_path):
    (tmp_path / "plan.json").write_text('{"horizon": 4}', encoding="utf-8-sig")
    assert tsp.Plan.load(tmp_path / "plan.json") == tsp.Plan(horizon=4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"horizn": 4}', "unknown key, 'horizn'. Did you mean 'horizon'"),
        ('{"horizon": 4,}', "not valid JSON.*line 1"),
        ('{"horizon": 4, "horizon": 5}', "horizon more than once"),
        ('{"horizon": "4"}', "horizon must be a finite number"),
        ("[]", "not a saved plan"),
    ],
)
def test_a_faulty_plan_file_is_refused(tmp_path, text, message):
    (tmp_path / "plan.json").write_text(text, encoding="utf-8")
    with pytest.raises(tsp.InputError, match=message):
        tsp.Plan.load(tmp_path / "plan.json")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"utility_weights": {"breadth": -1}}, "utility_weights for breadth must be at least 0"),
        ({"utility_weights": {"bredth": 1}}, "unknown utility.*'breadth'"),
        ({"utility_weights": [1, 2]}, "has 2 values, but 7"),
        ({"utility_weights": [0] * 7}, "all zero"),
        ({"outcome_weights": [1, -2, 1, 1, 1, 1]}, "Entry 2 of outcome_weights"),
        ({"outcome_weights": {"Pain": 2}}, "unknown symptom, 'Pain'"),
        ({"candidates": ["pain", "pain"]}, "pain more than once"),
        ({"candidates": []}, "names no symptom"),
        ({"candidates": "pain", "partners": {"worry": "pain"}}, "unknown candidate, 'worry'"),
        ({"gamma": 0}, "gamma must be above 0"),
        ({"block": 1.5}, "block must be"),
    ],
)
def test_a_bad_plan_is_named(six, options, message):
    with pytest.raises(tsp.InputError, match=message):
        tsp.score(six, tsp.Plan(**options))

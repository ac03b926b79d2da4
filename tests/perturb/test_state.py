import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import tsymperturb as tsp

PARTS = {
    "source_mean": "source_mean",
    "source_covariance": "source_cov",
    "outcome_mean": "outcome_mean",
    "outcome_covariance": "outcome_cov",
    "response": "response",
    "standardized_response": "standardized",
}


def assert_matches(result, reference):
    for key, part in PARTS.items():
        assert_allclose(getattr(result, part), reference[key], rtol=0, atol=1e-9, err_msg=key)


def test_eq4_eq20_to_22_knockout_matches_the_reference(six, expected):
    assert_matches(tsp.knockout(six, "fatigue"), expected["knockout_fatigue"])


def test_eq5_eq23_to_25_knockdown_matches_the_reference(six, expected):
    assert_matches(tsp.knockdown(six, "worry", 0.4), expected["knockdown_worry_dose_40_percent"])


def test_eq2_eq13_to_19_location_and_scale_match_the_reference(six, expected):
    case = expected["location_scale"]
    result = tsp.intervene(six, case["doses"], spread=case["scale_multipliers"])
    assert_matches(result, case["result"])


def test_eq13_to_18_rows_pushed_through_the_map_have_the_stated_moments(six):
    result = tsp.intervene(six, {"pain": 0.25, "worry": 0.7}, spread=[0.3, 1.2])
    panel = six.sample(200_000, rng=4)
    moved = result.apply(panel.wave(1))
    later = six.predict(moved) + panel.wave(2) - six.predict(panel.wave(1))
    assert_allclose(moved.mean(), result.source_mean, atol=0.01)
    assert_allclose(moved.cov(), result.source_cov, atol=0.01)
    assert_allclose(later.mean(), result.outcome_mean, atol=0.01)
    assert_allclose(later.cov(), result.outcome_cov, atol=0.01)
    assert moved["fatigue"].equals(panel.wave(1)["fatigue"])


@pytest.mark.parametrize("seed", range(5))
def test_eq3_eq19_the_response_is_the_difference_of_the_means(seed):
    model = tsp.datasets.random_system(8, rng=seed).replace(intercept=0.4, anchors=0.5)
    doses = dict(zip(model.symptoms[::2], np.random.default_rng(seed).random(4), strict=True))
    result = tsp.intervene(model, doses)
    assert_allclose(result.response, model.outcome_mean - result.outcome_mean, atol=1e-12)


def test_one_persons_response_depends_on_their_own_distance():
    model = tsp.datasets.clinic_system()
    person = {"Pain": 0, "Insomnia": 4, "Fatigue": 1}
    half = tsp.knockdown(model, "Insomnia", 0.5)
    assert half.apply(person).to_list() == [0, 2, 1]
    assert_allclose(half.response_of(person), [0.2, 1.0, 0.6])
    assert not tsp.knockout(model, "Pain").response_of(person).any()


def test_eq28_the_bounded_mean_matches_the_reference_and_quadrature(expected):
    for case in expected["bounded_mean"]:
        m, s, low, high = (case[key] for key in ("mean", "sd", "low", "high"))
        assert tsp.bounded_mean(m, s, (low, high)) == pytest.approx(case["result"], abs=1e-9)
    area = integrate.quad(
        lambda y: np.clip(y, 1, 4) * stats.norm.pdf(y, 3.5, 1.3), -10, 17, points=[1, 4]
    )[0]
    assert_allclose(tsp.bounded_mean([3.5, -2], [1.3, 0], (1, 4)), [area, 1], atol=1e-9)


def test_bounded_responses_agree_with_clipped_simulation():
    model = tsp.datasets.clinic_system()
    result = tsp.knockdown(model, ["Pain", "Insomnia"], 0.9, bounds=(0, 4))
    panel = model.sample(400_000, rng=5)
    first, second = panel.wave(1), panel.wave(2)
    moved = second + model.predict(result.apply(first)) - model.predict(first)
    assert_allclose(result.response, (second.clip(0, 4) - moved.clip(0, 4)).mean(), atol=0.003)
    assert_allclose(result.response_of(first).mean(), result.response, atol=0.003)


def test_eq26_eq27_dose_is_linear_until_a_floor_bends_it():
    model = tsp.datasets.clinic_system()
    line = tsp.dose_curve(model, doses=[1e-6, 0.3, 1])
    assert_allclose(line.table["Insomnia"] / line.table.index, (0.25 + 1.25 + 0.6) / 3)
    assert_allclose(line.departure, 0, atol=1e-15)
    bent = tsp.dose_curve(model, "Pain", bounds=(0, 4))
    assert (np.diff(bent.table["Pain"], 2) < 0).all()
    assert bent.departure.loc[0.5, "Pain"] > 0.005


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: tsp.knockout(m, "Fatigue"), "unknown symptom, 'Fatigue'. Did you mean 'fatig"),
        (lambda m: tsp.knockout(m, []), "names no symptom"),
        (lambda m: tsp.knockout(m.sample(5), "pain"), "must be a CLPN; got Panel"),
        (lambda m: tsp.intervene(m.B, {"pain": 1}), "must be a CLPN; got DataFrame"),
        (lambda m: tsp.knockdown(m, "pain", 40), "dose must be at least 0 and at most 1; got 40"),
        (lambda m: tsp.intervene(m, {"pain": -1}), "dose for pain"),
        (lambda m: tsp.intervene(m, {"pain": 1}, spread={"worry": 1}), "unknown target, 'worry'"),
        (lambda m: tsp.knockout(m, "pain", bounds=(3, 0)), "from low to high"),
        (lambda m: tsp.knockout(m, "pain").apply([[1, 2]]), r"shaped \(people, 6\)"),
        (lambda m: tsp.dose_curve(m, doses=[]), "doses is empty"),
        (lambda m: tsp.bounded_mean(1, -1, (0, 3)), "sd cannot be negative"),
    ],
)
def test_bad_input_is_named(six, call, message):
    with pytest.raises(tsp.InputError, match=message):
        call(six)

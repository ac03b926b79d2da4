from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tsymperturb as tsp


@pytest.fixture
def changing(six):
    """Three different transitions with drifting means; the second lists its symptoms backward."""
    backward = six.symptoms[::-1]
    second = tsp.CLPN(
        six.B.T.loc[backward, backward].rename_axis(index=None, columns=None),
        *(six.source_mean, six.source_cov, 2 * six.residual_cov),
        intercept=0.5,
        anchors=six.anchors,
    )
    return [six.replace(intercept=0.2), second, six.replace(B=six.B / 2)]


def test_eq42_eq44_four_stationary_steps_match_the_reference(six, expected):
    case = expected["insomnia_knockout_four_steps"]
    result = tsp.propagate(six, "insomnia", steps=4, stationary=True, units="original")
    assert_allclose(result.response, case["response"], rtol=0, atol=1e-9)
    reference = case["discounted_utility_eta_09_original_units"]
    assert result.utility == pytest.approx(reference, abs=1e-9)


def test_eq44_one_step_in_sds_is_efficacy(six, expected):
    profile = tsp.horizon_profile(six)
    for name, scores in expected["default_scores"].items():
        assert profile.utility[name] == pytest.approx(scores["efficacy"], abs=1e-9)


def test_eq40_eq41_wave_specific_matrices_multiply_latest_first(six, changing):
    B = six.B.to_numpy()
    result = tsp.propagate(changing, "pain", dose=0.5)
    assert_allclose(result.response.loc[3], (B / 2) @ B.T @ B[:, 5] * 0.75)
    assert_allclose(
        result.standardized.loc[2], result.response.loc[2] / changing[1].outcome_sd[six.symptoms]
    )
    profile = tsp.horizon_profile(changing, dose=0.5)
    assert_allclose(profile.efficacy["pain"], result.efficacy)


def test_a_fitted_model_whose_waves_differ_in_sd_gives_the_true_four_step_response(six):
    wide = six.replace(source_cov=np.diag([4, 0.25, 1, 9, 0.5, 2]))
    fitted = tsp.fit(wide.sample(200_000, rng=7), penalty=0)
    truth = np.linalg.matrix_power(six.B.to_numpy(), 4)[:, 3] * 1.5
    result = tsp.propagate(fitted, "worry", steps=4, stationary=True)
    assert_allclose(result.response.loc[4], truth, atol=0.01)


def test_eq43_fixed_improvements_match_the_reference(six, expected):
    case = expected["fixed_improvements_fatigue_then_pain"]
    result = tsp.run_sequence(six, ["fatigue", "pain"], kind="fixed", stationary=True)
    assert_allclose(result.improvements, case["improvements"], rtol=0, atol=1e-9)
    assert_allclose(result.response, case["response"], rtol=0, atol=1e-9)


def test_eq43_a_dose_on_the_current_distance_agrees_with_two_simulated_arms(six, changing):
    sequence = [{"worry": 0.6}, ["insomnia", "worry"], {"pain": 0.5}]
    doses = [{"worry": 0.6}, {"insomnia": 1, "worry": 1}, {"pain": 0.5}]
    control, treated, differences = six.source_mean, six.source_mean, []
    for model, dose in zip(changing, doses, strict=True):
        for name, d in dose.items():
            treated[name] -= d * (treated[name] - six.anchors[name])
        control, treated = model.predict(control), model.predict(treated)
        differences.append((control - treated)[six.symptoms])
    assert_allclose(tsp.run_sequence(changing, sequence).response, differences, atol=1e-12)


@pytest.mark.parametrize("kind", ["current", "fixed"])
def test_the_search_finds_the_best_sequence_and_its_order_sensitivity(six, kind):
    options = {"kind": kind, "stationary": True, "steps": 4}
    four = six.symptoms[:4]
    utility = {s: tsp.run_sequence(six, s, **options).utility for s in permutations(four, 3)}
    result = tsp.best_sequence(six, 3, candidates=four, **options)
    assert result.sequence == max(utility, key=utility.get)
    worst = min(utility[order] for order in permutations(result.sequence))
    assert result.order_sensitivity == pytest.approx(result.utility - worst)
    assert_allclose(result.table["utility"], sorted(utility.values(), reverse=True))
    assert result.trajectory.utility == pytest.approx(result.utility)


def test_repeats_and_waiting(six):
    search = tsp.best_sequence(six, 2, repeats=True, kind="fixed", stationary=True)
    assert (len(search.table), search.sequence) == (36, ("fatigue", "fatigue"))
    late = tsp.run_sequence(six, [None, "pain"], stationary=True).response
    assert_allclose(late, [np.zeros(6), tsp.knockout(six, "pain").response])


def test_going_past_the_observed_waves_needs_stationarity(six, changing):
    with pytest.raises(tsp.InputError, match="past the 1 observed transition.*stationary=True"):
        tsp.propagate(six, "pain", steps=2)
    with pytest.raises(tsp.InputError, match="past the 3 observed"):
        tsp.best_sequence(changing, 4)
    assert "after step 3" in tsp.propagate(changing, "pain", steps=5, stationary=True).notes[0]


def test_an_unstable_matrix_warns_at_the_callers_line(six):
    with pytest.warns(tsp.ModelWarning, match="unstable") as caught:
        tsp.propagate(six.replace(B=2 * six.B), "pain", steps=3, stationary=True)
    assert caught[0].filename == __file__


def test_an_exploding_search_is_refused_with_its_size():
    with pytest.raises(tsp.InputError, match="53,721,360"):
        tsp.best_sequence(tsp.datasets.paper_system(), 6, stationary=True)


def test_models_must_share_symptoms_and_follow_one_another(six):
    with pytest.raises(tsp.InputError, match="differ in Fatigue"):
        tsp.propagate([six, tsp.datasets.clinic_system()], "pain")
    models = tsp.fit_waves(six.sample(80, waves=3, rng=8))
    with pytest.raises(tsp.InputError, match="ends at wave 3, but model 2 starts at wave 1"):
        tsp.propagate(models[::-1], "pain")

import pytest

import tsymperturb as tsp


@pytest.mark.parametrize("seed", range(3))
def test_eq26_eq37_eq45_hold_in_any_linear_model(seed):
    result = tsp.check_identities(tsp.datasets.random_system(rng=seed))
    assert result.passed
    assert result.table["comparisons"].to_list() == [22 * 6, 231, 22]
    assert result.table["largest_deviation"].max() < 1e-14


def test_all_three_fail_on_a_bounded_scale():
    model = tsp.datasets.clinic_system()
    result = tsp.check_identities(model, bounds=(0, 4))
    assert not result.table["holds"].any()
    pair = tsp.combine(model, ["Pain", "Insomnia"], bounds=(0, 4))
    assert result.additivity["deviation"][0] == pytest.approx(pair.additive_contrast)


def test_a_nonlinear_fault_in_the_operator_is_caught(six, monkeypatch):
    from tsymperturb.perturb import kernels

    move = kernels.move
    monkeypatch.setattr(kernels, "move", lambda x, m, c, d, s: move(x, m, c, d**2, s))
    assert tsp.check_identities(six).table["holds"].to_list() == [False, True, True]


def test_one_candidate_has_no_pair_to_check(six):
    assert tsp.check_identities(six, "pain").table["comparisons"].to_list() == [6, 0, 1]

import numpy as np
import pytest

import tsymperturb as tsp
from tsymperturb.perturb import kernels

CLINIC = tsp.datasets.clinic_system()


def test_eq55_simulated_knockouts_agree_with_the_hand_calculation():
    result = tsp.simulate.verify(CLINIC, n_draws=100_000, rng=1)
    assert result.passed
    assert "passed" in repr(result)
    assert np.allclose(result.simulated["Insomnia"], [0.25, 1.25, 0.6], atol=0.015)
    assert 0 < result.max_discrepancy < 0.02
    # Fatigue's variance is 1 without its knockout and 0.69 with it.
    error = result.standard_error.loc["Fatigue", "Fatigue"]
    assert error == pytest.approx(np.sqrt(1.69 / 100_000), rel=0.01)


def test_discrepancies_have_the_size_that_their_standard_errors_say():
    runs = [tsp.simulate.verify(CLINIC, n_draws=200, rng=seed) for seed in range(60)]
    z = np.array([(r.simulated - r.analytical) / r.standard_error for r in runs])
    assert z.std() == pytest.approx(1, abs=0.12)
    assert all(run.passed for run in runs)


def test_the_bar_rises_with_the_number_of_comparisons():
    small = tsp.simulate.verify(CLINIC, n_draws=2000, rng=1)
    large = tsp.simulate.verify(tsp.datasets.paper_system(), n_draws=2000, rng=1)
    assert (small.critical_z, large.critical_z) == pytest.approx((3.87, 4.76), abs=0.01)


@pytest.mark.parametrize("fault", ["response", "move"])
def test_a_fault_on_either_side_fails(monkeypatch, fault):
    right = getattr(kernels, fault)
    monkeypatch.setattr(kernels, fault, lambda *given: right(*given) * 1.05)
    result = tsp.simulate.verify(CLINIC, n_draws=50_000, rng=1)
    assert not result.passed
    assert "FAILED" in repr(result)


def test_bounds_fail_only_where_they_bite():
    assert not tsp.simulate.verify(CLINIC, n_draws=20_000, bounds=(0, 4), rng=1).passed
    assert tsp.simulate.verify(CLINIC, n_draws=20_000, bounds=(-50, 50), rng=1).passed


@pytest.mark.parametrize("options", [{"n_draws": 1}, {"n_draws": 10**10}, {"bounds": (4, 0)}])
def test_bad_settings_are_refused(options):
    with pytest.raises(tsp.InputError):
        tsp.simulate.verify(CLINIC, **options)

"""The short cuts for resamples must end at the steps that the whole path gives."""

import numpy as np
import pytest

import tsymperturb as tsp
from tsymperturb.estimate.estimators import Lagged
from tsymperturb.estimate.penalties import cross_validation, search
from tsymperturb.estimate.sample import Sample

PATH = np.geomspace(1, 1e-4, 100)


@pytest.fixture
def resampled(monkeypatch):
    """The folds of each resample that a fit searches with short cuts."""

    def folds_of(values, size, seed):
        kept, rng = [], np.random.default_rng(seed)

        def keep(samples, *rest):
            kept.extend(samples)
            return search.search_many(samples, *rest)

        monkeypatch.setattr(cross_validation, "search_many", keep)
        Lagged("cv").fit(Sample(values).resampled(size, rng), rng)
        assert len(kept) == size
        return kept

    return folds_of


def assert_same_steps(samples, earliest, one_se=False):
    quick = list(search.search_many(samples, PATH, one_se, earliest))
    whole = [search.search(folds, PATH, one_se).step for folds in samples]
    np.testing.assert_array_equal([choice.step for choice in quick], whole)
    assert all(choice.solved for choice in quick)


@pytest.mark.parametrize("earliest", [0, 14, 20, 35, 99])
@pytest.mark.parametrize("persistence", [0, 0.3, 1])
def test_a_wrong_guess_of_where_to_start_changes_no_step(resampled, persistence, earliest):
    # With weak signal the error often rises from the empty model, then falls to a worse minimum.
    values = np.random.default_rng(2).normal(size=(60, 2, 5))
    values[:, 1] += persistence * values[:, 0]
    assert_same_steps(resampled(values, 10, seed=2), earliest)


def test_the_cautious_rule_keeps_its_early_steps(resampled, study):
    assert_same_steps(resampled(study(300, 6), 8, seed=1), 25, one_se=True)


def test_close_calls_are_settled_by_the_whole_path(resampled, study, monkeypatch):
    samples = resampled(study(300, 6), 8, seed=1)
    monkeypatch.setattr(search, "_CLOSE_CALL", 1e-4)
    assert_same_steps(samples, 0)


def test_a_late_swing_of_the_solver_is_not_cut_off(resampled):
    # In one of these resamples an error seems to settle at step 89, and swings lower at step 94.
    system = tsp.simulate.Scenario(
        tsp.datasets.random_system(14, rng=15), tsp.simulate.StableTraits(0.5)
    )
    for folds in resampled(system.sample(250, rng=23).values, 10, seed=1):
        assert_same_steps([folds], 0)

import numpy as np
import pytest
from scipy import stats

from tsymperturb.core.ranks import ranks, spearman, top_overlap


@pytest.mark.parametrize("seed", range(5))
def test_ranks_and_spearman_match_scipy_with_ties(seed):
    first, second = np.random.default_rng(seed).integers(-3, 4, (2, 4, 12)).astype(float)
    expected = stats.rankdata(-first, method="min", axis=-1)
    assert (ranks(first) == expected).all()
    assert (ranks(first[0]) == expected[0]).all()
    rho = [stats.spearmanr(a, b).statistic for a, b in zip(first, second, strict=True)]
    assert spearman(first, second) == pytest.approx(rho)


def test_rounding_error_does_not_break_a_tie():
    values = np.array([0.1 + 0.2, 0.3, 0.2999])
    assert ranks(values).tolist() == ranks(values[None])[0].tolist() == [1, 1, 3]


def test_a_constant_score_has_no_correlation():
    assert np.isnan(spearman(np.ones(4), np.arange(4.0)))


def test_tied_targets_split_the_last_places_of_the_top():
    truth = np.array([4.0, 3, 2, 1])
    assert top_overlap(truth, np.array([4.0, 1, 3, 2]), 2) == 0.5
    assert top_overlap(truth, np.array([4.0, 1, 1, 1]), 2) == pytest.approx((1 + 1 / 3) / 2)
    assert top_overlap(truth, truth[::-1], 9) == 1

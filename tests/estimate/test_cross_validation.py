import numpy as np
import pytest
from scipy.stats import zscore
from sklearn.linear_model import LinearRegression, lasso_path

import tsymperturb as tsp
from tsymperturb.estimate.estimators import Lagged
from tsymperturb.estimate.penalties.cross_validation import draw_folds
from tsymperturb.estimate.sample import Sample
from tsymperturb.estimate.transitions import Transitions


def by_hand(X, Z, y, folds):
    """Ten-fold cross-validation on rows: the grid, the mean error and its standard error."""
    X, y, Z = zscore(X), zscore(y), np.column_stack([np.ones(len(y)), Z])

    def adjusted(columns, train):
        return columns - LinearRegression().fit(Z[train], columns[train]).predict(Z)

    everyone = folds >= 0
    largest = np.abs(adjusted(X, everyone).T @ y).max() / len(y)
    grid, errors = largest * np.geomspace(1, 1e-4, 100), []
    for fold in range(10):
        train = folds != fold
        sources, outcome = adjusted(X / X[train].std(axis=0), train), adjusted(y, train)
        paths = lasso_path(sources[train], outcome[train], alphas=grid, tol=1e-10)[1]
        errors.append(((outcome[~train, None] - sources[~train] @ paths) ** 2).mean(axis=0))
    sizes = np.bincount(folds)
    mean = np.average(errors, axis=0, weights=sizes)
    return grid, mean, np.sqrt(np.average((errors - mean) ** 2, axis=0, weights=sizes) / 9)


@pytest.mark.parametrize("n_covariates", [0, 1])
def test_both_rules_match_a_loop_in_which_copies_share_a_fold(study, n_covariates):
    values = study(150, 4)
    Z = (values.sum(axis=(1, 2)) + 9 * np.random.default_rng(1).normal(size=150))[:, None]
    rows = np.column_stack([values[:, 0], Z[:, :n_covariates], values[:, 1]])
    sample = Sample(values, Z[:, :n_covariates]).resampled(1, np.random.default_rng(2)).member((0,))
    best, cautious = (Lagged(rule).fit(sample, 3).penalties for rule in ("cv", "cv-1se"))
    counts = sample.counts
    folds = draw_folds(Transitions.of(sample, "complete"), np.random.default_rng(3))
    assert np.ptp(np.bincount(folds[counts > 0])) <= 1
    rows, folds = np.repeat(rows, counts, axis=0), np.repeat(folds, counts)
    for j in range(4):
        grid, mean, se = by_hand(rows[:, :4], rows[:, 4:-4], rows[:, j - 4], folds)
        (step,) = np.flatnonzero(np.isclose(grid, best[j], rtol=1e-9, atol=0))
        assert mean[step] == pytest.approx(mean.min(), abs=2e-5)
        assert cautious[j] == pytest.approx(grid[mean <= mean.min() + se[mean.argmin()]][0])


def test_folds_follow_the_seed(study, as_panel):
    a, b, c = (tsp.fit(as_panel(study()), penalty="cv", rng=seed).B for seed in (1, 1, 2))
    assert a.equals(b) and not a.equals(c)


def test_pure_noise_leaves_exact_zeros(as_panel):
    noise = np.random.default_rng(0).normal(size=(100, 2, 6))
    B = tsp.fit(as_panel(noise), penalty="cv-1se", rng=1).B.to_numpy()
    assert (B == 0).mean() > 0.9 and not ((B != 0) & (np.abs(B) < 1e-6)).any()


def test_more_symptoms_than_people(study, as_panel):
    model = tsp.fit(as_panel(study(20, 24)), penalty="cv", rng=1)
    assert 0 < (model.B != 0).sum(axis=1).max() < 20


def test_em_changes_nothing_without_gaps_and_little_with_them(study, as_panel):
    values = study(400)
    complete = tsp.fit(as_panel(values), penalty="cv", rng=1).B
    em = tsp.fit(as_panel(values), penalty="cv", missing="em", rng=1).B
    np.testing.assert_allclose(em, complete, atol=1e-8)
    values[np.random.default_rng(1).random(values.shape) < 0.03] = np.nan
    em = tsp.fit(as_panel(values), penalty="cv", missing="em", rng=1).B
    np.testing.assert_allclose(em, complete, atol=0.08)


@pytest.mark.parametrize("rule", ["cv", "cv-1se"])
def test_the_short_cuts_of_a_batch_choose_the_same_penalties(study, rule):
    sample = Sample(study(120, 8)).resampled(6, np.random.default_rng(1))
    together, rng = Lagged(rule).fit(sample, 2).penalties, np.random.default_rng(2)
    alone = [Lagged(rule).fit(sample.member((i,)), rng).penalties for i in range(6)]
    np.testing.assert_allclose(together, alone)

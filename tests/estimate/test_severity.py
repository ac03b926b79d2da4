import numpy as np
import pytest
from scipy.stats import zscore
from sklearn.decomposition import FactorAnalysis
from sklearn.linear_model import Lasso, LinearRegression, Ridge

import tsymperturb as tsp
from tsymperturb.estimate.estimators import Severity
from tsymperturb.estimate.sample import Sample
from tsymperturb.estimate.solvers.factor import one_factor


def questionnaire(n, seed=0):
    """One common factor, persistence of 0.3 and no path."""
    rng = np.random.default_rng(seed)
    common = rng.normal(size=(n, 1)) * np.linspace(0.5, 1.2, 8)
    own = rng.normal(size=(n, 8))
    return 3 + np.stack([common + own, common + 0.3 * own + rng.normal(size=(n, 8))], axis=1)


def score_by_scikit_learn(X):
    factor = FactorAnalysis(1, tol=1e-11, max_iter=10_000, svd_method="lapack").fit(X)
    return np.abs(factor.components_[0]), factor.noise_variance_


@pytest.mark.parametrize("seed", range(3))
def test_one_factor_is_scikit_learns(seed):
    X = zscore(questionnaire(200, seed)[:, 0])
    np.testing.assert_allclose(one_factor(np.corrcoef(X.T)), score_by_scikit_learn(X), atol=1e-4)


def test_the_paths_are_a_lasso_with_the_score_partialled_out(as_panel):
    values = questionnaire(400)
    X, Y = zscore(values[:, 0]), zscore(values[:, 1])
    score = (X @ np.divide(*score_by_scikit_learn(X)))[:, None]
    X, Y = (part - LinearRegression().fit(score, part).predict(score) for part in (X, Y))
    model = tsp.fit(as_panel(values), estimator="severity", penalty=0.02)
    expected = Lasso(0.02, tol=1e-12, max_iter=100_000).fit(X, Y).coef_
    np.testing.assert_allclose(model.standardized_B, expected, atol=1e-4)
    assert list(model.covariate_effects) == ["overall severity"]


def test_a_common_factor_no_longer_passes_for_paths(as_panel):
    panel, crossing = as_panel(questionnaire(5000)), ~np.eye(8, dtype=bool)
    usual, held = (
        tsp.fit(panel, estimator=e).B.to_numpy()[crossing] for e in ("lagged", "severity")
    )
    assert np.abs(held).mean() < 0.01 and usual.mean() > 0.04


@pytest.mark.parametrize("estimator", [Severity(), Severity("adaptive", "em")], ids=str)
def test_each_resample_has_its_own_score(as_panel, estimator):
    values = questionnaire(200)
    values[:10, 1] = np.nan
    sample = Sample(values).resampled(2, np.random.default_rng(1))
    repeated = as_panel(np.repeat(values, sample.counts[1], axis=0))
    expected = tsp.fit(repeated, estimator=estimator).B
    np.testing.assert_allclose(estimator.fit(sample).system.B[1], expected, atol=1e-5)


def test_its_baseline_predicts_from_persistence_and_the_score():
    values = questionnaire(300)
    X, sample = values[:, 0], Sample(values)
    score = zscore(X) @ np.divide(*score_by_scikit_learn(zscore(X)))
    both = np.column_stack([X[:, 2], score])
    expected = LinearRegression().fit(both, values[:, 1, 2]).predict(both)
    predicted = Severity().baseline().fit(sample).predict(sample)[:, 0, 2]
    np.testing.assert_allclose(predicted, expected, atol=1e-4)


def test_cross_validation_finds_little_beyond_severity(as_panel):
    B = tsp.fit(as_panel(questionnaire(1000)), estimator="severity", penalty="cv-1se", rng=1).B
    assert (B.to_numpy()[~np.eye(8, dtype=bool)] != 0).mean() < 0.1


def test_each_refusal_gives_its_reason(as_panel):
    values = questionnaire(100)
    for penalty in (0, Ridge()):
        with pytest.raises(tsp.InputError, match="only a penalty on the paths"):
            tsp.fit(as_panel(values), estimator="severity", penalty=penalty)
    with pytest.raises(tsp.InputError, match="at least 4 symptoms"):
        tsp.fit(as_panel(values[..., :3]), estimator="severity")
    with pytest.raises(tsp.InputError, match="at least 4 symptoms"):
        tsp.simulate.recovery(tsp.datasets.clinic_system(), estimator="severity")


def test_a_score_that_is_mostly_one_item_is_named(as_panel):
    values = np.random.default_rng(1).normal(size=(500, 2, 8))
    values[:, 0, 1:3] += values[:, 0, [0]]
    assert "s0 alone makes up" in tsp.fit(as_panel(values), estimator="severity").notes[-1]
    broad = tsp.fit(as_panel(questionnaire(500)), estimator="severity")
    assert "alone makes up" not in " ".join(broad.notes)

import numpy as np
import pytest
from sklearn.linear_model import LinearRegression, OrthogonalMatchingPursuit, Ridge

import tsymperturb as tsp
from tsymperturb.estimate.batch import fit_rows
from tsymperturb.estimate.estimator import Estimator
from tsymperturb.uncertainty.resampling import resample_counts

BUILT_IN = [Estimator(), Estimator(0.03), Estimator(0), Estimator(missing="em")]
REGRESSORS = [Estimator(Ridge()), Estimator(OrthogonalMatchingPursuit(n_nonzero_coefs=2))]


@pytest.mark.parametrize("size", [2, 20])
@pytest.mark.parametrize("estimator", BUILT_IN + REGRESSORS, ids=str)
def test_weights_equal_repeating_the_rows(study, as_panel, estimator, size):
    values, age = study(120, 3), np.random.default_rng(0).normal(size=120)
    values[:10, 1], values[10:15, 0, 1] = np.nan, np.nan
    counts = resample_counts(120, size, np.random.default_rng(1))
    fits = fit_rows(
        np.column_stack([values[:, 0], age, values[:, 1]]), 3, estimator, weights=counts
    )

    people = np.repeat(np.arange(120), counts[-1])
    panel = as_panel(values[people], {"age": age[people]})
    model = tsp.fit(panel, penalty=estimator.penalty, missing=estimator.missing)
    expected = (model.B, model.source_mean, model.outcome_sd, model.standardized_B)
    for batch, single in zip(fits.system, expected, strict=True):
        np.testing.assert_allclose(batch[-1], single, atol=1e-6)
    np.testing.assert_allclose(fits.intercept[-1], model.intercept, atol=1e-6)


@pytest.mark.parametrize("estimator", BUILT_IN + REGRESSORS[:1], ids=str)
def test_a_stack_of_studies_equals_each_alone(study, estimator):
    stack = np.array([study(60, 3, seed).reshape(60, 6) * (1 + seed) for seed in range(4)])
    stack[1, :9, 3:] = np.nan
    alone = [fit_rows(values, 3, estimator).system.B for values in stack]
    together = fit_rows(stack.reshape(2, 2, 60, 6), 3, estimator).system.B
    np.testing.assert_allclose(together.reshape(4, 3, 3), alone, atol=1e-7)


def test_a_large_study_is_summed_in_blocks_without_losing_anyone(study):
    values = study(2500, 2).reshape(2500, 4)
    counts = resample_counts(2500, 20, np.random.default_rng(1))
    fits = fit_rows(values, 2, Estimator(0), weights=counts)
    expected = [np.cov(values[:, :2].T, fweights=each, bias=True) for each in counts]
    np.testing.assert_allclose(fits.predictor_cov, expected)


def test_predictions_include_the_covariates(study):
    values = study(100, 4).reshape(100, 8)
    train = np.arange(100) < 70
    fits = fit_rows(values, 3, Estimator(0), weights=train[None])
    ols = LinearRegression().fit(values[train, :5], values[train, 5:])
    expected = ols.predict(values[:, :5])
    np.testing.assert_allclose(fits.predict(values)[0], expected)
    np.testing.assert_allclose(fits.residual_sd[0], (values[:, 5:] - expected)[train].std(axis=0))


def test_persistence_regresses_each_symptom_on_itself(study):
    values = study()
    slopes = [np.polyfit(*values[..., j].T, 1)[0] for j in range(5)]
    B = fit_rows(values.reshape(200, 10), 5, Estimator("persistence")).system.B
    np.testing.assert_allclose(B, np.diag(slopes))


@pytest.mark.parametrize(
    "estimator", [*BUILT_IN, Estimator("cv"), Estimator("cv", "em"), REGRESSORS[0]], ids=str
)
def test_a_constant_column_loses_its_paths_and_harms_no_others(study, estimator):
    values = study(80, 4)
    values[2:, :, 0], values[5:9, 1] = 0.7, np.nan
    rare = np.arange(80) < 2
    rows = np.column_stack([values[:, 0], rare, values[:, 1]])
    fits = fit_rows(rows, 4, estimator, weights=~rare, rng=1)
    without = fit_rows(values[..., 1:].reshape(80, 6), 3, estimator, weights=~rare, rng=1)
    assert np.flatnonzero(fits.constant).tolist() == [0, 4, 5] and fits.solved
    assert not fits.system.B[0].any() and not fits.system.B[:, 0].any()
    assert (fits.system.outcome_sd > 0).all() and fits.system.source_mean[0] == pytest.approx(0.7)
    np.testing.assert_allclose(fits.system.B[1:, 1:], without.system.B, atol=1e-6)

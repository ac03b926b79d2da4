import numpy as np
import pytest
from scipy.stats import zscore
from sklearn.linear_model import Lasso

from tsymperturb.estimate.solvers import lasso as solver
from tsymperturb.estimate.solvers.lasso import lasso, lasso_path


def problem(values):
    X, Y = zscore(values[:, 0]), zscore(values[:, 1])
    return X, Y, X.T @ X / len(X), Y.T @ X / len(X)


def oracle(X, Y, penalty):
    return Lasso(penalty, fit_intercept=False, tol=1e-13, max_iter=500_000).fit(X, Y).coef_


@pytest.mark.parametrize(
    ("n", "p", "penalty"),
    [(200, 8, 0.03), (200, 8, 1e-4), (200, 8, 0.4), (15, 22, 0.03), (8, 30, 0.1)],
)
def test_matches_scikit_learn(study, n, p, penalty):
    X, Y, gram, cross = problem(study(n, p))
    B, solved = lasso(gram, cross, penalty)
    assert solved
    np.testing.assert_allclose(B, oracle(X, Y, penalty), atol=1e-6)
    np.testing.assert_array_equal(B == 0, oracle(X, Y, penalty) == 0)


def test_nearly_identical_items_match_scikit_learn(study):
    values = study()
    values[:, 0, 1] = values[:, 0, 0] + 0.01 * values[:, 0, 1]
    X, Y, gram, cross = problem(values)
    np.testing.assert_allclose(lasso(gram, cross, 0.03)[0], oracle(X, Y, 0.03), atol=1e-6)


def test_duplicated_items_share_their_path_equally(study):
    values = study()
    values[:, 0, 1] = values[:, 0, 0]
    X, Y, gram, cross = problem(values)
    single = oracle(X[:, 1:], Y, 0.03)
    expected = np.column_stack([single[:, 0] / 2, single[:, 0] / 2, single[:, 1:]])
    np.testing.assert_allclose(lasso(gram, cross, 0.03)[0], expected, atol=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_any_penalties_meet_the_optimality_conditions(study, seed):
    rng = np.random.default_rng(seed)
    p = rng.integers(2, 15)
    _, _, gram, cross = problem(study(rng.integers(6, 40), p, seed))
    penalty = rng.uniform(0.02, 0.3, (p, p)) * (1 - np.eye(p))
    B, solved = lasso(gram, cross, penalty)
    gradient = cross - B @ gram
    assert solved and (np.abs(gradient) <= penalty + 1e-7).all()
    np.testing.assert_allclose(gradient[B != 0], (penalty * np.sign(B))[B != 0], atol=1e-7)


def test_a_batch_of_easy_and_hard_problems_equals_each_alone(study):
    _, _, grams, crosses = zip(*(problem(study(n, 10)) for n in (500, 7, 40, 9)), strict=True)
    B, solved = lasso(np.reshape(grams, (2, 2, 10, 10)), np.reshape(crosses, (2, 2, 10, 10)), 0.02)
    alone = [lasso(gram, cross, 0.02)[0] for gram, cross in zip(grams, crosses, strict=True)]
    assert solved.shape == (2, 2) and solved.all()
    np.testing.assert_allclose(B.reshape(4, 10, 10), alone, atol=1e-6)


def test_warm_starts_change_no_answer(study):
    X, Y, gram, cross = problem(study())
    penalties = np.geomspace(1, 1e-3, 12)
    for penalty, (B, _) in zip(penalties, list(lasso_path(gram, cross, 1, penalties)), strict=True):
        np.testing.assert_allclose(B, oracle(X, Y, penalty), atol=1e-6)


def test_stopping_early_is_flagged(study, monkeypatch):
    monkeypatch.setattr(solver, "MAX_ROUNDS", 1)
    assert not lasso(*problem(study(10, 30))[2:], 1e-3).solved


@pytest.mark.parametrize("people", [(200, 60, 30), (200, 9, 60)])
def test_each_group_stops_where_it_would_alone(study, people):
    # Nine people make a problem that needs more than one round.
    grams, crosses = zip(*(problem(study(n, 8, seed=n))[2:] for n in people), strict=True)

    def path(gram, cross, groups):
        steps = lasso_path(gram, cross, 1, np.geomspace(0.5, 1e-3, 20), 1e-4, 1.0, groups)
        return np.array([step.coefficients for step in steps])

    alone = np.stack([path(*each, 1) for each in zip(grams, crosses, strict=True)], axis=1)
    together = np.array(grams), np.array(crosses)
    np.testing.assert_allclose(path(*together, 3), alone, atol=1e-12)
    assert np.abs(path(*together, 1) - alone).max() > 1e-7

import numpy as np
import pytest
from scipy.stats import zscore
from sklearn.linear_model import Lasso, LinearRegression

import tsymperturb as tsp
from tsymperturb.estimate.penalties.scaled import MULTIPLES


def by_hand(X, Y, multiple):
    """The scaled lasso, with each outcome's own earlier score partialled out, and its Cp."""
    n, p = X.shape
    B, cp = np.zeros((p, p)), 0.0
    for j, (own, y) in enumerate(zip(X.T, Y.T, strict=True)):
        others = np.arange(p) != j
        sources, left = (v - np.multiply.outer(own, own @ v) / n for v in (X[:, others], y))
        B[j, others] = Lasso(multiple * left.std() / np.sqrt(n), tol=1e-12).fit(sources, left).coef_
        B[j, j] = own @ (y - X @ B[j]) / n
        noise = np.sum((y - LinearRegression().fit(X, y).predict(X)) ** 2) / (n - p - 1)
        cp += np.sum((y - X @ B[j]) ** 2) / noise + 2 * np.count_nonzero(B[j])
    return cp, B


@pytest.mark.parametrize("n_paths", [0, 6, 25])
def test_it_is_the_multiple_with_the_least_cp(n_paths):
    panel = tsp.datasets.random_system(6, n_paths=n_paths, radius=None, rng=1).sample(200, rng=2)
    X, Y = zscore(panel.values).swapaxes(0, 1)
    _, expected = min((by_hand(X, Y, multiple) for multiple in MULTIPLES), key=lambda r: r[0])
    model = tsp.fit(panel, penalty="adaptive")
    np.testing.assert_allclose(model.standardized_B, expected, atol=1e-6)


def test_more_symptoms_than_people_stay_sparse(as_panel):
    noise = np.random.default_rng(1).normal(size=(25, 2, 40))
    assert (tsp.fit(as_panel(noise), penalty="adaptive").B != 0).to_numpy().mean() < 0.2

import numpy as np
import pandas as pd
import pytest

import tsymperturb as tsp


@pytest.fixture
def study():
    """Scores [people, 2, p] of correlated symptoms with persistence and a chain of paths."""

    def draw(n=200, p=5, seed=0):
        rng = np.random.default_rng(seed)
        earlier = rng.normal(size=(n, p)) + 0.6 * rng.normal(size=(n, 1))
        later = 0.5 * earlier + 0.3 * np.roll(earlier, 1, axis=1) + rng.normal(size=(n, p))
        return 2 + np.stack([earlier, later], axis=1)

    return draw


@pytest.fixture
def as_panel():
    def make(values, covariates=None, **options):
        options.setdefault("symptoms", [f"s{i}" for i in range(values.shape[-1])])
        table = None if covariates is None else pd.DataFrame(covariates)
        return tsp.Panel(values, anchors=0, covariates=table, **options)

    return make

import numpy as np
import pandas as pd
import pytest

import tsymperturb as tsp


@pytest.fixture(scope="session")
def inputs(fixtures):
    return fixtures / "inputs"


@pytest.fixture
def wide(inputs):
    """160 people in order of id, with phq1 to phq6 at T1 and then at T2."""
    return pd.read_csv(inputs / "clean.csv")


@pytest.fixture
def long(inputs):
    return pd.read_csv(inputs / "long-shuffled.csv")


@pytest.fixture(scope="session")
def truth(inputs):
    """The study's scores, read without the package."""
    return np.loadtxt(inputs / "clean.csv", delimiter=",", skiprows=1)[:, 1:].reshape(160, 2, 6)


@pytest.fixture
def reads(truth):
    """Read a study, check that its scores are the true ones, and return the panel."""

    def read(data, **options):
        panel = tsp.read_panel(data, **options)
        np.testing.assert_array_equal(panel.values, truth)
        return panel

    return read


@pytest.fixture
def refuses():
    """Check that a study is refused with a message that holds all the words."""

    def refuse(data, *words, **options):
        with pytest.raises(tsp.InputError) as caught:
            tsp.read_panel(data, **options)
        assert [word for word in words if word not in str(caught.value)] == [], str(caught.value)

    return refuse

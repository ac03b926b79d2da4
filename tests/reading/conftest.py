import ast
import re
import warnings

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


@pytest.fixture(scope="session")
def offered():
    """The remedies in a message that can be pasted into Python as they stand, as keywords."""

    def remedies(message):
        found = []
        for end in re.finditer(r" \(--", message):
            for start in re.finditer(r"(?<![\w-])[a-z_]+=", message[: end.start()]):
                try:
                    call = ast.parse(f"f({message[start.start() : end.start()]})", mode="eval").body
                    found.append({k.arg: ast.literal_eval(k.value) for k in call.keywords})
                    break
                except (SyntaxError, ValueError, AttributeError):
                    continue
        return found

    return remedies


@pytest.fixture(scope="session")
def follow(offered):
    """Read a study as a user would who does what each refusal says first."""

    def read(data, **options):
        for _ in range(4):
            try:
                with warnings.catch_warnings(action="error"):
                    return tsp.read_panel(data, **options)
            except tsp.InputError as error:
                assert offered(str(error)), str(error)
                options |= offered(str(error))[0]
        raise AssertionError(f"The remedies lead nowhere: {options}")

    return read

import json
from pathlib import Path

import pytest

import tsymperturb as tsp


@pytest.fixture(scope="session")
def fixtures():
    return Path(__file__).parent / "fixtures"


@pytest.fixture(scope="session")
def expected(fixtures):
    """The reference implementation's numbers for the six-symptom model."""
    return json.loads((fixtures / "expected" / "six-symptom-model.json").read_text())


@pytest.fixture(scope="session")
def six(expected):
    return tsp.CLPN(**expected["model"])

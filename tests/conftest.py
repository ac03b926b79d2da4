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


@pytest.fixture(scope="session")
def browser():
    """Headless Chromium. Open a tab with `browser.new_page()`, and close it afterwards."""
    from booktools.browser import chromium, find_chromium

    if not find_chromium():
        pytest.skip("browser tests need Chromium: put it on the PATH, or name it in CHROMIUM")
    with chromium() as running:
        yield running


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in getattr(item, "fixturenames", ()):
            item.add_marker("slow")

"""One build of the book, which every test of the site shares."""

import os

import pytest
from booktools import building, pages
from booktools.browser import serve
from filelock import FileLock
from playwright.sync_api import expect

PATIENCE = 120_000  # milliseconds: the machine may be busy with other tests
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    folder = tmp_path_factory.getbasetemp()
    record = (folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder) / "book-status"
    with FileLock(record.with_suffix(".lock")):  # the first worker builds, and the others wait
        if not record.exists():
            record.write_text("unfinished")
            record.write_text(str(building.build_book()))
    assert record.read_text() == "0", "the book does not build without warnings"
    return pages.SITE


@pytest.fixture(scope="session")
def address(site):
    with serve(site) as url:
        yield url


@pytest.fixture
def tab(browser):
    with browser.new_page() as page:
        page.set_default_timeout(PATIENCE)
        yield page


@pytest.fixture
def phone(browser):
    size = {"width": 390, "height": 800}
    with browser.new_page(viewport=size, has_touch=True, is_mobile=True) as page:
        page.set_default_timeout(PATIENCE)
        yield page

import pytest

from tests.support.browser import chromium, watched_page


@pytest.fixture(scope="module")
def browser(tool):
    with chromium(tool("chromium"), "127.0.0.1") as made:
        yield made


@pytest.fixture
def page(browser, node):
    with watched_page(browser, "127.0.0.1") as made:
        yield made

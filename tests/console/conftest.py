import pytest
from playwright.sync_api import expect, sync_playwright

from tests.console.driving import Console
from tests.deployment import Deployment
from tests.servers import chromium

expect.set_options(timeout=60_000)


# Not for the session: Playwright's event loop would be running in every later test.
@pytest.fixture(scope="module")
def browser():
    program = chromium()
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="package")
def site(tmp_path_factory):
    """Apart from the shared service, so that other tests' datasets and schedules are not on its pages."""
    with Deployment(tmp_path_factory.mktemp("console")) as deployment:
        yield deployment.start()


@pytest.fixture
def console(browser, site):
    with Console(browser, site) as console:
        yield console

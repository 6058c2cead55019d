"""A page in headless Chromium, for tests of local files."""

import shutil

import pytest


@pytest.fixture
def page():
    """A Playwright page with no network. A script's error, or a request to a host, fails the test.

    The browser lasts for one test, since Playwright's event loop would stop others from running
    their own, as notebooks do.
    """
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("there is no Chromium on the PATH")
    playwright = pytest.importorskip("playwright.sync_api")
    faults = []

    def note_request(request):
        if not request.url.startswith(("file:", "data:", "blob:")):
            faults.append(f"a request for {request.url}")

    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program)
        opened = browser.new_page(viewport={"width": 1280, "height": 900}, offline=True)
        opened.on("pageerror", lambda error: faults.append(str(error)))
        opened.on("request", note_request)
        yield opened
        browser.close()
    assert faults == []

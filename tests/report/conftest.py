import os
import shutil
from pathlib import Path

import pytest


@pytest.fixture(scope="module")
def browser():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if found is None:
        (pytest.fail if os.environ.get("NVPOPT_REQUIRE_BROWSER") else pytest.skip)("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver, driver.chromium.launch(executable_path=found) as running:
        yield running


@pytest.fixture
def opened(browser):
    """Open a report. The test fails if the page complains or asks for anything but itself."""
    page, trouble = browser.new_page(offline=True), []
    page.on("console", lambda message: message.type in ("error", "warning") and trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("request", lambda request: request.url.endswith("/report.html") or trouble.append(request.url))

    def visit(folder, width=1100):
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(Path(folder, "report.html").absolute().as_uri())
        page.wait_for_selector("body[data-ready]", state="attached")
        return page

    yield visit
    page.close()
    assert trouble == []

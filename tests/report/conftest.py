import shutil

import pytest
from playwright.sync_api import Error, sync_playwright


@pytest.fixture
def report(demo):
    return demo / "reports" / "2025" / "index.html"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(
                executable_path=shutil.which("chromium") or shutil.which("google-chrome")
            )
        except Error:
            pytest.skip("Chromium is not installed")
        yield chromium
        chromium.close()


@pytest.fixture(scope="module")
def tabs(browser):
    """The last page opened with scripts and without, since a report takes seconds to load; and their faults."""
    return {}, []


@pytest.fixture
def visit(browser, tabs):
    """Goes to an address, and waits for its charts. Any error, dialog or request fails the test."""
    pages, faults = tabs

    def new_page(scripts):
        page = browser.new_page(java_script_enabled=scripts)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        for event in ("pageerror", "dialog"):
            page.on(event, lambda fault: faults.append(fault))
        page.on("request", lambda request: request.is_navigation_request() or faults.append(request.url))
        return page

    def open_page(path, fragment="#", *, width=1366, height=768, scripts=True, afresh=False):
        page = pages[scripts] = pages.get(scripts) or new_page(scripts)
        page.set_viewport_size({"width": width, "height": height})
        if afresh:
            page.goto("about:blank")
        page.goto(path.as_uri() + fragment)
        if scripts:
            page.wait_for_selector("html.drawn")
        return page

    yield open_page
    found, faults[:] = faults[:], []
    assert found == []

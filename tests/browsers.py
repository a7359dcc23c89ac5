"""Fixtures for tests in a real browser."""

import json
from pathlib import Path

import pytest

# The shell is the same engine without Chromium's windows, and opens a page in half the time.
PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
# What no test looks at: the graphics card, the address bar, and a new process or frame for each page.
SWITCHES = (
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--disable-site-isolation-trials",
    "--disable-features=RenderDocument,PaintHolding,SpareRendererForSitePerProcess,WebUIOmniboxPopup,"
    "WebUIOmniboxAimPopup,PreloadTopChromeWebUI,LensOverlay,MediaRouter,OptimizationHints,"
    "NetworkTimeServiceQuerying,AimEnabled,PreconnectToSearch",
    # No page lives long enough for optimised code to pay.
    "--js-flags=--no-maglev --no-turbofan --always-sparkplug --no-flush-bytecode --min-semi-space-size=64",
)
# Without a graphics card, a spinner takes most of a core for as long as a job runs.
STILL_SPINNERS = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(".spinner-border { animation: none !important }");
    document.adoptedStyleSheets = [sheet];
}"""
RUN_AXE = Path(__file__).with_name("accessibility.js").read_text()


@pytest.fixture
def browser(need_program, live_server, transactional_db, monkeypatch):
    from django.contrib.staticfiles.handlers import StaticFilesHandler
    from django.db import connections
    from playwright.sync_api import sync_playwright

    path = need_program(*PROGRAMS)
    # Playwright runs an event loop in this thread, which Django would take for asynchronous code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
    # WhiteNoise then serves the static files, as in use, and the browser may keep them.
    monkeypatch.setattr(StaticFilesHandler, "_should_handle", lambda *_: False)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=SWITCHES)
        yield chromium
        chromium.close()
        connections.close_all()


@pytest.fixture
def page_for(browser, live_server, password):
    """`page_for(user, width=360)` is a browser page signed in through the form. Addresses may be relative."""
    faults = []

    def note_blocked_content(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    def give_up_on_a_crash(response):
        # Or else the test would wait minutes for something that is not on the error page.
        if response.status == 500:
            faults.append(f"{response.url} is a server error")
            response.frame.page.close()

    def open_page(user=None, width=1280):
        # With motion, every click would wait for a smooth scroll to end.
        page = browser.new_page(
            base_url=live_server.url, viewport={"width": width, "height": 800}, reduced_motion="reduce"
        )
        page.add_init_script(STILL_SPINNERS)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", note_blocked_content)
        page.on("response", give_up_on_a_crash)
        if user is not None:
            page.goto("/accounts/login/")
            page.fill("[name=username]", user.username)
            page.fill("[name=password]", password)
            page.get_by_role("button", name="Sign in").click()
            page.wait_for_url(lambda url: "/accounts/login/" not in url)
        return page

    yield open_page
    assert not faults


@pytest.fixture(scope="session")
def assert_accessible():
    """`assert_accessible(page)` fails on a serious axe-core violation, or if the page scrolls sideways."""
    from axe_playwright_python.base import AXE_SCRIPT

    passed = []

    def check(page):
        if not page.evaluate("'axe' in window"):
            page.evaluate(AXE_SCRIPT)
        found = json.loads(page.evaluate(RUN_AXE, json.dumps(passed)))
        passed[:] = found["passed"]
        assert not found["violations"], (page.url, found["violations"])
        assert not found["isTooWide"], page.url

    return check

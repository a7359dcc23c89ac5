"""Fixtures for tests in a real browser."""

import json
import os
from contextlib import ExitStack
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
# A page that waits for a job asks again after a second or so. `skipWaits()` has it ask at once.
SKIPPABLE_WAITS = """{
    const [start, stop, waits] = [setTimeout, clearTimeout, new Map()];
    window.setTimeout = (then, delay, ...rest) => {
        const end = () => { waits.delete(id); then(...rest); };
        const id = start(end, delay);
        waits.set(id, end);
        return id;
    };
    window.clearTimeout = (id) => { waits.delete(id); stop(id); };
    window.skipWaits = () => [...waits].forEach(([id, end]) => { stop(id); end(); });
}"""
IS_NEEDED_NEXT = pytest.StashKey[bool]()
RUN_AXE = Path(__file__).with_name("accessibility.js").read_text()


class Chromium:
    """Stays open from one test to the next, for as long as they need it."""

    def __init__(self):
        self.browser, self._closing = None, ExitStack()

    def opened(self, path):
        from django.db import connections
        from playwright.sync_api import sync_playwright

        if self.browser is None:
            # Playwright runs an event loop in this thread, which Django would take for asynchronous code.
            os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"
            self._closing.callback(os.environ.pop, "DJANGO_ALLOW_ASYNC_UNSAFE")
            playwright = self._closing.enter_context(sync_playwright())
            self._closing.callback(connections.close_all)
            self.browser = playwright.chromium.launch(executable_path=path, args=SWITCHES)
            self._closing.callback(self.browser.close)
        return self.browser

    def close(self):
        self.browser = None
        self._closing.close()


_chromium = Chromium()


@pytest.fixture
def browser(need_program, live_server, transactional_db, monkeypatch, request):
    from django.contrib.staticfiles.handlers import StaticFilesHandler

    # WhiteNoise then serves the static files, as in use, and the browser may keep them.
    monkeypatch.setattr(StaticFilesHandler, "_should_handle", lambda *_: False)
    chromium = _chromium.opened(need_program(*PROGRAMS))
    yield chromium
    if chromium.is_connected() and request.node.stash.get(IS_NEEDED_NEXT, False):
        for context in chromium.contexts:
            context.close()
    else:
        _chromium.close()


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_teardown(item, nextitem):
    item.stash[IS_NEEDED_NEXT] = nextitem is not None and "browser" in nextitem.fixturenames


@pytest.fixture
def page_for(browser, live_server, client_for):
    """`page_for(user, width=360)` is a browser at that person's home page. Addresses may be relative."""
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
        page.add_init_script(STILL_SPINNERS + SKIPPABLE_WAITS)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", note_blocked_content)
        page.on("response", give_up_on_a_crash)
        if user is not None:
            cookies = client_for(user).cookies.values()
            page.context.add_cookies(
                [{"name": cookie.key, "value": cookie.value, "url": live_server.url} for cookie in cookies]
            )
            page.goto("/")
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

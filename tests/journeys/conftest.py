"""The people of the operator's, the verifier's and the main journey. Each page they pass goes through axe."""

import re

import pytest

from tests.journeys.office import Desk

FIRST_HEADING = "[...document.querySelectorAll('h2')].find((heading) => heading.checkVisibility())?.innerText"


class Visitor(Desk):
    """Keeps one screen width, and uses the mouse unless `by_keyboard`."""

    by_keyboard = False
    clicks = 0

    def _go(self, control):
        self.clicks += 1
        with self.page.expect_navigation():
            control.press("Enter") if self.by_keyboard else control.click()
        self._look()

    def _look(self):
        if self.page.locator(".job-progress").count():
            return
        # An upload's steps share one address, so their headings tell them apart.
        heading = self.page.evaluate(FIRST_HEADING)
        kind = re.sub(r"\d+", "", f"{self.page.url.partition('?')[0]} {heading}")
        if kind not in self.checked:
            self.checked.add(kind)
            self.check(self.page)


@pytest.fixture
def visit(page_for, assert_accessible):
    """`visit(user, width=360)` starts at that person's home page. `check` is run on each kind of page, beside axe."""

    def arrive(user=None, width=1280, check=lambda page: None):
        return Visitor(page_for(user, width), lambda page: (assert_accessible(page), check(page)))

    return arrive

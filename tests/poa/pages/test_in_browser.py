from playwright.sync_api import expect

from poa.audit import services as audit
from poa.programme.models import Programme


def test_the_shared_pages_are_accessible_on_a_phone(page_for, assert_accessible, programme, manager):
    audit.record(manager, "changed", programme, before={"name": "Old"}, after={"name": "New"})
    page = page_for(manager, width=360)
    for url in (
        "/programme/",
        "/audit/",
        "/people/",
        "/accounts/two-step/",
        "/accounts/login/",
        "/people/invite/",
    ):
        page.goto(url)
        assert_accessible(page)
    page.get_by_role("button", name="Invite").click()
    expect(page.get_by_role("alert")).to_be_focused()
    page.get_by_text("Manage", exact=True).click()
    assert_accessible(page)


def test_typing_survives_a_dropped_line_and_an_expired_session(page_for, programme, manager, password):
    page = page_for(manager)
    page.goto("/programme/edit/")
    page.get_by_label("Description").fill("Typed with care")
    page.route("**/programme/edit/", lambda route: route.abort(), times=1)
    with page.expect_event("framenavigated"):
        page.get_by_role("button", name="Save").click()
    page.goto("/programme/edit/")
    expect(page.get_by_label("Description")).to_have_value("Typed with care")

    page.context.clear_cookies(name="sessionid")
    page.get_by_role("button", name="Save").click()
    page.get_by_label("Username").fill("manager")
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_label("Description")).to_have_value("Typed with care")

    page.get_by_role("button", name="Save").click()
    page.wait_for_url("**/programme/")
    assert Programme.current().description == "Typed with care"
    assert page.evaluate("localStorage.length") == 0

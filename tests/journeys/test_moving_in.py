"""From an empty installation to a signed third period, as docs/moving-in.md describes it."""

from urllib.parse import urlsplit

from playwright.sync_api import expect

from monitoring.ledger.balances import standing
from monitoring.reports.models import Version
from poa.people.first_run import first_run_link
from tests.journeys import office
from tests.journeys import running_programme as programme
from tests.journeys.office import PASSWORD, Desk, evidence
from tests.monitoring.reports.signed import skip_typesetting

# The manual gives this figure. It must stay below 60.
SUBMISSIONS = 14
# The browser itself counts, so searches, filters and signing in count too.
COUNT_SUBMISSIONS = (
    'addEventListener("submit", () => localStorage.sent = +(localStorage.sent || 0) + 1, true)'
)


def sit_down(page_for):
    page = page_for()
    page.add_init_script(COUNT_SUBMISSIONS)
    return Desk(page)


def manage(desk, name):
    desk.page.get_by_text("Manage", exact=True).click()
    desk.follow(name, exact=True)


def file(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def found_the_programme(manager):
    manager.page.goto(urlsplit(first_run_link()).path)
    manager.page.get_by_label("Password", exact=True).fill(PASSWORD)
    answers = {
        "First name": "Programme",
        "Last name": "Manager",
        "Username": "manager",
        "Password confirmation": PASSWORD,
        "Programme name": "Invented dairy programme",
        "Managing entity": "Invented entity",
        "Start date": "2020-01-01",
    }
    manager.submit(answers, "Set up Kraal")


def bring_in_the_set_up(manager):
    manage(manager, "Set-up workbook")
    manager.submit({"The workbook": file("setup.zip", programme.setup_zip())}, "Check it")
    manager.wait()
    assert "It has no errors" in manager.text()
    manager.press("Import all of it")
    manager.wait()
    manager.sees("Imported.")


def let_in(staff, manager):
    manage(manager, "People")
    manager.follow("staff", exact=True)
    manager.press("New invitation")
    office.accept_invitation(staff, office.link_shown(manager))


def bring_in_the_records(staff):
    office.upload(staff, file("records.xlsx", programme.records_workbook()))
    answer(staff)
    assert f"{2 * 60 * programme.FARMS:,} new" in " ".join(staff.text().split())
    staff.press("Confirm and import")
    staff.wait()


def open_readiness(desk):
    desk.menu("Reports")
    desk.follow("01/01/2025 to 31/12/2025")
    desk.follow("See what signing needs")
    answer(desk)


def answer(desk):
    """A large file is previewed, and a large period compared with today's data, by a job, while its page waits."""
    office.run_jobs(desk.page)
    expect(desk.page.locator("[role=status][hx-get*='asked=']")).to_have_count(0, timeout=office.PATIENCE_MS)


def prepare(staff):
    staff.menu("Reports")
    staff.follow("Add a monitoring period")
    staff.press("Save and prepare the draft")
    staff.wait()
    staff.follow("See what signing needs")
    checklist = staff.page.url
    answer(staff)
    assert "Not ready to sign" in staff.text()

    staff.menu("Data checks")
    staff.page.get_by_label("Kind", exact=True).select_option("unlogged_flare")
    staff.press("Filter")
    staff.fill({"All on this page": True})
    staff.press("Accept together")
    answers = {
        "Why the figures can stand": "The daily sheets show a flame.",
        "Evidence": evidence("sheets.pdf"),
    }
    staff.submit(answers, "Accept those ticked")
    staff.sees(f"{programme.FARMS} data checks accepted")
    staff.wait()

    staff.page.goto(checklist)
    answer(staff)
    staff.follow("Explain it")
    staff.submit({"Why reductions exceed the estimate": "The CPA-DD was written at a GWP of 21."})
    staff.wait()


def test_forty_farms_move_in_and_sign_their_third_period(page_for, monkeypatch):
    skip_typesetting(monkeypatch)
    # Five years of records are saved in one request.
    monkeypatch.setattr(office, "PATIENCE_MS", 600_000)
    manager, staff = sit_down(page_for), sit_down(page_for)
    found_the_programme(manager)
    bring_in_the_set_up(manager)
    let_in(staff, manager)
    bring_in_the_records(staff)
    prepare(staff)
    open_readiness(manager)
    assert "Ready to sign" in manager.text()
    manager.follow("Read and sign")
    answer(manager)
    manager.submit({"I have read this draft": True}, "Sign")
    manager.wait()
    # The signed page compares itself with the data in requests of its own, which must not outlive the test.
    manager.page.wait_for_load_state("networkidle")
    answer(manager)

    version = Version.objects.get()
    snapshot = version.snapshot
    assert version.package_hash and snapshot.credits == programme.credits_by_hand()
    assert (len(snapshot.cpas), len(snapshot.results)) == (programme.CPAS, programme.FARMS)
    assert sum(claim.issued or 0 for claim in standing()) == 4 * programme.FARMS * programme.TONNES_A_FARM
    assert sum(int(desk.page.evaluate("localStorage.sent")) for desk in (manager, staff)) == SUBMISSIONS

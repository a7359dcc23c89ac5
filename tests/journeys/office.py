"""The steps that staff and managers take in the browser, by what they can see."""

import io
import re
from contextlib import suppress
from urllib.parse import urlsplit

from playwright.sync_api import Error, expect
from pypdf import PdfReader

from poa.jobs.services import run_pending
from tests.cpas.design_document.writing import ARGUMENT

PATIENCE_MS = 60_000
PASSWORD = "the kraal gate is shut"


def evidence(name):
    return {"name": name, "mimeType": "application/pdf", "buffer": f"%PDF-1.4\n% invented: {name}\n".encode()}


def words_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())


def type_or_pick(field, answer):
    """To ask the field what it is would have Playwright load its script into the page a second time."""
    try:
        field.fill(str(answer))
    except Error as error:
        if "not an <input>" not in error.message:
            raise
        field.select_option(label=answer)


def run_jobs(page):
    """Does the worker's share, and spares the page the pause before it next asks."""
    run_pending()
    # It may be reloading already.
    with suppress(Error):
        page.evaluate("skipWaits()")


class Desk:
    """One person's browser. `check` is called once for each kind of page, wide and at 360 px."""

    def __init__(self, page, check=None):
        self.page, self.check, self.checked = page, check, set()
        page.set_default_timeout(PATIENCE_MS)

    def follow(self, name, exact=False):
        self._go(self.page.get_by_role("link", name=name, exact=exact).first)

    def menu(self, name):
        self._go(self.page.get_by_role("navigation", name="Main").get_by_role("link", name=name))

    def tab(self, name):
        self._go(self.page.get_by_role("navigation", name="Pages of").get_by_role("link", name=name))

    def press(self, name):
        self._go(self.page.get_by_role("button", name=name).first)

    def fill(self, answers):
        for label, answer in answers.items():
            field = self.page.get_by_label(label).filter(visible=True).first
            if answer is True:
                field.check()
            elif isinstance(answer, dict):
                field.set_input_files(answer)
            else:
                type_or_pick(field, answer)

    def submit(self, answers, button="Save"):
        self.fill(answers)
        self.press(button)
        assert not self.page.title().startswith("Error"), self.text()

    def choose(self, question, answer):
        self.page.get_by_role("group", name=question).get_by_label(answer, exact=True).check()

    def next_step(self, label):
        """Opens the CPA from the menu, and takes the one step that its overview offers."""
        self.menu("CPAs")
        self.follow("CPA-001")
        offered = self.page.get_by_role("region", name="Next step").locator(".btn")
        assert offered.inner_text() == label
        self._go(offered)

    def wait(self):
        """A page that shows progress has to update by itself."""
        run_jobs(self.page)
        expect(self.page.get_by_text("This page will update by itself")).to_have_count(0, timeout=PATIENCE_MS)
        self.page.wait_for_load_state()
        self._look()

    def text(self):
        return self.page.get_by_role("main").inner_text()

    def sees(self, text):
        expect(self.page.get_by_role("main")).to_contain_text(text, timeout=PATIENCE_MS)

    def download(self, name):
        with self.page.expect_download() as download:
            self.page.get_by_role("link", name=name).first.click()
        return download.value.path().read_bytes()

    def _go(self, control):
        """By keyboard, as someone without a mouse would."""
        with self.page.expect_navigation():
            control.press("Enter")
        self._look()

    def _look(self):
        kind = re.sub(r"\d+|[?#].*", "", self.page.url)
        if self.check and kind not in self.checked and not self.page.locator(".job-progress").count():
            self.checked.add(kind)
            for width in (360, 1280):
                self.page.set_viewport_size({"width": width, "height": 800})
                self.check(self.page)


def set_up_the_programme(manager, link):
    manager.page.goto(urlsplit(link).path)
    manager.page.get_by_label("Password", exact=True).fill(PASSWORD)
    answers = {
        "First name": "Programme",
        "Last name": "Manager",
        "Username": "manager",
        "Password confirmation": PASSWORD,
        "Programme name": "Botswana manure programme",
        "Managing entity": "BPI",
        "Standard": "A voluntary standard",
        "Start date": "2024-01-01",
    }
    manager.submit(answers, "Set up Kraal")
    # The journeys' figures are worked by hand at the GWP that this programme registered.
    manager.page.goto("/programme/edit/")
    manager.submit({"Global warming potentials": "As registered (methane 21, nitrous oxide 310)"}, "Save")
    manager.page.goto("/")


def link_shown(desk):
    return re.search(r"/accounts/link/\S+", desk.text())[0]


def accept_invitation(desk, link):
    desk.page.goto(link)
    for field in desk.page.get_by_label("password").all():
        field.fill(PASSWORD)
    with desk.page.expect_navigation():
        field.press("Enter")
    username = re.search(r"Sign in as (\S+)\.", desk.text())[1]
    desk.submit({"Username": username, "Password": PASSWORD}, "Sign in")


def screen_a_piggery(staff):
    staff.menu("Screening")
    staff.follow("Screen a farm")
    answers = {
        "Farm": "Morula Piggery",
        "Animals": "Market pigs",
        "Average number": 8000,
        "Today the manure": "Uncovered anaerobic lagoon",
        "Annual mean temperature": 21,
    }
    staff.submit(answers, "Show what it would earn")


def design_two_farms(staff):
    staff.follow("Make this a draft CPA")
    staff.submit({"Latitude": "-24.42", "Longitude": "25° 31.8′ E"}, "Make this a draft CPA")
    staff.follow("Edit the CPA")
    staff.submit({"Title": "Two piggeries at Molepolole", "Crediting starts": "2025-01-01"})
    staff.follow("Morula Piggery digester")
    staff.follow("Edit the site")
    staff.submit({"Name": "Central digester", "Source of the temperature": "The nearest weather station"})
    staff.follow("Edit the combustion device")
    limits = {"lowest temperature": 500, "highest temperature": 1000, "lowest flow": 10, "highest flow": 150}
    staff.submit({"Most gas": 150, **limits})
    staff.follow("Edit gas and leakage")
    staff.submit({"Accuracy of the gas meters": 2})
    staff.follow("Add equipment")
    staff.submit({"Name": "Blower", "Rated power": 5})
    staff.follow("Add a farm")
    staff.submit({"Name": "Kgale Piggery", "Latitude": "-24.43", "Longitude": "25.55"})
    staff.follow("Add a herd")
    herd = {
        "Name": "Growers",
        "Animal": "Market pigs",
        "Before the project": "Uncovered anaerobic lagoon",
        "In the project": "Digester: covered lagoon",
        "Average number of animals": 4000,
    }
    staff.submit(herd)


def include(staff, manager):
    staff.next_step("Meet the criteria")
    staff.follow("Put this right")
    milestones = {
        "First contract": "2024-03-01",
        "Construction started": "2024-05-01",
        "Construction ended": "2024-11-01",
        "started up": "2024-12-01",
    }
    staff.submit(milestones)
    staff.follow("Attest with evidence")
    staff.follow("Start with all")
    shown = "The survey of both farms, the analysis of barriers and the implementer's declaration."
    staff.submit({"What the evidence shows": shown, "Upload the evidence": evidence("survey.pdf")}, "Attest")
    staff.next_step("Send for review")
    staff.press("Send for review")
    manager.next_step("Include the CPA")
    manager.submit({"Included on": "2024-12-15"}, "Include the CPA")


def issue_the_design_document(staff):
    staff.next_step("Write the CPA-DD")
    staff.follow("Monitored parameters")
    staff.press("Adopt the plan")
    texts = {
        "Public funding": None,
        "History of the CPA": None,
        "Methodological choices": None,
        "Environmental impacts": "No assessment is required. The effluent permit was renewed.",
        "Local stakeholders": "A meeting was held at the kgotla. Nobody objected.",
        "Contact details": "BPI and Morula Piggery, both in Gaborone.",
    }
    for section, text in texts.items():
        staff.follow(section)
        staff.submit({"Text": text} if text else {})
    staff.page.get_by_role("listitem").get_by_role("link", name="Additionality").last.click()
    staff.submit({"Text": ARGUMENT})
    plate = {
        "Make": "Invented Works",
        "Model": "X-1",
        "Commissioned on": "2024-11-01",
        "Technical lifetime": 15,
    }
    digester = {"Working volume": 4400, "Hydraulic retention time": 35, "Source of the design": "A study"}
    # The digester, its flare and the blower.
    for answers in (plate | digester, plate, plate):
        overview = staff.page.url
        staff.follow("Technical description")
        staff.submit(answers)
        staff.page.goto(overview)
    staff.follow("Issue a version")
    staff.press("Issue")
    staff.wait()


def name_the_manager(staff):
    staff.submit({"Holds from": "2024-12-15", "Person": "Programme Manager"})


def add_instrument(staff, serial, months, calibrated_on):
    """From the site's register, for the first metering point that has none."""
    point = staff.page.get_by_role("main").locator("a[href*='measures=']").first.inner_text()
    staff.follow(point)
    answers = {
        "Type, make and model": "Invented meter",
        "Serial number": serial,
        "Installed from": "2024-12-01",
        "Accuracy in the working range": 1,
        "Maximum permissible error": 2,
        "Months between": months,
    }
    if point.startswith(("Gas flow", "Methane")):
        answers["Basis"] = "Dry: after the water is removed"
    staff.submit(answers)
    staff.wait()
    calibrate(staff, calibrated_on)
    staff.follow("Instruments of")


def calibrate(staff, day):
    staff.follow("Add a calibration")
    answers = {
        "Calibrated on": day,
        "Error found": 0.5,
        "Laboratory": "Invented laboratory",
        "officially accredited": True,
        "Certificate": evidence(f"certificate-{day}.pdf"),
    }
    staff.submit(answers)
    staff.wait()


def upload(staff, file):
    staff.menu("Records")
    staff.follow("Upload a file")
    staff.submit({"File": file}, "Upload")
    staff.wait()

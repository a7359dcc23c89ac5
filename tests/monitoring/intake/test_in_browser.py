from django.urls import reverse

from monitoring.records.models import current_records
from tests.journeys.office import Desk
from tests.monitoring.intake.pages import SAMPLES


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name).first.click()
    Desk(page).wait()


def test_an_operator_enters_a_month_and_a_log_on_a_phone(page_for, farm, operator, assert_accessible):
    page = page_for(operator, width=360)
    assert_accessible(page)
    page.get_by_role("link", name="Enter").first.click()
    page.get_by_label("Average number of animals").fill("950")
    page.reload()
    assert_accessible(page)
    press(page, "Save")
    assert current_records().get().values == {"animals": 950}

    page.get_by_role("link", name="Upload a file").click()
    page.get_by_label("File").set_input_files(SAMPLES / "flare-minutes.csv")
    press(page, "Upload")
    for choice in ("Flare", "Actual volume", "Dry: it has"):
        page.get_by_role("radio", name=choice).check()
    press(page, "Continue")
    assert_accessible(page)
    press(page, "Change the columns")
    assert_accessible(page)
    press(page, "Continue")
    press(page, "Confirm and import")
    page.goto(reverse("meters:site", args=[farm.site_id]))
    assert_accessible(page)
    page.get_by_role("link", name="/03/2025").first.click()
    page.get_by_role("heading", name="Rows of flare-minutes.csv").wait_for()
    assert_accessible(page)

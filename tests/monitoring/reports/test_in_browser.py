from monitoring.reports.models import Version
from poa.jobs.services import run_pending
from tests.monitoring.reports.signed import clear


def test_from_a_new_period_to_the_ledger_by_clicking(
    quick, site, staff, manager, page_for, assert_accessible
):

    page = page_for(staff)
    page.get_by_role("link", name="Reports", exact=True).first.click()
    page.get_by_role("link", name="Add a monitoring period").click()
    page.get_by_label("Last day").fill("2025-06-30")
    page.get_by_role("button", name="Save and prepare the draft").click()
    page.get_by_role("progressbar").wait_for()
    run_pending()
    with page.expect_download() as download:
        page.get_by_role("link", name="Workbook (XLSX)").click()
    assert download.value.suggested_filename == "monitoring-report-2025-01-01-to-2025-06-30-draft.xlsx"
    assert page.locator(".stat strong").first.inner_text() == "374"
    page.get_by_role("link", name="Readiness and signing").click()
    page.get_by_text("Morula Dairy has no inspection").wait_for()

    clear(staff, site.cpa)
    page.get_by_role("button", name="Prepare again").click()
    page.get_by_role("progressbar").wait_for()
    run_pending()
    phone = page_for(manager, width=360)
    phone.goto(page.url)
    page.close()
    phone.get_by_role("link", name="Readiness and signing").click()
    phone.get_by_role("link", name="Read and sign").click()
    phone.get_by_label("I have read this draft").check()
    phone.get_by_role("button", name="Sign", exact=True).click()
    phone.get_by_text("Making the signed documents").wait_for()
    run_pending()
    phone.get_by_text(Version.objects.get().package_hash).first.wait_for()
    assert_accessible(phone)
    phone.get_by_role("link", name="In the ledger").click()
    phone.get_by_role("link", name="01/01/2025 to 30/06/2025").click()
    assert phone.locator(".stat strong").first.inner_text() == "374"

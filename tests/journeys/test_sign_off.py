"""From a year of uploaded records to a signed report."""

from tests.journeys import farm_year, office
from tests.journeys.office import Desk, evidence
from tests.journeys.piggeries import include_two_piggeries
from tests.typesetting import skip_typesetting_drafts

WAY_BACK = "Back to what signing needs"


def monitor_a_year(staff):
    staff.menu("CPAs")
    staff.follow("CPA-001")
    staff.follow("Central digester")
    staff.tab("Instruments")
    office.add_instrument(staff, "F1-001", 24, "2024-12-01")
    # The flare's meter falls due in the middle of the period.
    office.add_instrument(staff, "F2-001", 12, "2024-07-01")
    for serial in ("T-001", "C-001", "E-001"):
        office.add_instrument(staff, serial, 24, "2024-12-01")
    for file in (farm_year.herd_records(), farm_year.site_records()):
        office.upload(staff, file)
        staff.press("Confirm and import")
        staff.wait()
    office.upload(staff, farm_year.flare_log())
    staff.choose("It measures the gas at", "Flare")
    staff.submit({"corrected to 20 °C": True, "Dry: it has been": True}, "Continue")
    staff.wait()
    staff.press("Confirm and import")
    staff.wait()


def go_back(staff):
    staff.wait()
    staff.follow(WAY_BACK)


def test_staff_clear_what_blocks_a_period_and_the_manager_signs_it(
    page_for, make_user, assert_accessible, monkeypatch
):
    skip_typesetting_drafts(monkeypatch)
    officer, signer = make_user("staff"), make_user("manager", first_name="Programme", last_name="Manager")
    include_two_piggeries(officer, signer)
    staff, manager = (Desk(page_for(user), assert_accessible) for user in (officer, signer))
    monitor_a_year(staff)

    staff.menu("Reports")
    staff.follow("Add a monitoring period")
    staff.submit({"First day": "2025-01-01", "Last day": "2025-12-31"}, "Save and prepare the draft")
    staff.wait()
    staff.follow("See what signing needs")
    staff.sees("Not ready to sign")

    staff.follow("Put it right")
    office.name_the_manager(staff)
    go_back(staff)

    for visit in ({"Inspected on": "2025-09-10"}, {"Inspected on": "2026-01-12", "Makes up": "2025-12-31"}):
        staff.follow("Enter an inspection")
        staff.choose("Matches the design", "Yes")
        staff.choose("Equipment list checked", "Yes")
        staff.submit({**visit, "Inspected by": "Programme officer", "Evidence": evidence("visit.pdf")})
        go_back(staff)

    for printed in (0.29, 0.3):
        staff.follow("Confirm it")
        staff.submit({"The value that you read": printed, "Printed table and page": "Table 10A-7"}, "Confirm")
        go_back(staff)

    staff.sees("F2-001 is not yet calibrated for 01/07/2025 to 31/12/2025")
    staff.follow("Enter them")
    staff.follow("Gas flow to a combustion device")
    office.calibrate(staff, "2025-09-01")
    staff.sees("01/07/2025 to 01/09/2025")
    go_back(staff)

    accepted = []
    while "Open the data check" in staff.text():
        staff.follow("Open the data check")
        accepted.append(staff.page.get_by_role("heading", level=1).inner_text())
        reason = "The inspection confirmed these figures."
        staff.submit({"Why the figures can stand": reason, "Evidence": evidence("visit.pdf")}, "Accept")
        go_back(staff)
    assert "An instrument was calibrated late" in accepted
    assert "Design values stand in for figures that were not recorded" in accepted

    staff.press("Prepare again")
    staff.wait()
    staff.follow("See what signing needs")
    staff.sees("Ready to sign")
    assert "Read and sign" not in staff.text()

    manager.menu("Reports")
    manager.follow("01/01/2025 to 31/12/2025")
    manager.follow("See what signing needs")
    manager.follow("Read and sign")
    manager.submit({"I have read this draft": True}, "Sign")
    manager.wait()
    report = office.words_of(manager.download("PDF"))
    assert "Signed by Programme Manager" in report
    # The log holds 247,292 m³ of methane, and the 42,857 m³ of 1 July to 1 September lose 2%:
    # (247,292 − 857.1) × 0.00067 × 21 × 90% − 14.53 MWh × 0.9644 × 1.2 = 3,103.8
    assert "Reductions claimed 3,103 tCO" in report

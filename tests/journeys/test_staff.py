"""From an empty installation to an included CPA with its design document, its manual and an operator."""

from poa.people.first_run import first_run_link
from tests.journeys import office
from tests.journeys.office import Desk, words_of
from tests.journeys.piggeries import assert_is_as_designed


def test_a_newcomer_takes_a_farm_from_screening_to_its_first_operator(page_for, assert_accessible):
    manager = Desk(page_for(), assert_accessible)
    office.set_up_the_programme(manager, first_run_link())
    manager.sees("Getting started")

    manager.page.get_by_text("Manage", exact=True).press("Enter")
    manager.follow("People", exact=True)
    manager.follow("Invite someone")
    manager.submit({"Username": "officer", "Role": "Staff"}, "Invite")
    staff = Desk(page_for(), assert_accessible)
    office.accept_invitation(staff, office.link_shown(manager))

    office.screen_a_piggery(staff)
    # 21 × 0.00067 × 0.94 × 78% × 0.29 m³/kg × 8,000 head × 0.3 kg × 365 days
    staff.sees("2,620.7 tCO₂e a year")
    office.design_two_farms(staff)
    staff.sees("The design is complete")
    office.include(staff, manager)
    manager.sees("15/12/2024")
    assert_is_as_designed()

    office.issue_the_design_document(staff)
    staff.sees("The latest issued version is up to date")
    document = words_of(staff.download("PDF"))
    assert all(phrase in document for phrase in ("Morula Piggery", "Kgale Piggery", "kgotla", "15/12/2024"))

    staff.next_step("Name the manager")
    office.name_the_manager(staff)
    staff.next_step("Add the instruments")
    office.add_instrument(staff, "F1-001", 12, "2024-12-01")
    staff.next_step("Issue the manual")
    staff.press("Issue version 1")
    staff.wait()
    assert "F1-001" in words_of(staff.download("Version 1"))

    staff.next_step("Invite an operator")
    staff.submit({"Username": "kgale"}, "Invite")
    operator = Desk(page_for(width=360))
    office.accept_invitation(operator, office.link_shown(staff))
    operator.sees("Kgale Piggery")
    assert "Morula Piggery" not in operator.text()

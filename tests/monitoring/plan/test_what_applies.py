"""The manual and the duties speak only of what the design has."""

from datetime import date

import pytest

from cpas.design.calendar import whole_year
from cpas.design.models import Transport
from cpas.design.services import save_item
from monitoring.plan.duties import Status, duties
from monitoring.plan.manual.document import manual_document
from monitoring.plan.models import Application, CorrectiveAction, DataAudit
from monitoring.plan.services import add_entry
from tests.abattoirs import make_abattoir
from tests.designs import make_cpa, make_site, record_months

pytestmark = pytest.mark.usefixtures("programme")


def residue_duty(site):
    return next(duty for duty in duties(site.cpa, whole_year(2025)) if duty.key == "residue")


def test_an_abattoir_that_dumps_its_sludge_is_not_told_to_spread_it(staff):
    site = make_abattoir(staff, stream={"sludge_site": "shallow_dump"})
    said = repr(manual_document(site.cpa, 1))
    assert "Taken to" in said and "Spread it thinly" not in said
    assert "Weather station" in said and "your own readings" not in said
    assert residue_duty(site).status == Status.NOT_NEEDED

    spread = {"site": site, "land": "North field", "method": "By tanker", "aerobic": True}
    add_entry(staff, Application(cpa=site.cpa, day=date(2025, 3, 1), **spread))
    assert residue_duty(site).is_unmet


def test_the_manual_asks_for_all_that_the_plan_relies_on(staff):
    said = repr(manual_document(make_site(staff, make_cpa(staff, methodology="ACM0010 v04")).cpa, 1))
    # A spread of 20% needs 13 samples: t(12) × 0.2 / √13 = 9.9%, and t(11) × 0.2 / √12 = 10.4%.
    for words in (
        "flame, temperature and gas flow",
        "Hours the engine or boiler ran",
        "never dried",
        "least 13",
    ):
        assert words in said


def test_digestate_that_left_by_truck_needs_a_batch_in_that_month(staff):
    site = make_site(staff)
    trucks = {"per_year": 600, "most_per_month": 60, "truck_tonnes": 10, "km": 5, "kg_co2_per_km": 1}
    save_item(staff, Transport(site=site, cargo="residue", **trucks))
    record_months(staff, site, months=[2, 3], residue_trucked_tonnes=50)
    spread = {"cpa": site.cpa, "site": site, "land": "North field", "method": "By tanker", "aerobic": True}
    add_entry(staff, Application(day=date(2025, 3, 1), **spread))
    (shortfall,) = residue_duty(site).shortfalls
    assert "Feb" in shortfall and "Mar" not in shortfall
    add_entry(staff, Application(day=date(2025, 2, 28), **spread))
    assert residue_duty(site).status == Status.MET and "in 2 of the 12 months" in residue_duty(site).summary


def test_an_audit_is_reported_with_what_it_found(staff):
    cpa, covered = make_site(staff).cpa, {"covers_from": date(2025, 1, 1), "covers_to": date(2025, 5, 31)}
    found = {"auditor": "Data officer", "complies": False, "notes": "Two sale notes are missing."}
    add_entry(staff, DataAudit(cpa=cpa, day=date(2025, 6, 20), **covered, **found))
    summary = next(duty.summary for duty in duties(cpa, whole_year(2025)) if duty.key == "audits")
    assert summary.endswith("of 01/01/2025 to 31/05/2025: a fault was found. Two sale notes are missing.")

    def actions():
        return next(duty for duty in duties(cpa, whole_year(2025)) if duty.key == "actions")

    assert actions().shortfalls == ("No action follows the fault that the audit of 20/06/2025 found.",)
    add_entry(staff, CorrectiveAction(cpa=cpa, day=date(2025, 6, 21), problem="Find the sale notes."))
    assert "No action follows" not in " ".join(actions().shortfalls)

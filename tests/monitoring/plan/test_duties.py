from datetime import date, timedelta

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from cpas.design.calendar import Span, whole_year
from monitoring.plan import models
from monitoring.plan.duties import Status, duties, uninspected_farms
from monitoring.plan.intervals import audit_windows
from monitoring.plan.people import responsible_manager
from monitoring.plan.services import close_action, withdraw
from tests.designs import make_cpa, make_farm, make_herd, make_site, record_months

YEAR = whole_year(2025)
BEFORE = date(2023, 12, 1)
VISIT = {"inspector": "Field officer", "as_designed": True, "equipment_checked": True}
COURSE = {"trainer": "Trainer", "monitoring": True, "safety": True}


def duty(site, key, span=YEAR):
    return next(duty for duty in duties(site.cpa, span) if duty.key == key)


def audit(enter, day, start, end):
    enter(models.DataAudit, day, auditor="Auditor", covers_from=start, covers_to=end, complies=True)


def test_with_empty_registers_only_what_the_design_itself_shows_is_met(site):
    met = {duty.key for duty in duties(site.cpa, YEAR) if duty.status == Status.MET}
    assert met == {"identity", "retention", "actions"}


def test_a_year_in_which_everything_was_done(site, farm, enter, staff, manager):
    site.cpa.status, site.cpa.included_on = "included", BEFORE
    record_months(staff, site)
    enter(models.OutsideManual, BEFORE, title="Manual", files=[SimpleUploadedFile("manual.pdf", b"%PDF")])
    for role in models.Appointment.Role:
        enter(models.Appointment, BEFORE, role=role, person=manager)
    for person in (staff, manager):
        enter(models.Training, BEFORE, person=person, **COURSE)
    enter(models.Inspection, farm=farm, files=[SimpleUploadedFile("visit.pdf", b"%PDF")], **VISIT)
    audit(enter, date(2025, 6, 30), date(2025, 1, 1), date(2025, 5, 31))
    audit(enter, date(2025, 7, 1), date(2025, 6, 1), date(2025, 6, 30))
    enter(models.HardCopy, YEAR.end, farm=farm, covers_from=YEAR.start, covers_to=YEAR.end, kept_at="Office")
    for year in (2024, 2025):
        flare = site.burners.get(name="Flare")
        enter(models.FlareService, date(year, 6, 1), burner=flare, work="Cleaned", done_by="Fitter")
    enter(models.Application, site=site, land="North", method="Tanker", aerobic=True)
    checks = {"values_checked": True, "layout_checked": True, "regulations_checked": True}
    enter(models.Review, year=2025, reviewer="Analyst", outcome="No change", **checks)

    others = {duty.key: duty.status for duty in duties(site.cpa, YEAR) if duty.status != Status.MET}
    assert others == {"genetics": Status.NOT_NEEDED}
    assert duty(site, "records").summary.startswith("Monthly records received: 24 of the 24 due (one a")
    assert [file.name for file in duty(site, "inspections").evidence[0].files] == ["visit.pdf"]


def test_each_farm_needs_its_own_inspection_in_the_period(site, farm, enter, staff):
    second = make_farm(staff, site, "Second farm")
    make_site(staff, site.cpa, "Later digester", starts_on=date(2026, 1, 1))
    visit = enter(models.Inspection, farm=farm, **VISIT)
    enter(models.Inspection, date(2024, 12, 31), farm=second, **VISIT)
    assert uninspected_farms(site.cpa, YEAR) == [second]

    enter(models.Inspection, date(2026, 1, 15), farm=second, makes_up_for=YEAR.end, **VISIT)
    assert duty(site, "inspections").status == Status.LATE
    assert second in uninspected_farms(site.cpa, whole_year(2026))
    withdraw(staff, visit, "Never took place")
    assert uninspected_farms(site.cpa, YEAR) == [farm]


def test_two_audits_in_one_half_do_not_cover_the_other(site, enter):
    audit(enter, date(2025, 2, 1), date(2025, 1, 1), date(2025, 1, 31))
    audit(enter, date(2025, 6, 1), date(2025, 2, 1), date(2025, 5, 31))
    assert duty(site, "audits").shortfalls == ("No audit from 01/07/2025 to 31/12/2025.",)
    audit(enter, date(2026, 1, 5), date(2025, 6, 1), date(2025, 12, 31))
    assert duty(site, "audits").status == Status.LATE


def test_audit_windows_follow_the_programme_and_skip_a_stub(programme, staff):
    cpa = make_cpa(staff, crediting_start=date(2024, 6, 15))
    assert next(audit_windows(cpa, 2)) == Span(date(2024, 7, 1), date(2024, 12, 31))
    assert [window.start.month for window in audit_windows(cpa, 4) if window.start.year == 2025] == [
        1,
        4,
        7,
        10,
    ]


def test_entering_records_before_training_is_flagged(site, enter, staff, monkeypatch):
    with monkeypatch.context() as earlier:
        then = timezone.now() - timedelta(10)
        earlier.setattr(timezone, "now", lambda: then)
        record_months(staff, site, months=[1])
    assert duty(site, "training").status == Status.NOT_MET
    enter(models.Training, timezone.localdate(), person=staff, **COURSE | {"safety": False})
    assert duty(site, "training").status == Status.LATE
    assert duty(site, "safety").status == Status.NOT_MET
    enter(models.Training, BEFORE, cpa=make_cpa(staff, "CPA-002"), person=staff, **COURSE)
    assert (duty(site, "training").status, duty(site, "safety").status) == (Status.MET, Status.MET)


def test_the_last_manager_named_is_responsible_while_they_can_sign(site, enter, manager, make_user):
    successor = make_user("manager", "successor")
    enter(models.Appointment, date(2025, 6, 1), role="responsible", person=successor)
    enter(models.Appointment, BEFORE, role="responsible", person=manager)
    assert responsible_manager(site.cpa) == successor
    assert responsible_manager(site.cpa, date(2025, 5, 31)) == manager
    successor.is_active = False
    successor.save()
    assert responsible_manager(site.cpa) is None
    assert duty(site, "responsible_manager").is_unmet


def test_gaps_in_records_and_paper_are_named(site, farm, enter, staff):
    record_months(staff, site, months=range(1, 12))
    assert "Morula digester has no record for Dec 2025." in duty(site, "records").shortfalls
    for start, end in ((date(2025, 1, 1), date(2025, 3, 15)), (date(2025, 3, 17), YEAR.end)):
        enter(models.HardCopy, YEAR.end, farm=farm, covers_from=start, covers_to=end, kept_at="Office")
    assert duty(site, "hard_copies").shortfalls == ("Nothing from Morula Dairy for Mar 2025.",)


def test_an_overdue_action_a_late_service_and_pooled_residue_count_against_the_plan(site, enter, staff):
    action = enter(models.CorrectiveAction, problem="Leak", owner=staff, due_on=date(2025, 4, 1))
    assert duty(site, "actions").is_unmet
    close_action(staff, action, date(2025, 4, 2), "Patched")
    assert duty(site, "actions").status == Status.LATE
    enter(models.FlareService, burner=site.burners.get(name="Flare"), work="Cleaned", done_by="Fitter")
    assert duty(site, "flares").shortfalls == (
        "Flare at Morula digester was due on 31/12/2024 and serviced on 01/03/2025.",
    )
    enter(models.Application, site=site, land="Pit", method="Tipped", aerobic=False, notes="Left a month")
    assert duty(site, "residue").is_unmet


def test_developed_country_defaults_need_their_conditions_shown_each_year(site, farm, enter, staff):
    herd = make_herd(staff, farm, "Holsteins", region="western_europe")
    shown = {"herd": herd, "year": 2025, "origin": "Holstein", "annex_one": True, "weights": True}
    assert duty(site, "genetics").shortfalls == ("Holsteins at Morula Dairy has no record for 2025.",)
    enter(models.BreedingRecord, rations=False, **shown)
    assert duty(site, "genetics").is_unmet
    enter(models.BreedingRecord, date(2025, 4, 1), rations=True, **shown)
    assert duty(site, "genetics").status == Status.MET
    assert duty(site, "genetics", whole_year(2024)).is_unmet

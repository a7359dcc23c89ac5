"""What the monitoring plan asks people to do, entered in its registers."""

from datetime import date, timedelta
from typing import Any

from cpas.design.calendar import Span, whole_month
from cpas.design.models import Herd, Site
from monitoring.demo.cast import Cast, paper
from monitoring.demo.designs import DAIRY_CPA
from monitoring.demo.figures import dice
from monitoring.plan import models
from monitoring.plan.services import add_entry, close_action


def keep_registers(cast: Cast, site: Site) -> None:
    cpa, timeline = site.cpa, cast.timeline
    start, farms = cpa.crediting_start, list(site.farms.all())
    mislaid = timeline.mislaid if cpa.reference == DAIRY_CPA else []

    def enter(model: Any, day: date, **fields: Any) -> None:
        add_entry(cast.staff, model(cpa=cpa, day=day, **fields))

    first_manual = models.OutsideManual(
        cpa=cpa, day=start - timedelta(days=45), title="First manual, on paper"
    )
    add_entry(
        cast.staff, first_manual, [paper(f"First manual of {site}", "How to run the plant and read it.")]
    )
    on_site: dict[str, Any] = {"person": cast.operator}
    if not cast.operator.farms.filter(site=site).exists():
        on_site = {"name": "Site foreman"}
        course = {"trainer": "Trainer", "monitoring": True, "safety": True}
        enter(models.Training, start - timedelta(days=40), **on_site, **course)
    for role in models.Appointment.Role:
        office = {"person": cast.staff if role == "reporting" else cast.manager}
        who = on_site if role in ("operation", "monitoring") else office
        enter(models.Appointment, start - timedelta(days=45), role=role, **who)
    for day in timeline.each_year(start, 9, 16):
        for farm in farms:
            visit = models.Inspection(
                cpa=cpa,
                day=day,
                farm=farm,
                inspector="Field officer",
                as_designed=True,
                equipment_checked=True,
            )
            notes = paper(f"Inspection of {farm} on {day}", "The plant and its meters are as designed.")
            add_entry(cast.staff, visit, [notes])
    for month, day_of_month in ((6, 20), (12, 10)):
        for day in timeline.each_year(start, month, day_of_month):
            last = day.replace(day=1) - timedelta(days=1)
            first = max(start, (last - timedelta(days=170)).replace(day=1))
            lacks = [first <= month <= last for month in mislaid]
            enter(
                models.DataAudit,
                day,
                auditor="Data officer",
                covers_from=first,
                covers_to=last,
                complies=not any(lacks),
                notes="Compared the records with the logbooks, sales receipts, weigh slips and invoices."
                + f" Those sent agree, but {sum(lacks)} months have not been sent." * any(lacks),
            )
    flare = site.burners.get(name="Flare")
    for day in timeline.each_year(start - timedelta(days=90), 11, 5):
        enter(
            models.FlareService, day, burner=flare, work="Cleaned the burner and igniter.", done_by="Fitter"
        )
    way = "channel and tanker" if site.transport.filter(cargo="residue").exists() else "channel"
    spread = {"land": "North field", "method": f"Daily through the month, thinly, by {way}", "aerobic": True}
    for days in Span(start, timeline.today).months() if cpa.rules.uses("herds") else ():
        if days == whole_month(days.start):
            enter(models.Application, days.end, site=site, kg=_digestate_kg(site, days), **spread)
    for day in timeline.each_year(start.replace(year=start.year + 1), 1, 20):
        year = {"covers_from": date(day.year - 1, 1, 1), "covers_to": date(day.year - 1, 12, 31)}
        if mislaid and mislaid[0].year == day.year - 1:
            year["covers_to"] = mislaid[0] - timedelta(days=1)
        for farm in farms:
            enter(models.HardCopy, day, farm=farm, kept_at="Programme office", **year)
    for day in timeline.each_year(start, 12, 1):
        checked = {"values_checked": True, "layout_checked": True, "regulations_checked": True}
        enter(
            models.Review, day, year=day.year, reviewer="Analyst", outcome="Nothing has changed.", **checked
        )
    for herd in Herd.objects.filter(farm__site=site).exclude(region=cpa.programme.region):
        for day in timeline.each_year(start, 1, 1):
            bred = {
                "origin": "Large White, from Denmark",
                "annex_one": True,
                "rations": True,
                "weights": True,
            }
            record = models.BreedingRecord(cpa=cpa, day=day, herd=herd, year=day.year, **bred)
            add_entry(
                cast.staff, record, [paper(f"Pedigree and rations of {herd} in {day.year}", "As recorded.")]
            )


def _digestate_kg(site: Site, month: Span) -> float:
    """What passes through the digester, at a tonne to the cubic metre."""
    assert site.digester_m3 and site.retention_days
    tonnes = site.digester_m3 / site.retention_days * month.days
    return 1000 * round(tonnes * dice(site, month.start, "digestate").uniform(0.96, 1.02))


def train_and_correct(cast: Cast, dairy: Site) -> None:
    """One course serves every CPA. One of the dairy's problems has been put right, and one has not."""
    cpa, farm, today = dairy.cpa, dairy.farms.get(), cast.timeline.today
    day = cpa.crediting_start - timedelta(days=40)
    for person in (cast.manager, cast.staff, cast.operator):
        course = models.Training(
            cpa=cpa, day=day, person=person, trainer="Trainer", monitoring=True, safety=True
        )
        add_entry(cast.staff, course, [paper(f"Training of {person}", "Monitoring, health and safety.")])

    def raised(day: date, problem: str) -> models.CorrectiveAction:
        due = day + timedelta(days=30)
        action = models.CorrectiveAction(
            cpa=cpa, day=day, farm=farm, problem=problem, owner=cast.operator, due_on=due
        )
        return add_entry(cast.staff, action)

    power_cut = raised(
        cpa.crediting_start.replace(month=6, day=12), "The flare's logger stops in a power cut."
    )
    close_action(
        cast.operator, power_cut, power_cut.day + timedelta(days=16), "Fitted a battery to the logger."
    )
    if mislaid := cast.timeline.mislaid:
        audited = mislaid[0].replace(month=12, day=10)
        if audited <= today:
            raised(
                audited, "The audit found months that have not been sent. Find their sheets, and send them."
            )
    raised(today - timedelta(days=9), "Water collects in the gas line to the engine. Fit a drain.")

"""Duties that come with the monitored parameters, and are kept in registers instead of monthly records."""

from collections.abc import Iterator
from datetime import date

from calculations.defaults.animals import DEVELOPED
from calculations.formatting import day, listed, month
from cpas.design.calendar import Span, whole_year
from cpas.design.history import burners_for, herds_of
from monitoring.plan.activities import INSTRUCTED
from monitoring.plan.duties.outcome import Duty, Shortfall, Status, judged
from monitoring.plan.duties.scope import Scope
from monitoring.plan.intervals import next_service, yearly_deadline
from monitoring.plan.models import Application, BreedingRecord, FlareService, Review
from monitoring.records.models import current_records

SECTION = "B.7.1"
_NOT_SPREAD = "The design puts nothing on soil. Where the sludge went is given with the monitored parameters."
REVIEW_SUBJECTS = {
    "values_checked": "published values",
    "layout_checked": "layout",
    "regulations_checked": "regulations",
}


def _missed_services(
    name: str, running: Span, services: list[FlareService], scope: Scope, first: Span
) -> Iterator[Shortfall]:
    due = yearly_deadline(None, first.start)
    for service in services:
        if due < service.day and due <= running.end and service.day > running.start:
            yield Shortfall(f"{name} was due on {day(due)} and serviced on {day(service.day)}.", Status.LATE)
        due = next_service(service.day, service.next_due)
    if due <= running.end:
        yield scope.missing(f"{name} needs a service by {day(due)}.", due)
    elif not services:
        yield Shortfall(f"The first service of {name} falls due after these dates.", Status.OPEN)


def flares(scope: Scope) -> Duty:
    present = scope.present(lambda site: burners_for(site, "flare"))
    services = list(scope.entries(FlareService).order_by("day", "pk"))
    by_flare: dict[int, list[FlareService]] = {}
    for service in services:
        by_flare.setdefault(service.burner_id, []).append(service)
    lives = scope.present(lambda site: burners_for(site, "flare"), during=scope.cpa.monitored_span)
    shortfalls: list[Shortfall] = []
    for flare_id, flare in present.items():
        name = f"{flare.item.name} at {flare.item.site.name}"
        shortfalls += _missed_services(
            name, flare.span, by_flare.get(flare_id, []), scope, lives[flare_id].span
        )
    inside = [service for service in services if scope.span.start <= service.day <= scope.span.end]
    return judged(
        "flares",
        "Flares are maintained regularly.",
        f"Flares: {len(present)}. Services in these dates: {len(inside)}.",
        shortfalls,
        inside,
        register="flares",
        section=SECTION,
        applies=bool(present),
    )


def residue(scope: Scope) -> Duty:
    batches = list(scope.entries(Application).filter(day__range=scope.span))
    recorded, activity = {batch.site_id for batch in batches}, INSTRUCTED.main(scope.cpa.rules)
    spreading = scope.present(lambda site: [site] if activity.spreads_on_soil(site) else [])
    shortfalls = [
        scope.missing(f"Nothing shows what became of the digestate from {site.item.name}.", scope.span.end)
        for site_id, site in spreading.items()
        if site_id not in recorded
    ]
    shortfalls += _hauls_without_a_batch(
        scope, [site_id for site_id in spreading if site_id in recorded], batches
    )
    measured = scope.present(lambda site: [site] if site.land_measured else [])
    for batch in batches:
        if not batch.aerobic:
            shortfalls.append(Shortfall(f"{batch}: not left open to the air."))
        stretches = measured[batch.site_id].stretches if batch.site_id in measured else []
        if None in (batch.kg, batch.nitrogen_percent) and any(a <= batch.day <= b for a, b in stretches):
            shortfalls.append(Shortfall(f"{batch}: its mass or nitrogen is missing."))
        if batch.site_id in scope.sites and batch.site_id not in spreading:
            shortfalls.append(Shortfall(f"{batch}: the design puts nothing on soil."))
    aerobic = sum(batch.aerobic for batch in batches)
    spread = f"Entries that show spreading open to the air: {aerobic} of {len(batches)}."
    months, with_a_batch = (
        len(list(scope.span.months())),
        len({batch.day.replace(day=1) for batch in batches}),
    )
    if with_a_batch < months:
        spread += (
            f" They fall in {with_a_batch} of the {months} months, and the register does not show how the "
            "digestate was kept in between."
        )
    return judged(
        "residue",
        "The digestate is put on soil in a way that makes no methane.",
        spread if batches else _NOT_SPREAD * bool(scope.sites and not spreading),
        shortfalls,
        batches,
        register="residue",
        section=SECTION,
        applies=bool(spreading),
    )


def _hauls_without_a_batch(
    scope: Scope, site_ids: list[int], batches: list[Application]
) -> Iterator[Shortfall]:
    hauling = [pk for pk in site_ids if any(leg.cargo == "residue" for leg in scope.sites[pk].item.transport)]
    if not hauling:
        return
    spread = {(batch.site_id, batch.day.replace(day=1)) for batch in batches}
    records = current_records().filter(site__in=hauling, herd=None, month__range=scope.span)
    open_months: dict[int, list[date]] = {}
    for site_id, first, values in records.order_by("month").values_list("site", "month", "values"):
        if values.get("residue_trucked_tonnes") and (site_id, first) not in spread:
            open_months.setdefault(site_id, []).append(first)
    for site_id, months in open_months.items():
        name, when = scope.sites[site_id].item.name, listed(map(month, months))
        yield scope.missing(
            f"Digestate left {name} by truck in {when}, with no batch recorded.", scope.span.end
        )


def genetics(scope: Scope) -> Duty:
    herds = scope.present(lambda site: [herd for herd in herds_of(site) if herd.region in DEVELOPED])
    entries = scope.entries(BreedingRecord).filter(year__range=(scope.span.start.year, scope.span.end.year))
    records = list(entries.order_by("day", "pk"))
    latest = {(record.herd_id, record.year): record for record in records}
    shortfalls = []
    for herd_id, herd in herds.items():
        name = f"{herd.item.name} at {herd.item.farm.name}"
        for year in sorted({part.start.year for part in herd.months()}):
            if (record := latest.get((herd_id, year))) is None:
                shortfalls.append(scope.missing(f"{name} has no record for {year}.", whole_year(year).end))
            elif not record.supports_defaults:
                shortfalls.append(
                    Shortfall(f"{name} did not meet the conditions in {year}. Change its defaults.")
                )
    names = ", ".join(herd.item.name for herd in herds.values())
    return judged(
        "genetics",
        "Herds that use a developed country's defaults show their genetics and feed rations each year.",
        f"This concerns {names}." if herds else "No herd uses such defaults.",
        shortfalls,
        records,
        register="genetics",
        section=SECTION,
        applies=bool(herds),
    )


def unreviewed(reviews_of_year: list[Review]) -> list[str]:
    return [
        subject
        for name, subject in REVIEW_SUBJECTS.items()
        if not any(getattr(review, name) for review in reviews_of_year)
    ]


def reviews(scope: Scope) -> Duty:
    years = [part.start.year for part in scope.span.overlap(scope.cpa.monitored_span).years()]
    made = list(scope.entries(Review).filter(year__in=years))
    shortfalls = [
        scope.missing(f"Not reviewed for {year}: {', '.join(subjects)}.", whole_year(year).end)
        for year in years
        if (subjects := unreviewed([review for review in made if review.year == year]))
    ]
    return judged(
        "reviews",
        "Published values, the layout and the regulations are reviewed each year.",
        f"Years reviewed in full: {len(years) - len(shortfalls)} of {len(years)}.",
        shortfalls,
        made,
        register="reviews",
        section=SECTION,
        applies=bool(years),
    )

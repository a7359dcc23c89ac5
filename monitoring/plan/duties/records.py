"""The duties to identify the CPA, and to send and keep its data."""

from collections.abc import Iterable
from datetime import date, timedelta

from calculations.formatting import day, month
from cpas.design.calendar import ONE_DAY, Span, whole_month
from cpas.design.history import herds_of
from monitoring.plan.duties.outcome import Duty, Shortfall, judged
from monitoring.plan.duties.scope import Presence, Scope
from monitoring.plan.intervals import audit_windows
from monitoring.plan.models import HardCopy
from monitoring.records.models import current_records


def identity(scope: Scope) -> Duty:
    return judged(
        "identity",
        "The CPA has a unique id, and its location has coordinates.",
        f"Its id is {scope.cpa.reference}. {scope.places} with coordinates: {len(scope.farms)}.",
        [] if scope.farms else [scope.missing(f"It has no {scope.place} in these dates.", scope.span.end)],
    )


def design(scope: Scope) -> Duty:
    cpa = scope.cpa
    unfixed = scope.missing(
        "The CPA is not included, so its design is not fixed.", cpa.crediting_start - ONE_DAY
    )
    return judged(
        "design",
        "The data needed for the baseline and the reductions are laid down in the CPA's design.",
        f"Fixed at inclusion on {day(cpa.included_on)}, under {cpa.methodology}." if cpa.is_frozen else "",
        [] if cpa.is_frozen else [unfixed],
    )


def retention(scope: Scope) -> Duty:
    return judged(
        "retention",
        f"Data and reports are kept until {scope.cpa.rules.retention_years} years after crediting ends.",
        f"They must be kept until {day(scope.cpa.retained_until)}. Kraal deletes no record, file or report.",
    )


def _months(months: Iterable[date]) -> str:
    names = [month(first_day) for first_day in sorted(set(months))]
    return ", ".join(names) if len(names) <= 4 else f"{len(names)} months between {names[0]} and {names[-1]}"


def soft_copies(scope: Scope) -> Duty:
    allowed = timedelta(scope.cpa.programme.records_due_days)
    records = current_records().filter(
        site__cpa=scope.cpa, month__range=(scope.span.start.replace(day=1), scope.span.end)
    )
    received = set(records.exclude(values={}).values_list("site", "herd", "month"))
    in_part = {
        (record.site_id, record.herd_id, record.month): record
        for record in records.exclude(days={}).defer("origins")
    }
    keepers: list[tuple[Presence, str, int, int | None]] = [
        (site, site.item.name, site_id, None) for site_id, site in scope.sites.items()
    ]
    keepers += [
        (herd, f"{herd.item.name} at {herd.item.farm.name}", herd.item.farm.site_id, herd_id)
        for herd_id, herd in scope.present(herds_of).items()
    ]
    shortfalls, expected, lacking = [], 0, 0
    for presence, name, site_id, herd_id in keepers:
        months = {whole_month(part.start) for part in presence.months()}
        due = [month.start for month in months if month.end + allowed < scope.today]
        if absent := [span for span in due if (site_id, herd_id, span) not in received]:
            shortfalls.append(Shortfall(f"{name} has no record for {_months(absent)}."))
        short = [
            first
            for first in due
            if (record := in_part.get((site_id, herd_id, first)))
            and record.lacks_days(whole_month(first).overlap(presence.span))
        ]
        if short:
            shortfalls.append(Shortfall(f"{name} has records for only part of {_months(short)}."))
        expected, lacking = expected + len(due), lacking + len(absent) + len(short)
    if (last_due := whole_month(scope.span.end).end + allowed) >= scope.today and keepers:
        shortfalls.append(scope.missing(f"The last month's records are due on {day(last_due)}.", last_due))
    return judged(
        "records",
        "Each month's record is sent to the managing entity.",
        f"Monthly records received: {expected - lacking:,} of the {expected:,} due (one a month for each "
        f"digester{' and herd' * (len(keepers) > len(scope.sites))}).",
        shortfalls,
        applies=bool(keepers),
    )


def _is_covered(part: Span, copies: list[HardCopy]) -> bool:
    reached = part.start
    for copy in copies:
        if copy.covers_from <= reached <= copy.covers_to:
            reached = copy.covers_to + ONE_DAY
    return reached > part.end


def hard_copies(scope: Scope) -> Duty:
    """Paper is due by the end of the audit window that follows, when the auditor needs it."""
    entries = scope.entries(HardCopy).filter(covers_from__lte=scope.span.end, covers_to__gte=scope.span.start)
    copies = list(entries.order_by("covers_from"))
    by_farm: dict[int, list[HardCopy]] = {}
    for copy in copies:
        by_farm.setdefault(copy.farm_id, []).append(copy)
    ends = [window.end for window in audit_windows(scope.cpa, scope.cpa.programme.audits_per_year)]
    shortfalls = []
    for farm_id, farm in scope.farms.items():
        if absent := [part for part in farm.months() if not _is_covered(part, by_farm.get(farm_id, []))]:
            deadline = next((end for end in ends if end > absent[0].end), absent[0].end)
            months = _months(part.start.replace(day=1) for part in absent)
            shortfalls.append(scope.missing(f"Nothing from {farm.item.name} for {months}.", deadline))
    return judged(
        "hard_copies",
        "The paper records reach the managing entity too.",
        f"{scope.places} whose paper is complete: {len(scope.farms) - len(shortfalls)} of {len(scope.farms)}.",
        shortfalls,
        copies,
        register="copies",
        applies=bool(scope.farms),
    )

"""Whether a draft or a signed version still says what the data says."""

from collections.abc import Iterator
from typing import NamedTuple

from django.urls import reverse

from calculations import ENGINE_VERSION
from calculations.formatting import tonnes
from monitoring.periods.models import Period
from monitoring.reports.carrying import brought_forward, is_same
from monitoring.reports.collecting import collect, site_years
from monitoring.reports.snapshot import Snapshot, differing_parts
from monitoring.results.models import Result
from monitoring.results.services import is_current


class Notice(NamedTuple):
    text: str
    url: str


def results_of(snapshot: Snapshot) -> list[Result]:
    rows = Result.objects.select_related("site__cpa__programme").defer("packed_case", "packed_trace")
    found = rows.in_bulk([each.id for each in snapshot.results])
    return [found[each.id] for each in snapshot.results]


def moved_figures(period: Period, snapshot: Snapshot, results: list[Result]) -> Iterator[Notice]:
    """Changes that may move tonnes."""
    page, coverages = period.get_absolute_url(), period.covered()
    parts = {cpa.id: cpa for cpa in snapshot.cpas}
    days = {
        each.cpa_id: each.span if period.signed_at else period.span.overlap(each.cpa.credited_span)
        for each in coverages
    }
    if period.span != snapshot.span or days != {key: part.span for key, part in parts.items()}:
        yield Notice("The period's dates or CPAs have changed.", page)
        return
    if snapshot.engine_version != ENGINE_VERSION:
        yield Notice(f"The engine is now version {ENGINE_VERSION}, not {snapshot.engine_version}.", page)
        return
    reported = {(each.site, each.span): each for each in results}
    wanted = {each for coverage in coverages for each in site_years(coverage)}
    moved = wanted ^ reported.keys() | {
        key for key in wanted & reported.keys() if not is_current(reported[key])
    }
    for name, site_id, year in sorted({(site.name, site.pk, span.start.year) for site, span in moved}):
        yield Notice(
            f"The data or design of {name} for {year} has changed.", reverse("results:site", args=[site_id])
        )
    for coverage in coverages:
        was, now = parts[coverage.cpa_id].brought_forward, brought_forward(coverage)
        if not is_same(was, now):
            text = f"brings forward {tonnes(now)} tCO₂e of negative reductions, not {tonnes(was)}"
            yield Notice(f"{coverage.cpa.reference} now {text}.", page)


def moved_on(period: Period, snapshot: Snapshot, results: list[Result]) -> list[Notice]:
    """Any change to what a draft says."""
    if figures := list(moved_figures(period, snapshot, results)):
        return figures
    now, page = collect(period, snapshot.version, results), period.get_absolute_url()
    parts = {cpa.id: cpa for cpa in snapshot.cpas}
    changed = [
        f"{part} ({cpa.reference})" for cpa in now.cpas for part in differing_parts(cpa, parts[cpa.id])
    ]
    if now.programme != snapshot.programme:
        changed.append("the programme's settings")
    if now.evidence != snapshot.evidence and not changed:
        changed.append("the evidence")
    return [Notice(f"There is a change to {each}.", page) for each in changed]

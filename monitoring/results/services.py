"""Asking for results, and working them out."""

import hashlib
import json
from collections.abc import Iterable
from datetime import date

import orjson
from django.db import transaction
from django.db.models import F, Max, Min
from pydantic import TypeAdapter

from calculations import ENGINE_VERSION
from calculations.case.quantities import UNCONFIRMED
from calculations.expressions.collector import collector_paused
from calculations.formatting import day
from calculations.formatting import span as span_text
from calculations.refusal import Refusal
from cpas.design.calendar import Span, whole_month, whole_year
from cpas.design.models import CPA, Site
from cpas.design.services import lock_sites
from monitoring.assembly.assemble import Assembly, assemble
from monitoring.assembly.dossier import Dossier
from monitoring.assembly.month_results import MonthResult
from monitoring.records.models import current_records
from monitoring.results.gathering import gather, share_inputs
from monitoring.results.models import Result, SiteYear, packed
from monitoring.results.storing import WorkedYear, store_results, store_years
from poa.jobs.services import enqueue_many

RECOMPUTE = "results.recompute"
RECOMPUTE_SITE = "results.recompute_site"

_MONTHS = TypeAdapter(list[MonthResult])


@transaction.atomic
def request_results(site: Site, years: Iterable[int] | None = None) -> None:
    """Call it in the transaction that changes a site's inputs in these years (None: in any year)."""
    lock_sites([site.pk])
    reported = current_records().filter(site=site).aggregate(first=Min("month"), last=Max("month"))
    if reported["first"] is None:
        return
    last_day = _last_day_reported(site, reported["last"])
    wanted = None if years is None else set(years)
    known = {(row.year, row.since): row for row in site.years.all()}
    cuts = _cuts_at(site)
    touched = []
    for year in range(reported["first"].year, last_day.year + 1):
        # A first record for a later month turns the months before it from not yet reported into missing.
        parts = whole_year(year).overlap((date.min, last_day)).cut_at(cuts)
        ends = {part.start if place else date.min: part.end for place, part in enumerate(parts)}
        rows = {since: row for (own, since), row in known.items() if own == year}
        if wanted is None or year in wanted or ends != {since: row.until for since, row in rows.items()}:
            _renew(site, year, ends, rows)
            touched.append((site.pk, year))
    _queue(touched)


def _cuts_at(site: Site) -> list[date]:
    """Read afresh, under the site's lock: the caller's copy of the CPA may be older than its last entry."""
    cpa = CPA.ever.select_related("programme").get(pk=site.cpa_id)
    first, last = site.credited_span
    return [cut for cut in cpa.regimes.cuts if first < cut <= last]


def _renew(site: Site, year: int, ends: dict[date, date], rows: dict[date, SiteYear]) -> None:
    """`ends` and `rows` are by the day since which each part of the year holds."""
    if joined := [row.pk for since, row in rows.items() if since not in ends]:
        SiteYear.objects.filter(pk__in=joined).delete()
    for since, until in ends.items():
        if since in rows:
            SiteYear.objects.filter(pk=rows[since].pk).update(revision=F("revision") + 1, until=until)
        else:
            SiteYear.objects.create(site=site, year=year, since=since, until=until)


def _last_day_reported(site: Site, month: date) -> date:
    """The rest of a month that has been sent in part is not yet reported, rather than missing."""
    days = current_records().filter(site=site, herd=None, month=month).values_list("days", flat=True).first()
    ran = (days or {}).get("operating_days")
    return month.replace(day=max(ran)) if ran else whole_month(month).end


@transaction.atomic
def request_all(only_outdated: bool = False) -> int:
    """Queues every site-year, or those that another version of the engine worked out."""
    rows = SiteYear.objects.all()
    if only_outdated:
        rows = rows.filter(result__isnull=False).exclude(result__engine_version=ENGINE_VERSION)
    wanted = set(rows.values_list("site", "year"))
    sites = sorted({site for site, _ in wanted})
    lock_sites(sites)
    rows.update(revision=F("revision") + 1)
    calls = [{"key": str(site), "scope": f"site:{site}", "site_id": site} for site in sites]
    enqueue_many(RECOMPUTE_SITE, calls, background=True)
    return len(wanted)


def _queue(site_years: list[tuple[int, int]]) -> None:
    calls = [
        {"key": f"{site}:{year}", "scope": f"site:{site}", "site_id": site, "year": year}
        for site, year in site_years
    ]
    enqueue_many(RECOMPUTE, calls)


def recompute(site_id: int, year: int) -> None:
    # The revision is read before the inputs, so a result is never taken for newer than it is.
    for row in SiteYear.objects.select_related("site__cpa__programme").filter(site=site_id, year=year):
        if row.is_waiting:
            _catch_up(row.site, [row])


def recompute_site(site_id: int) -> None:
    """All its waiting years, which share one reading of their inputs, and are stored together."""
    if rows := list(SiteYear.objects.filter(site=site_id, calculated__lt=F("revision"))):
        _catch_up(Site.ever.select_related("cpa__programme").get(pk=site_id), rows)


@collector_paused()
def _catch_up(site: Site, rows: list[SiteYear]) -> None:
    share_inputs(site, Span(date(rows[0].year, 1, 1), date(rows[-1].year, 12, 31)))
    for row in rows:
        row.site = site
    store_years(site, _worked_out(rows))


def _worked_out(rows: list[SiteYear]) -> list[WorkedYear]:
    """Step by step for all the years, which is quicker than year by year: the processor keeps each step's code."""
    dossiers: dict[int, Dossier] = {}
    assemblies: dict[int, Assembly] = {}
    problems: dict[int, str] = {}
    for row in rows:
        try:
            dossiers[row.pk] = gather(row.site, _days_of(row))
        except Refusal as refusal:
            problems[row.pk] = str(refusal)
    last: Assembly | None = None
    for pk, dossier in dossiers.items():
        try:
            assemblies[pk] = last = last.varied(dossier) if last else assemble(dossier)
        except Refusal as refusal:
            problems[pk] = str(refusal)
    results = {pk: _result_of(assembly) for pk, assembly in assemblies.items()}
    return [
        WorkedYear(row, assemblies.get(row.pk), results.get(row.pk), problems.get(row.pk, "")) for row in rows
    ]


def _days_of(row: SiteYear) -> Span:
    if (span := row.span).days:
        return span
    if (until := row.site.cpa.verified_until) and row.year <= until.year:
        raise Refusal(
            f"The days up to {day(until)} were verified elsewhere. "
            "Under Reports, their period shows what these records give."
        )
    raise Refusal(
        f"These records lie outside the days that can earn credit, {span_text(*row.site.credited_span)}."
    )


def result_for(site: Site, span: Span) -> Result:
    """The current result for any days of one calendar year. Raises `Refusal` if the design is not complete."""
    return result_from(gather(site, span))


def result_from(dossier: Dossier) -> Result:
    if not (result := Result.objects.filter(digest=digest_of(dossier)).first()):
        store_results([result := _result_of(assemble(dossier))])
    return result


def is_current(result: Result) -> bool:
    """Whether today's inputs and engine give this very result. `since_signing` asks less of a signed one."""
    return digest_of(gather(result.site, result.span)) == result.digest


def keep_trace(result: Result) -> None:
    if result.packed_trace is None:
        result.packed_trace = packed(json.dumps(result.trace.dump()))
        Result.objects.filter(pk=result.pk, packed_trace=None).update(packed_trace=result.packed_trace)


def digest_of(dossier: Dossier) -> str:
    # Sorted, as databases reorder the keys of JSON.
    content = orjson.dumps(
        [dossier.framework.engine_version, dossier.essentials()], option=orjson.OPT_SORT_KEYS
    )
    return hashlib.sha256(content).hexdigest()


def _result_of(assembly: Assembly) -> Result:
    dossier, calculation, expected = assembly.dossier, assembly.calculation, assembly.expected
    own, case = expected.reductions if expected else None, orjson.dumps(assembly.case)
    months = assembly.month_results(expected)
    result = Result(
        site_id=dossier.site_id,
        start=dossier.start,
        end=dossier.end,
        engine_version=dossier.framework.engine_version,
        methodology=dossier.framework.methodology,
        digest=digest_of(dossier),
        reductions=assembly.reductions,
        estimate=assembly.estimated_in([dossier.span], expected) if dossier.registered else own,
        values=calculation.values,
        limit=calculation.outcome.limit,
        explanation=calculation.outcome.explanation,
        months=_MONTHS.dump_python(months, mode="json"),
        # Searching the text is far quicker than walking the case, and few cases hold any.
        unconfirmed=assembly.unconfirmed if UNCONFIRMED.encode() in case else [],
        packed_dossier=packed(dossier.as_json()),
        packed_case=packed(case),
    )
    result.month_results = months
    return result

"""Storing what has been worked out for a site's years, with the same few queries for one year or ten."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from cpas.design.models import Site
from monitoring.assembly.assemble import Assembly
from monitoring.assembly.month_results import MonthResult
from monitoring.assembly.months import worst
from monitoring.results.models import Result, SiteMonth, SiteYear
from monitoring.results.signals import year_calculated, years_calculated
from poa.pages.fixed_queries import FixedQuery
from poa.site.rows import Row, insert_rows

_OF_A_YEAR = [field.attname for field in SiteYear._meta.concrete_fields]


class WorkedYear(NamedTuple):
    site_year: SiteYear
    # Both are None where there is a `problem`.
    assembly: Assembly | None
    result: Result | None
    problem: str = ""


def store_years(site: Site, years: Sequence[WorkedYear]) -> None:
    """A year that a newer calculation has overtaken is left out."""
    if not _stored_together(site, years) and len(years) > 1:
        for year in years:
            _stored_together(site, [year])


@transaction.atomic
def _stored_together(site: Site, years: Sequence[WorkedYear]) -> bool:
    # A writer locks the site, and then its years in any order. To hold several beside one could deadlock.
    if len(years) > 1 and not _locked_if_free.rows_of(site.pk):
        return False
    rows = [year.site_year for year in years]
    store_results([year.result for year in years if year.result])
    locked = SiteYear.objects.select_for_update(no_key=True).filter(pk__in=[row.pk for row in rows])
    reached = dict(locked.values_list("pk", "calculated"))
    if any(reached.get(row.pk, row.revision) >= row.revision for row in rows):
        transaction.set_rollback(True)
        return False
    for row, _, result, problem in years:
        row.result, row.calculated, row.problem = result, row.revision, problem
    # They all exist, so this only updates. `bulk_update` takes several times as long.
    insert_rows(
        SiteYear, map(vars, rows), _OF_A_YEAR, unique=["id"], replace=["result_id", "calculated", "problem"]
    )
    _store_months(site, rows)
    years_calculated.send(SiteYear, site=site, years=years)
    for year in years:
        year_calculated.send(SiteYear, site_year=year.site_year, assembly=year.assembly)
    return True


@FixedQuery
def _locked_if_free(site_id: int) -> QuerySet[Any, Any]:
    free = Site.ever.select_for_update(no_key=True, skip_locked=True).filter(pk=site_id)
    return free.order_by().values_list("pk")


def store_results(results: Sequence[Result]) -> None:
    """The same inputs may have been worked out before, or by another worker just now."""
    by_digest = {result.digest: result for result in results}
    for result in results:
        # It may have one from a transaction that was rolled back.
        result.pk, result.created_at = None, timezone.now()
    insert_rows(Result, map(vars, results), unique=["digest"])
    stored = Result.objects.filter(digest__in=by_digest)
    for digest, pk, created_at, trace in stored.values_list("digest", "pk", "created_at", "packed_trace"):
        result = by_digest[digest]
        result.pk, result.created_at, result.packed_trace = pk, created_at, trace
        result._state.adding, result._state.db = False, stored.db


def _store_months(site: Site, rows: Sequence[SiteYear]) -> None:
    """Of whole years, since a regime may change in the middle of a month."""
    years, results = {row.year for row in rows}, [row.result for row in rows if row.result]
    if site.cpa.regime_changes:
        current = SiteYear.objects.filter(site=site.pk, year__in=years, calculated=F("revision"))
        others = current.exclude(pk__in=[row.pk for row in rows])
        results += Result.objects.filter(pk__in=others.values("result")).only("months")
    by_month: dict[date, list[MonthResult]] = defaultdict(list)
    for part in (part for result in results for part in result.month_results):
        by_month[part.month].append(part)
    SiteMonth.objects.filter(site=site.pk, month__year__in=years).delete()
    insert_rows(SiteMonth, (_month(site, month, parts) for month, parts in by_month.items()))


def _month(site: Site, month: date, parts: list[MonthResult]) -> Row:
    return {
        "site_id": site.pk,
        "cpa_id": site.cpa_id,
        "month": month,
        "status": (worst(*(part.status for part in parts)) if parts[1:] else parts[0].status).value,
        "reductions": math.fsum([part.reductions for part in parts]),
        "estimate": _sum_of_known([part.estimate for part in parts]),
    }


def _sum_of_known(amounts: list[float | None]) -> float | None:
    known = [amount for amount in amounts if amount is not None]
    return math.fsum(known) if known else None

"""The months for which sites owe a result, worked out quickly enough for the dashboard."""

from collections import Counter
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from django.db.models import F, Max
from django.utils import timezone

from calculations.months import month_ordinal
from cpas.design.calendar import ONE_DAY, Span, whole_month, whole_year
from cpas.design.models import CPA, Site
from monitoring.records.lateness import days_allowed
from monitoring.results.models import SiteYear
from poa.pages.fixed_queries import FixedQuery

_OF_ITS_DAYS = ("crediting_start", "crediting", "crediting_cut_on", "renewals", "closed_on", "verified_until")


class MonitoredSite(NamedTuple):
    id: int
    cpa_id: int
    is_included: bool
    span: Span


_cpas = FixedQuery(lambda: CPA.objects.order_by().values_list("pk", "included_on", *_OF_ITS_DAYS))
_sites = FixedQuery(lambda: Site.objects.order_by().values_list("pk", "cpa", "starts_on", "ends_on"))
_last_days = FixedQuery(lambda: SiteYear.objects.order_by().values_list("site").annotate(Max("until")))


def monitored_sites() -> list[MonitoredSite]:
    """Each site's `monitored_span`. Loading a thousand whole sites would take most of a page's time."""
    cpas = {pk: (included_on is not None, _monitored_span(*days)) for pk, included_on, *days in _cpas.rows()}
    found = []
    for pk, cpa_id, start, end in (site for site in _sites.rows() if site[1] in cpas):
        is_included, span = cpas[cpa_id]
        own = span.overlap((start or date.min, end or date.max)) if start or end else span
        found.append(MonitoredSite(pk, cpa_id, is_included, own))
    return found


@lru_cache(maxsize=1024)
def _monitored_span(*days: object) -> Span:
    return CPA(**dict(zip(_OF_ITS_DAYS, days, strict=True))).monitored_span


def overdue_months(year: int, today: date | None = None) -> Counter[int]:
    """By CPA, the months after each site's last record that are past their due day. No result reaches them yet.

    As for the records themselves, a site owes them once its CPA is included, or once it has sent any.
    """
    until = ((today or timezone.localdate()) - timedelta(days=days_allowed())).replace(day=1) - ONE_DAY
    due = whole_year(year).overlap((date.min, until))
    reported = dict(_last_days.rows())
    overdue: Counter[int] = Counter()
    for site in monitored_sites():
        last_day = reported.get(site.id)
        if (last_day or site.is_included) and (last_day or date.min) < due.end:
            owed = site.span.overlap(due).overlap(
                (whole_month(last_day).end + ONE_DAY if last_day else date.min, date.max)
            )
            overdue[site.cpa_id] += (
                month_ordinal(owed.end) - month_ordinal(owed.start) + 1 if owed.days else 0
            )
    return overdue


def recalculating() -> int:
    return SiteYear.objects.filter(calculated__lt=F("revision")).count()

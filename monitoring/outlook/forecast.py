"""What the included CPAs' sites are likely to earn on the days that they have not yet reported."""

import math
from collections import defaultdict
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Max, Min, QuerySet, Sum
from django.utils import timezone

from cpas.design.calendar import ONE_DAY, Span, whole_year
from monitoring.causes.models import Breakdown
from monitoring.ledger.models import Claim
from monitoring.outlook.models import DesignedPace
from monitoring.results.owed import monitored_sites
from poa.pages.fixed_queries import FixedQuery, totals

METHOD = (
    "Each site of an included CPA goes on at its mean a day over the months that it reported this year and last; "
    "a part of a month counts by its days. The range is every site at its worst month, and at its best. "
    "A site that has not reported yet counts by its design, and by nothing at the low end. "
    "The yearly limit of small-scale CPAs is not applied."
)


class Forecast(NamedTuple):
    """In tCO₂e."""

    low: float
    expected: float
    high: float


class _Ahead(NamedTuple):
    days: Span
    per_day: Forecast
    is_designed: bool


class YearEnd(NamedTuple):
    year: int
    so_far: float
    # With `so_far`.
    total: Forecast
    # How many sites still have days to report, and how many of those count by their design.
    sites: int
    by_design: int

    @property
    def to_come(self) -> int:
        """In whole tonnes, so that the figures shown add up."""
        return round(self.total.expected) - round(self.so_far)


@FixedQuery
def _reported_since(year: int) -> QuerySet[Any, Any]:
    sums = Max("last_day"), Sum("days_reported"), Sum("tonnes_reported"), Min("slowest"), Max("fastest")
    return Breakdown.objects.filter(year__gte=year).values_list("site").annotate(*sums)


@FixedQuery
def _monitored(year: int) -> QuerySet[Any, Any]:
    return totals(Breakdown.objects.filter(year=year).exclude(cpa__included_on=None), Sum("result"))


@FixedQuery
def _verified_elsewhere(year: int) -> QuerySet[Any, Any]:
    return totals(Claim.objects.filter(vintage=year, version=None, superseded_at=None), Sum("tonnes"))


class Outlook:
    """Reads the sites once, in a fixed number of queries, and then answers for any day."""

    def __init__(self, today: date | None = None) -> None:
        self._year = (today or timezone.localdate()).year
        reported = {site_id: facts for site_id, *facts in _reported_since.rows(self._year - 1)}
        designed = dict(DesignedPace.objects.values_list("site", "per_day"))
        self._sites = []
        days_ahead: dict[tuple[Span, date], Span] = {}
        for site in (site for site in monitored_sites() if site.is_included):
            last_day, days, tonnes, slowest, fastest = reported.get(site.id, (date.min, 0, 0, None, None))
            if (alike := (site.span, last_day)) not in days_ahead:
                days_ahead[alike] = site.span.overlap((last_day + ONE_DAY, date.max))
            ahead = days_ahead[alike]
            if days:
                mean = tonnes / days
                rates = [rate for rate in (mean, slowest, fastest) if rate is not None]
                self._sites.append(_Ahead(ahead, Forecast(min(rates), mean, max(rates)), False))
            elif (rate := designed.get(site.id)) is not None:
                self._sites.append(_Ahead(ahead, Forecast(min(0, rate), rate, max(0, rate)), True))

    def until(self, last_day: date) -> Forecast:
        return self.within(Span(date.min, last_day))

    def within(self, span: Span) -> Forecast:
        days = [(days.overlap(span).days, per_day) for days, per_day in self._by_days.items()]
        return Forecast(*(math.fsum(count * per_day[end] for count, per_day in days) for end in range(3)))

    @cached_property
    def _by_days(self) -> dict[Span, Forecast]:
        """Most sites have the same days ahead, and their paces are added up once."""
        alike: dict[Span, list[Forecast]] = defaultdict(list)
        for site in self._sites:
            alike[site.days].append(site.per_day)
        return {days: Forecast(*map(math.fsum, zip(*paces, strict=True))) for days, paces in alike.items()}

    def year_end(self) -> YearEnd | None:
        """None if no included CPA earns in this year."""
        year = whole_year(self._year)
        known = [query.rows(self._year)[0][0] for query in (_monitored, _verified_elsewhere)]
        in_the_year = {days for days in self._by_days if days.overlap(year).days}
        ahead = [site for site in self._sites if site.days in in_the_year]
        if not ahead and known == [None, None]:
            return None
        so_far = math.fsum(filter(None, known))
        total = Forecast(*(so_far + tonnes for tonnes in self.within(year)))
        return YearEnd(self._year, so_far, total, len(ahead), sum(site.is_designed for site in ahead))

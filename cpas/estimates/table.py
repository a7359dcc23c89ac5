"""A CPA's ex-ante table: each calendar year of its crediting period, with the total and average. No Django."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple

from calculations import totals
from calculations.defaults.gwp import gwp
from calculations.expressions.nodes import Expr
from calculations.formatting import span as span_text
from calculations.old_names import moved_names
from calculations.refusal import Refusal
from cpas.design.activities import ACTIVITIES, activities_of
from cpas.design.calendar import ONE_DAY, Span, whole_year, years_after
from cpas.design.framework import Framework
from cpas.design.history import History
from cpas.estimates.estimate import Estimate, designed_stretches, estimate

SITES_REMEMBERED = 256


class DatedSite(NamedTuple):
    """A site with its designs of all days. `span` is the days on which the site can earn."""

    id: int
    name: str
    history: History
    span: Span


class SiteYear(NamedTuple):
    site: DatedSite
    span: Span
    # Years with the same design and length share one calculation, so its labels may name another year.
    estimate: Estimate


@dataclass(frozen=True)
class Year:
    span: Span
    sites: list[SiteYear]
    vintage: totals.Vintage
    # Its calendar year has another row, under another regime.
    is_split: bool = False

    @property
    def short_label(self) -> str:
        starts_later = self.is_split and self.span.start > date(self.year, 1, 1)
        return f"{self.span.start:%m/%Y}" if starts_later else str(self.year)

    @property
    def label(self) -> str:
        return span_text(*self.span) if self.is_split else str(self.year)

    def _sum(self, name: str) -> float:
        return math.fsum(site.estimate.calculation.outcome.results[name].value for site in self.sites)

    @property
    def year(self) -> int:
        return self.span.start.year

    @property
    def baseline(self) -> float:
        return self._sum("BE")

    @property
    def project(self) -> float:
        return self._sum("PE")

    @property
    def leakage(self) -> float:
        return self._sum("LE")

    @property
    def reductions(self) -> float:
        """Before the cap. It may be negative."""
        return self.vintage.reductions.value

    @property
    def methane(self) -> float:
        """The part of `reductions` that the cap binds."""
        return self.vintage.methane.value

    @property
    def energy(self) -> float:
        return self.vintage.energy.value if self.vintage.energy else 0.0

    @property
    def is_capped(self) -> bool:
        return self.vintage.cap is not None and self.methane > self.vintage.cap.value

    @property
    def credits(self) -> int:
        """Whole tonnes within the cap, after making good earlier negative years."""
        return int(self.vintage.credits.value)


@dataclass(frozen=True)
class ExAnteTable:
    """`problems` says why a site is left out. A table with any is not the whole CPA's."""

    period: Span
    rows: list[Year]
    problems: list[tuple[DatedSite, tuple[str, ...]]]

    @property
    def years(self) -> float:
        """The length of the period, which need not be its number of calendar years."""
        start, after = self.period.start, self.period.end + ONE_DAY
        whole = max(count for count in range(len(self.rows) + 1) if years_after(start, count) <= after)
        return whole + (after - years_after(start, whole)).days / 365

    @cached_property
    def by_site(self) -> dict[int, list[SiteYear]]:
        """By the site's id, its years in order."""
        found: dict[int, list[SiteYear]] = {}
        for year in (year for row in self.rows for year in row.sites):
            found.setdefault(year.site.id, []).append(year)
        return found

    @cached_property
    def total(self) -> dict[str, float]:
        names = ("baseline", "project", "leakage", "methane", "energy", "reductions", "credits")
        return {name: math.fsum(getattr(row, name) for row in self.rows) for name in names}

    @property
    def average(self) -> dict[str, float]:
        return {name: value / self.years for name, value in self.total.items()}


def ex_ante_table(sites: Sequence[DatedSite], framework: Framework, period: Span) -> ExAnteTable:
    """It has a row for each calendar year, and more where the CPA's regime changes inside one."""
    by_vintage: dict[Span, list[SiteYear]] = {span: [] for span in framework.vintages(period)}
    spans = list(by_vintage)
    problems = []
    for site in sites:
        try:
            for year in site_years(site, framework, period):
                by_vintage[spans[bisect_right(spans, (year.span.start, date.max)) - 1]].append(year)
        except Refusal as refusal:
            problems.append((site, refusal.problems))
    rows = []
    owed: Expr | float = 0.0
    for span, found in by_vintage.items():
        reductions = [site_year.estimate.calculation.outcome.results["ER"] for site_year in found]
        vintage = totals.vintage(reductions, _days_counted(span, period), framework.rules.yearly_cap, owed)
        rows.append(Year(span, found, vintage, span != period.overlap(whole_year(span.start.year))))
        owed = vintage.carried_forward
    return ExAnteTable(period, rows, problems)


def _days_counted(span: Span, period: Span) -> int:
    """The parts of a leap year share the limit of 365 days."""
    earlier = Span(date(span.start.year, 1, 1), span.start - ONE_DAY).overlap(period).days
    return min(span.days, 365 - earlier) if earlier else span.days


def site_years(site: DatedSite, framework: Framework, period: Span) -> list[SiteYear]:
    """Raises `Refusal` if the design is not complete in any year."""
    years = _estimates(site.history.as_json, framework.model_dump_json(), period.overlap(site.span))
    found = [SiteYear(site, span, expected) for span, expected in years]
    if not found and period.overlap(site.span).days:
        raise Refusal(
            f"{site.name}: it has no {ACTIVITIES.main(framework.rules).source_noun} in the crediting period."
        )
    return found


@lru_cache(SITES_REMEMBERED)
def _estimates(design: bytes, settings: str, days: Span) -> tuple[tuple[Span, Estimate], ...]:
    """Several of a CPA's pages need every site's. The arguments hold all the inputs, so none goes stale."""
    history, framework = History.from_json(design), Framework.model_validate_json(settings)
    known: dict[object, Estimate | None] = {}
    found = []
    for span in framework.vintages(days):
        key = _all_that_matters(history, framework.on(span.start), span)
        if key not in known:
            known[key] = estimate(history, framework, span)
        if expected := known[key]:
            found.append((span, expected))
    return tuple(found)


def _all_that_matters(history: History, framework: Framework, span: Span) -> object:
    stretches = list(designed_stretches(history, framework, span))
    grows = any(
        activity.changes_by_year(site)
        for _, site in stretches
        for activity in activities_of(site, framework.rules)
    )
    return (
        tuple((site, part.days, framework.is_renewed(part.start)) for part, site in stretches),
        (framework.methodology, framework.default_tables, framework.adjustment, framework.adjustment_source),
        gwp("ch4", framework.gwp_rule, span.start.year).key,
        span.start.year if grows else None,
    )


moved_names(__name__, SiteDesign="DatedSite")

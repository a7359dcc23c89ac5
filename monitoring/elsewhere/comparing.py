"""Kraal's own figure for days that were verified elsewhere, where their records have been uploaded."""

from typing import Any, NamedTuple

from django.db.models import QuerySet

from calculations.refusal import Refusal
from monitoring.assembly.months import Status
from monitoring.ledger.balances import standing
from monitoring.periods.models import Coverage
from monitoring.records.models import Record, current_records
from monitoring.reports.collecting import site_years
from monitoring.results.models import Result
from monitoring.results.services import result_for

COMPARE = "elsewhere.compare"


class Comparison(NamedTuple):
    vintage: int
    verified: int | None
    issued: int | None
    results: list[Result]
    # Sites that have no result, with the reason.
    left_out: list[str]

    @property
    def reductions(self) -> float:
        return sum(result.reductions for result in self.results)

    @property
    def difference(self) -> float | None:
        return None if self.verified is None else self.reductions - self.verified

    @property
    def months_with_gaps(self) -> int:
        months = (month for result in self.results for month in result.month_results)
        return sum(month.status not in (Status.COMPLETE, Status.STOPPED) for month in months)


def has_records(coverage: Coverage) -> bool:
    return _records_of(coverage).exists()


def site_years_recorded(coverage: Coverage) -> int:
    return _records_of(coverage).order_by().values_list("site", "month__year").distinct().count()


def _records_of(coverage: Coverage) -> QuerySet[Record]:
    months = coverage.start.replace(day=1), coverage.end
    return current_records().filter(site__cpa=coverage.cpa_id, month__range=months)


def comparisons(coverage: Coverage) -> list[Comparison]:
    """One for each vintage that has any records."""
    claims = {
        claim.vintage: claim for claim in standing().filter(period=coverage.period_id, cpa=coverage.cpa_id)
    }
    recorded = set(current_records().filter(site__cpa=coverage.cpa_id).values_list("site", "month__year"))
    found: dict[int, Comparison] = {}
    for site, span in site_years(coverage):
        year, claim = span.start.year, claims.get(span.start.year)
        row = found.setdefault(year, Comparison(year, claim and claim.tonnes, claim and claim.issued, [], []))
        if (site.pk, year) not in recorded:
            row.left_out.append(f"{site} has no records.")
            continue
        try:
            row.results.append(result_for(site, span))
        except Refusal as refusal:
            row.left_out.append(f"{site}: {refusal}")
    return [found[year] for year in sorted(found) if any(year == known for _, known in recorded)]


def rows_to_show(coverage_id: int) -> list[dict[str, Any]]:
    """`comparisons` as plain JSON."""
    figures = ("vintage", "verified", "issued", "reductions", "difference", "months_with_gaps", "left_out")
    return [
        {name: getattr(row, name) for name in figures}
        | {"results": [(str(result.site), result.get_absolute_url()) for result in row.results]}
        for row in comparisons(Coverage.ever.select_related("cpa__programme").get(pk=coverage_id))
    ]

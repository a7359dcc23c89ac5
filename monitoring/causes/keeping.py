"""Storing a site-year's causes with its result."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from monitoring.assembly.assemble import Assembly
from monitoring.causes.attribution import causes_of
from monitoring.causes.catalogue import Cause
from monitoring.causes.models import Breakdown
from monitoring.results.models import Result, SiteYear
from monitoring.results.storing import WorkedYear
from poa.site.rows import insert_rows

# In tCO₂e. Less is what floating point leaves of a difference of equals.
NOISE = 1e-9
# A few days of a month say too little to set the forecast's range.
FEWEST_DAYS = 14
_NAMES = {cause: cause.value for cause in Cause}
_REPLACED = [field.attname for field in Breakdown._meta.concrete_fields if not field.primary_key]


def keep_breakdowns(years: Sequence[WorkedYear], **_: Any) -> None:
    if without := [year.site_year for year in years if not year.result]:
        Breakdown.objects.filter(site_year__in=without).delete()
    breakdowns = [
        vars(_breakdown(row, assembly, result))
        for row, assembly, result, _problem in years
        if assembly and result
    ]
    insert_rows(Breakdown, breakdowns, unique=["site_year_id"], replace=_REPLACED)


def _breakdown(site_year: SiteYear, assembly: Assembly, result: Result) -> Breakdown:
    months = causes_of(assembly, result.month_results, result.estimate)
    reported = [month for month in result.month_results if month.days - month.days_without_data > NOISE]
    rates = [month.reductions / month.days for month in reported if month.days >= FEWEST_DAYS]
    parts: dict[Cause, list[float]] = defaultdict(list)
    for month in months:
        for cause, tonnes in month.parts.items():
            parts[cause].append(tonnes)
    return Breakdown(
        site_year_id=site_year.pk,
        site_id=site_year.site_id,
        cpa_id=site_year.site.cpa_id,
        year=site_year.year,
        last_day=result.end,
        estimate=result.estimate or 0,
        result=result.reductions,
        **{name: math.fsum(parts[cause]) for cause, name in _NAMES.items()},
        days_reported=sum(month.days for month in reported),
        tonnes_reported=math.fsum(month.reductions for month in reported),
        slowest=min(rates, default=None),
        fastest=max(rates, default=None),
        months=[
            [
                month.month.month,
                month.estimate,
                month.result,
                {_NAMES[cause]: tonnes for cause, tonnes in month.parts.items() if abs(tonnes) > NOISE},
            ]
            for month in months
        ],
    )

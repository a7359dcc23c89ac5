"""Tonnes on their way from the farms' records to issued credits."""

import math
from collections import defaultdict
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Max, Q, QuerySet, Sum

from cpas.design.calendar import whole_month
from cpas.design.models import CPA
from monitoring.ledger.balances import tallies
from monitoring.ledger.models import Claim
from monitoring.periods.models import Coverage
from monitoring.results.models import SiteMonth
from poa.pages.fixed_queries import FixedQuery


class Pipeline(NamedTuple):
    """Of included CPAs. `signed` takes in the periods verified elsewhere."""

    # Monitored, on days that are in no signed report.
    unsigned: float
    signed: int
    verified: int
    issued: int
    not_yet_issued: int

    @property
    def monitored(self) -> float:
        return self.unsigned + self.signed


def pipeline() -> Pipeline:
    claims = tallies(Claim.objects.filter(superseded_at=None))
    # By report, since a correction may have moved issued tonnes to another of its claims.
    unissued: dict[tuple[int, int], int] = defaultdict(int)
    for claim in claims:
        unissued[claim.period, claim.cpa] += claim.tonnes - (claim.issued or 0)
    return Pipeline(
        _unsigned(),
        sum(claim.tonnes for claim in claims),
        sum(claim.verified or 0 for claim in claims),
        sum(claim.issued or 0 for claim in claims),
        sum(max(0, tonnes) for tonnes in unissued.values()),
    )


@FixedQuery
def _last_signed_days() -> QuerySet[Any, Any]:
    signed = Coverage.objects.filter(period__signed_at__isnull=False)
    return signed.order_by().values_list("cpa").annotate(Max("end"))


_included = FixedQuery(lambda: CPA.objects.exclude(included_on=None).values_list("pk"))


def _unsigned() -> float:
    signed, included = dict(_last_signed_days.rows()), _included.rows()
    last_days = {cpa_id: signed[cpa_id] for (cpa_id,) in included if cpa_id in signed}
    # Asked by CPA and day, the database reads only the unsigned months, and not every month of every year.
    signed_until: dict[date, list[int]] = defaultdict(list)
    for (cpa_id,) in included:
        signed_until[last_days.get(cpa_id, date.min)].append(cpa_id)
    later = Q(pk__in=[])
    for end, cpa_ids in signed_until.items():
        later |= Q(cpa__in=cpa_ids, month__gt=end)
    tonnes = [SiteMonth.objects.filter(later).aggregate(sum=Sum("reductions"))["sum"] or 0.0]
    # A report that ends inside a month leaves the rest of it, which is taken by its days.
    cut = {cpa_id: end for cpa_id, end in last_days.items() if end != whole_month(end).end}
    shared = SiteMonth.objects.filter(cpa__in=cut, month__in={end.replace(day=1) for end in cut.values()})
    for cpa_id, month, reductions in shared.values_list("cpa", "month").annotate(Sum("reductions")):
        if (end := cut[cpa_id]).replace(day=1) == month:
            tonnes.append(reductions * (1 - end.day / whole_month(end).days))
    return math.fsum(tonnes)

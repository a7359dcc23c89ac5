"""Which metering points have a log in which months."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from django.db.models import Count, Q, Sum

from monitoring.meters.models import standing_months
from monitoring.meters.points import is_stray

# By month and point: whether all of its logs give the methane content.
Coverage = dict[date, dict[str, bool]]


def coverage_of(site_ids: Iterable[int]) -> dict[int, Coverage]:
    """In one query. Stray rows are left out."""
    totals = (
        standing_months()
        .filter(site__in=site_ids)
        .order_by()
        .values_list("site", "month", "log__point")
        .annotate(Sum("rows"), Sum("seconds"), without=Count("pk", filter=Q(log__has_methane=False)))
        .annotate(inner=Count("pk", filter=Q(is_inner=True)))
    )
    found: dict[int, Coverage] = defaultdict(dict)
    for site, month, point, rows, seconds, without_methane, inner in totals:
        if inner or not is_stray(month, rows, seconds):
            found[site].setdefault(month, {})[point] = not without_methane
    return found

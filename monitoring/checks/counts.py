"""How many data checks are open in the whole programme."""

from typing import Any

from django.db.models import Count, Q, QuerySet

from monitoring.checks.models import Finding
from poa.pages.fixed_queries import FixedQuery, totals


@FixedQuery
def _open() -> QuerySet[Any, Any]:
    return totals(
        Finding.objects.filter(status=Finding.Status.OPEN),
        Count("pk", filter=Q(can_accept=False)),
        Count("pk", filter=Q(can_accept=True)),
    )


def open_counts() -> tuple[int, int]:
    """Those that must be resolved, and those that may be accepted."""
    ((blocking, others),) = _open.rows()
    return blocking, others

from typing import Any

from django.http import HttpRequest
from django.utils import timezone

from cpas.design.models import CPA
from monitoring.calendar.access import items_for
from monitoring.calendar.models import SOON, DueItem
from monitoring.calendar.views import counts_by_kind
from poa.accounts.access import signed_in_user
from poa.accounts.models import Role
from poa.pages.navigation import register_menu, register_panel

ITEMS_SHOWN = 6
MOST_LATE = 10
_SHOWN = ("due_on", "title", "url", "cpa__reference")


def due_panel(request: HttpRequest, cpa: CPA | None) -> dict[str, Any]:
    items = DueItem.objects.filter(cpa=cpa) if cpa else DueItem.objects.all()
    return {
        "due_kinds": [row for row in counts_by_kind(items) if row["overdue"] or row["soon"]],
        "due_next": items.filter(due_on__gte=timezone.localdate())
        .select_related("cpa")
        .only(*_SHOWN)[:ITEMS_SHOWN],
        "due_cpa": cpa.reference if cpa else "",
        "soon_days": SOON.days,
    }


def late_farms_panel(request: HttpRequest, _: object) -> dict[str, Any] | None:
    """From the due items, since looking through every record takes too long for a page."""
    late = DueItem.objects.filter(kind="records", due_on__lt=timezone.localdate())
    count, first = late.count(), late.select_related("cpa").only(*_SHOWN)[:MOST_LATE]
    return {"late": first, "more": max(0, count - MOST_LATE)} if count else None


def operator_panel(request: HttpRequest, _: Any) -> dict[str, Any] | None:
    """Records and corrective actions have their own places on the operator's page."""
    items = items_for(signed_in_user(request)).exclude(kind__in=("records", "actions"))
    coming = list(items.filter(due_on__lte=timezone.localdate() + SOON)[:ITEMS_SHOWN])
    return {"due_items": coming} if coming else None


register_menu("Calendar", "calendar:calendar", order=50)
register_panel("dashboard", "calendar/late_panel.html", late_farms_panel, order=10)
register_panel("dashboard", "calendar/panel.html", due_panel, order=30)
register_panel("cpa", "calendar/panel.html", due_panel, order=60)
register_panel(
    "operator_home", "calendar/operator_panel.html", operator_panel, roles=(Role.OPERATOR,), order=70
)

"""Brings the table of due items up to date."""

from collections.abc import Iterable
from datetime import date

from django.db import transaction
from django.utils import timezone

from cpas.design.models import CPA
from monitoring.calendar.models import DueItem
from monitoring.calendar.registry import SOURCES

REFRESH = "calendar.refresh"
# Few enough that the database is never held for long.
CPAS_AT_ONCE = 25


def refresh(cpa_ids: Iterable[int] | None = None, today: date | None = None) -> None:
    wanted = sorted(CPA.objects.values_list("pk", flat=True) if cpa_ids is None else cpa_ids)
    for start in range(0, len(wanted), CPAS_AT_ONCE):
        _replace(wanted[start : start + CPAS_AT_ONCE], today or timezone.localdate())


@transaction.atomic
def _replace(cpa_ids: list[int], today: date) -> None:
    cpas = CPA.objects.filter(pk__in=cpa_ids)
    # Two refreshes take turns, so that the later one reads the later state.
    list(cpas.select_for_update(no_key=True).order_by("pk").values_list("pk"))
    items = []
    for kind, source in SOURCES.items():
        for item in source.find(cpas, today):
            item.kind = kind
            items.append(item)
    DueItem.objects.filter(cpa__in=cpa_ids).delete()
    DueItem.objects.bulk_create(items, 500)

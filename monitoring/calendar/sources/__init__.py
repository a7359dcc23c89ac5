"""What the sources share."""

from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse

from cpas.design.models import CPA, Site
from monitoring.records.models import Record


def running(cpas: QuerySet[CPA]) -> QuerySet[CPA]:
    """A CPA owes the recurring duties once it is included or has sent records, until it is closed."""
    has_records = Exists(Record.objects.filter(site__cpa=OuterRef("pk")))
    return cpas.filter(Q(status=CPA.Status.INCLUDED) | has_records).exclude(status=CPA.Status.CLOSED)


def running_sites(cpas: QuerySet[CPA]) -> QuerySet[Site]:
    return Site.objects.filter(cpa__in=running(cpas)).select_related("cpa")


def add_address(cpa_id: int, register: str, **chosen: Any) -> str:
    return reverse("plan:add", args=[cpa_id, register], query=chosen)

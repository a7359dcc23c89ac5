"""Requests that wait for staff's answer, in the calendar and on the dashboard."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils.text import Truncator

from cpas.design.models import CPA
from monitoring.calendar.models import DueItem
from monitoring.calendar.refresh import REFRESH
from monitoring.calendar.registry import source
from monitoring.periods.models import Coverage
from monitoring.verification.access import standing_requests
from monitoring.verification.models import Request, Status
from poa.accounts.models import User
from poa.jobs.services import enqueue_many
from poa.pages.fixed_queries import FixedQuery
from poa.pages.today import Need, need


@source("requests", "Verifiers’ requests")
def waiting_requests(cpas: QuerySet[CPA], today: date) -> Iterator[DueItem]:
    """One that concerns a whole period is listed once, under the first of its CPAs."""
    periods, wanted = (
        Coverage.objects.filter(cpa__in=cpas).values("period"),
        set(cpas.values_list("pk", flat=True)),
    )
    waiting = standing_requests().filter(
        Q(cpa__in=cpas) | Q(cpa=None, period__in=periods), status=Status.OPEN
    )
    related = waiting.select_related("cpa", "period", "owner", "logged_by")
    for request in related.prefetch_related("period__coverages"):
        if (cpa_id := request.cpa_ids()[0]) in wanted:
            who = f"For {request.owner}" if request.owner else "Needs an owner"
            asked = Truncator(" ".join(request.text.split())).chars(100)
            yield DueItem(
                key=str(request.pk),
                cpa_id=cpa_id,
                owner=request.owner,
                due_on=request.due,
                title=f"{who}: {request} on {request.subject_title}. {request.origin}: {asked}",
                url=request.get_absolute_url(),
            )


def refresh_calendar(request: Request) -> None:
    """A period's audit entries name no CPA, so the calendar does not notice them by itself."""
    cpa_id = request.cpa_ids()[0]
    enqueue_many(REFRESH, [{"key": str(cpa_id), "cpa_id": cpa_id}], background=True)


@FixedQuery
def _waiting() -> QuerySet[Any, Any]:
    return (
        standing_requests().filter(status=Status.OPEN).order_by().values_list("kind", "raised_on", "due_on")
    )


def needs(_: User) -> Iterator[Need]:
    waiting = _waiting.rows()
    alike = (
        Request(kind=kind, raised_on=raised_on, due_on=due_on) for kind, raised_on, due_on in set(waiting)
    )
    yield need(
        len(waiting),
        "verifier’s request waits for an answer",
        "verifiers’ requests wait for an answer",
        f"{reverse('verification:all_requests')}?status={Status.OPEN}",
        any(request.is_overdue for request in alike),
    )

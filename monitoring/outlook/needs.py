"""What waits for staff in the apps below this one."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import Count, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from cpas.design.models import CPA
from monitoring.calendar.models import SOON, DueItem
from monitoring.checks.counts import open_counts
from monitoring.intake.models import Upload
from monitoring.periods.models import Period
from poa.accounts.models import User
from poa.pages.fixed_queries import FixedQuery, totals
from poa.pages.today import Need, need

_WAITING = [step for step in Upload.Step if step not in (*Upload.CLOSED, Upload.Step.READING)]

_unfinished = FixedQuery(lambda: Upload.objects.filter(step__in=_WAITING).order_by().values_list("pk"))
_in_review = FixedQuery(lambda: CPA.objects.filter(status=CPA.Status.IN_REVIEW).order_by().values_list("pk"))


@FixedQuery
def _unsigned(today: date) -> QuerySet[Any, Any]:
    return Period.objects.filter(signed_at=None, verified_on=None, end__lt=today).order_by().values_list("pk")


@FixedQuery
def _due(today: date) -> QuerySet[Any, Any]:
    overdue = Q(due_on__lt=today)
    return totals(
        DueItem.objects.filter(due_on__lte=today + SOON),
        Count("pk", filter=overdue & Q(kind="calibrations")),
        Count("pk", filter=overdue & ~Q(kind__in=("records", "calibrations"))),
        Count("pk", filter=~overdue),
    )


def in_the_calendar(_: User) -> Iterator[Need]:
    """Late records are month end's to tell of."""
    calendar = reverse("calendar:calendar")
    ((calibrations, others, soon),) = _due.rows(timezone.localdate())
    late = f"{calendar}?state=overdue"
    yield need(
        calibrations,
        "calibration is overdue",
        "calibrations are overdue",
        f"{late}&kind=calibrations",
        True,
    )
    yield need(others, "duty in the calendar is overdue", "duties in the calendar are overdue", late)
    within = f"due within {SOON.days} days"
    yield need(soon, f"thing falls {within}", f"things fall {within}", f"{calendar}?state=soon")


def in_the_data(_: User) -> Iterator[Need]:
    inbox = reverse("checks:inbox")
    blocking, others = open_counts()
    must = "must be resolved before signing"
    yield need(blocking, f"data check {must}", f"data checks {must}", f"{inbox}?status=blocking", True)
    more = "more " if blocking else ""
    yield need(others, f"{more}data check is open", f"{more}data checks are open", inbox)
    unfinished = _unfinished.count()
    yield need(
        unfinished, "file is not imported yet", "files are not imported yet", reverse("intake:uploads")
    )


def in_approvals(_: User) -> Iterator[Need]:
    in_review = _in_review.count()
    to_include = reverse("design:cpas", query={"status": CPA.Status.IN_REVIEW})
    yield need(in_review, "CPA waits to be included", "CPAs wait to be included", to_include)
    periods = reverse("periods:list")
    unsigned = _unsigned.count(timezone.localdate())
    yield need(unsigned, "report waits to be signed", "reports wait to be signed", periods)

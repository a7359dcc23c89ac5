"""What waits for staff in the apps below this one."""

from collections.abc import Iterator

from django.db.models import Count, Q
from django.urls import reverse
from django.utils import timezone

from cpas.design.models import CPA
from monitoring.calendar.models import SOON, DueItem
from monitoring.checks.models import Finding
from monitoring.intake.models import Upload
from monitoring.periods.models import Period
from poa.accounts.models import User
from poa.pages.today import Need, need


def in_the_calendar(_: User) -> Iterator[Need]:
    """Late records are month end's to tell of."""
    today, calendar = timezone.localdate(), reverse("calendar:calendar")
    overdue = Q(due_on__lt=today)
    counts = DueItem.objects.filter(due_on__lte=today + SOON).aggregate(
        calibrations=Count("pk", filter=overdue & Q(kind="calibrations")),
        others=Count("pk", filter=overdue & ~Q(kind__in=("records", "calibrations"))),
        soon=Count("pk", filter=~overdue),
    )
    late = f"{calendar}?state=overdue"
    yield need(
        counts["calibrations"],
        "calibration is overdue",
        "calibrations are overdue",
        f"{late}&kind=calibrations",
        True,
    )
    yield need(
        counts["others"], "duty in the calendar is overdue", "duties in the calendar are overdue", late
    )
    within = f"due within {SOON.days} days"
    yield need(counts["soon"], f"thing falls {within}", f"things fall {within}", f"{calendar}?state=soon")


def in_the_data(_: User) -> Iterator[Need]:
    inbox = reverse("checks:inbox")
    counts = Finding.objects.filter(status=Finding.Status.OPEN).aggregate(
        blocking=Count("pk", filter=Q(can_accept=False)), others=Count("pk", filter=Q(can_accept=True))
    )
    must = "must be resolved before signing"
    yield need(
        counts["blocking"], f"data check {must}", f"data checks {must}", f"{inbox}?status=blocking", True
    )
    more = "more " if counts["blocking"] else ""
    yield need(counts["others"], f"{more}data check is open", f"{more}data checks are open", inbox)
    waiting = [step for step in Upload.Step if step not in (*Upload.CLOSED, Upload.Step.READING)]
    unfinished = Upload.objects.filter(step__in=waiting).count()
    yield need(
        unfinished, "file is not imported yet", "files are not imported yet", reverse("intake:uploads")
    )


def in_approvals(_: User) -> Iterator[Need]:
    in_review = CPA.objects.filter(status=CPA.Status.IN_REVIEW).count()
    to_include = reverse("design:cpas", query={"status": CPA.Status.IN_REVIEW})
    yield need(in_review, "CPA waits to be included", "CPAs wait to be included", to_include)
    periods = reverse("periods:list")
    unsigned = Period.objects.filter(signed_at=None, verified_on=None, end__lt=timezone.localdate()).count()
    yield need(unsigned, "report waits to be signed", "reports wait to be signed", periods)

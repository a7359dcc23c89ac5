"""What month end needs today, for the dashboard, and what the signer should know of it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from calculations.formatting import counted
from calculations.formatting import month as month_text
from cpas.design.calendar import whole_month
from cpas.design.models import CPA, Farm
from monitoring.calendar.models import DueItem
from monitoring.conversations.models import OPEN, Question
from monitoring.month_end.models import MonthApproval
from monitoring.month_end.months import FarmMonth, State, month_to_close
from monitoring.month_end.reopening import reopened_approvals
from monitoring.month_end.roster import Roster
from monitoring.periods.models import Period
from monitoring.records.models import current_records
from monitoring.results.models import SiteMonth
from poa.pages.fixed_queries import FixedQuery
from poa.pages.today import Need


class Unapproved(NamedTuple):
    """One CPA's months in a period that were sent and are not approved."""

    cpa: CPA
    months: int
    reopened: int
    queried: int
    last: date


def late_farm_ids(cells: Iterable[FarmMonth]) -> set[int]:
    """With the calendar's, since looking through every farm's every month takes too long for a page."""
    overdue = {farm for (farm,) in _overdue_farms.rows(timezone.localdate())}
    return {cell.listed.pk for cell in cells if cell.is_late} | overdue


@FixedQuery
def _overdue_farms(today: date) -> QuerySet[Any, Any]:
    overdue = DueItem.objects.filter(kind="records", due_on__lt=today, farm__removed=False)
    return overdue.order_by().values_list("farm")


_answered = FixedQuery(
    lambda: Question.objects.filter(status=Question.Status.ANSWERED).order_by().values_list("pk")
)
_reopened = FixedQuery(lambda: reopened_approvals().order_by().values_list("pk"))


def needs_today() -> list[Need]:
    """The most urgent first. Empty when all is done. The database counts, so no month is read."""
    month, workbench = month_to_close(), reverse("month_end:workbench")
    late = len(late_farm_ids(()))
    answered, reopened, waiting = _answered.count(), _reopened.count(), _sent_and_untouched.count(month)
    needs = [
        Need(late, f"{_are(late, 'farm')} late", reverse("month_end:remind"), is_urgent=True),
        Need(
            answered,
            f"{_are(answered, 'answer')} in from the farms",
            reverse("conversations:questions", query={"status": "answered"}),
        ),
        Need(reopened, f"{_are(reopened, 'approved month')} reopened by a change", workbench),
        Need(waiting, f"{_are(waiting, 'farm')} waiting for approval of {month_text(month)}", workbench),
    ]
    return [need for need in needs if need.waiting]


@FixedQuery
def _sent_and_untouched(month: date) -> QuerySet[Any, Any]:
    records = current_records().filter(month=month)
    own = {"farm": OuterRef("pk"), "month": month}
    farms = Farm.objects.filter(
        Q(pk__in=records.filter(herd__farm__site=F("site")).values("herd__farm"))
        | Q(keeps_site_records=True, site__in=records.filter(herd=None).values("site")),
        # Only a month that is monitored here has a result.
        Exists(SiteMonth.objects.filter(site=OuterRef("site"), month=month)),
        ~Exists(MonthApproval.objects.filter(**own)),
        ~Exists(Question.objects.filter(status__in=OPEN, **own)),
    )
    return farms.order_by().values_list("pk")


def unapproved_in(period: Period) -> list[Unapproved]:
    coverages = {coverage.cpa_id: coverage for coverage in period.covered()}
    roster = Roster(Farm.objects.filter(site__cpa__in=period.coverages.values("cpa")))
    by_cpa: dict[int, list[FarmMonth]] = {}
    for cell in roster.months(period.start.replace(day=1), min(period.end, month_to_close()), in_brief=True):
        coverage = coverages.get(cell.farm.site.cpa_id)
        is_open = cell.is_begun and cell.state != State.APPROVED
        if is_open and coverage and whole_month(cell.month).overlap(coverage.span).days:
            by_cpa.setdefault(coverage.cpa_id, []).append(cell)
    return sorted((_summed(cells) for cells in by_cpa.values()), key=lambda own: own.cpa.reference)


def _summed(cells: Sequence[FarmMonth]) -> Unapproved:
    states, reopened = Counter(cell.state for cell in cells), sum(cell.is_reopened for cell in cells)
    last = max(cell.month for cell in cells)
    return Unapproved(cells[0].farm.site.cpa, len(cells), reopened, states[State.QUERIED], last)


def _are(count: int, noun: str) -> str:
    return f"{counted(count, noun)} {'is' if count == 1 else 'are'}"

"""What is known of the services around Kraal. Whoever meets an outage notes it, and a check clears it."""

import logging
from collections.abc import Callable
from datetime import timedelta

from django.db import Error, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from poa.jobs.dispatch import wake_workers
from poa.jobs.models import Job, ServiceState
from poa.site.outages import Outage

logger = logging.getLogger(__name__)

Check = Callable[[], None]

WHILE_FAILING = timedelta(minutes=2)
WHILE_WORKING = timedelta(minutes=15)
CHECKS: dict[str, Check] = {}


def checks_service(service: str) -> Callable[[Check], Check]:
    """The function raises an Outage unless the service works."""
    return lambda function: CHECKS.setdefault(service, function)


def outages() -> QuerySet[ServiceState]:
    return ServiceState.objects.exclude(problem="").order_by("name")


def note(outage: Outage) -> None:
    """Call it once the transaction that failed has been undone. Never raises."""
    if outage.service not in CHECKS:
        return
    found = {"problem": str(outage).replace("\0", ""), "is_lasting": outage.is_lasting}
    try:
        state = ServiceState.objects.get_or_create(name=outage.service)[0]
        if state.problem != found["problem"]:
            since = state.failing_since or timezone.now()
            ServiceState.objects.filter(pk=state.pk).update(**found, failing_since=since)
    except Error as error:
        logger.warning("The status page could not be told of an outage: %s", error)


def check_soon() -> None:
    ServiceState.objects.update(checked_at=None)


def take_due_checks() -> list[str]:
    """Of any number of workers, one gets each."""
    now, states = timezone.now(), ServiceState.objects.in_bulk()
    is_due = (
        Q(checked_at=None)
        | Q(checked_at__lt=now - WHILE_WORKING)
        | (Q(checked_at__lt=now - WHILE_FAILING) & ~Q(problem=""))
    )
    for service in CHECKS.keys() - states.keys():
        ServiceState.objects.get_or_create(name=service)
    due = ServiceState.objects.filter(is_due, name__in=CHECKS)
    names = list(due.order_by("name").values_list("name", flat=True))
    return [name for name in names if due.filter(name=name).update(checked_at=now)]


def check(service: str) -> None:
    state = ServiceState.objects.filter(name=service)
    try:
        CHECKS[service]()
    except Outage as outage:
        logger.warning("%s", outage)
        note(outage)
        state.exclude(problem="").update(failed_its_check=True)
        return
    with transaction.atomic():
        # Where only some jobs fail, and never the check, calling them back each time would use up their tries.
        if state.filter(failed_its_check=True).exists():
            _call_back(service)
        state.update(problem="", is_lasting=False, failing_since=None, failed_its_check=False)


def _call_back(service: str) -> None:
    """Also those that had been given up, so that no outage is too long to recover from."""
    held_up = Job.objects.filter(waits_for=service, status__in=[Job.Status.QUEUED, Job.Status.FAILED])
    if count := held_up.update(**Job.fresh_start()):
        transaction.on_commit(lambda: wake_workers(count))

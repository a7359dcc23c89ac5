"""Claiming a job, keeping its lease while it runs, and recording how it ended."""

import faulthandler
import json
import logging
import os
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from enum import Enum
from typing import Any

from django.conf import settings
from django.db import Error, InterfaceError, OperationalError, connection, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from calculations.refusal import Refusal
from poa.jobs import watching
from poa.jobs.models import Job
from poa.jobs.registry import SIDE_TASKS, TASKS, time_limit
from poa.programme.local_time import programme_time
from poa.site.outages import Outage

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 5
# After an outage: soon at first, then every quarter of an hour for a day.
WAITS_SECONDS = (0, 15, 60, 240, *[900] * 96)
UNEXPECTED = (
    "Kraal met a fault of its own. Your records are safe. Tell a manager; the server's log has details."
)
UNREACHABLE = "The database or another service dropped the connection, or took too long to answer."
PASSING_FAULTS = (OperationalError, InterfaceError, ConnectionError, TimeoutError)


class Lane(Enum):
    MAIN = "main"
    SIDE = "side"


def due_jobs(lane: Lane | None = None) -> QuerySet[Job]:
    due = Job.objects.filter(status=Job.Status.QUEUED, run_after__lte=timezone.now())
    is_aside = Q(name__in=SIDE_TASKS)
    return due.filter(is_aside if lane == Lane.SIDE else ~is_aside) if lane else due


def claim(worker: str = "", *, lane: Lane | None = None) -> Job | None:
    """Take the next job. Of any number of workers, exactly one gets it."""
    # Looking first spares SQLite its write lock while there is nothing to do.
    if connection.vendor == "sqlite" and not due_jobs(lane).exists():
        return None
    with transaction.atomic():
        job = due_jobs(lane).select_for_update(skip_locked=True).order_by("background", "id").first()
        if job:
            job.status, job.started_at = Job.Status.RUNNING, timezone.now()
            job.lease_until, job.worker = _lease_end(job), worker or process_name()
            job.attempts += 1
            job.save(update_fields=["status", "started_at", "lease_until", "worker", "attempts"])
    return job


def process_name() -> str:
    return f"{socket.gethostname()}:{os.getpid()}"


def seconds_left(job: Job) -> float:
    return max((_deadline(job) - timezone.now()).total_seconds(), 0)


def run_or_exit(job: Job) -> None:
    """For a worker whose process is replaced if it ends. Nothing less stops every kind of hang.

    The log shows where the job stood, and the database undoes what it had begun.
    """
    # The timer is the whole process's, so it cannot serve a pool of threads.
    if threading.current_thread() is not threading.main_thread():
        return run(job)
    # It needs no turn from the interpreter, which a hang in compiled code would never give.
    faulthandler.dump_traceback_later(seconds_left(job) + 0.01, exit=True, file=sys.__stderr__ or 2)
    try:
        run(job)
    finally:
        faulthandler.cancel_dump_traceback_later()


def run(job: Job, *, raise_errors: bool = False) -> None:
    try:
        with _heartbeat(job), programme_time():
            result = TASKS[job.name](**job.arguments)
        _finish(job, Job.Status.DONE, result=json.loads(json.dumps(result, default=str)), error="")
    except Outage as outage:
        logger.warning("%s must wait: %s", job, outage)
        watching.note(outage)
        _put_off(job, str(outage).replace("\0", ""), outage.service)
    except Refusal as refusal:
        _finish(job, Job.Status.FAILED, error=str(refusal).replace("\0", ""))
    except PASSING_FAULTS as error:
        logger.warning("%s was interrupted on attempt %d: %s", job, job.attempts, error)
        if not connection.in_atomic_block:
            connection.close()
        _put_off(job, UNREACHABLE)
        if raise_errors:
            raise
    except Exception:
        logger.exception("%s failed", job)
        _finish(job, Job.Status.FAILED, error=UNEXPECTED)
        if raise_errors:
            raise


def run_pending(*, raise_errors: bool = True) -> int:
    """Run every due job here and now, for tests and commands. A Refusal fails its job; a bug is raised."""
    count = 0
    while job := claim():
        run(job, raise_errors=raise_errors)
        count += 1
    return count


def release(
    job: Job,
    last_words: str,
    *,
    delay: timedelta = timedelta(),
    attempts: int = MAX_ATTEMPTS,
    meanwhile: str = "",
) -> None:
    """Put an interrupted job back in the queue, or fail it if it has had all its attempts."""
    if job.attempts - job.waits >= attempts:
        _finish(job, Job.Status.FAILED, error=last_words)
    else:
        _requeue(job, delay, error=meanwhile, waits_for="")


def _put_off(job: Job, reason: str, service: str = "") -> None:
    if job.waits >= len(WAITS_SECONDS):
        _finish(job, Job.Status.FAILED, error=f"Kraal tried this for a day. {reason}", waits_for=service)
    else:
        delay = timedelta(seconds=WAITS_SECONDS[job.waits])
        _requeue(job, delay, error=reason, waits=job.waits + 1, waits_for=service)


def _requeue(job: Job, delay: timedelta, **state: Any) -> None:
    _held(job).update(status=Job.Status.QUEUED, lease_until=None, run_after=timezone.now() + delay, **state)


def _held(job: Job) -> QuerySet[Job]:
    """The job's row, unless it has since been handed to another worker."""
    return Job.objects.filter(pk=job.pk, status=Job.Status.RUNNING, started_at=job.started_at)


def _finish(job: Job, status: str, **outcome: Any) -> None:
    outcome.setdefault("waits_for", "")
    _held(job).update(status=status, finished_at=timezone.now(), lease_until=None, **outcome)


def _deadline(job: Job) -> datetime:
    return (job.started_at or timezone.now()) + time_limit(job.name)


def _lease_end(job: Job) -> datetime:
    return min(timezone.now() + timedelta(seconds=settings.JOB_LEASE_SECONDS), _deadline(job))


@contextmanager
def _heartbeat(job: Job) -> Iterator[None]:
    stopped = threading.Event()

    def renew() -> None:
        while not stopped.wait(settings.JOB_LEASE_SECONDS / 4) and seconds_left(job):
            try:
                _held(job).update(lease_until=_lease_end(job))
            except Error as error:
                logger.warning("%s could not renew its lease: %s", job, error)
            finally:
                connection.close()

    # Inside a transaction no other connection can see the claim, so there is no lease to keep.
    if not connection.in_atomic_block:
        threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        stopped.set()

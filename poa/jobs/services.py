"""What other apps use: declaring tasks, queueing them, and asking how they went."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from calculations.refusal import Refusal
from poa.accounts.models import User
from poa.audit import services as audit
from poa.jobs.dispatch import wake_workers
from poa.jobs.models import PENDING, Job
from poa.jobs.registry import SIDE_TASKS, TASKS, scheduled, task
from poa.jobs.running import run_pending

__all__ = [
    "enqueue",
    "enqueue_many",
    "failures",
    "held_up",
    "hurry",
    "pending",
    "retry",
    "run_pending",
    "scheduled",
    "task",
]

BATCH = 500


def enqueue(name: str, /, *, key: str | None = None, scope: str = "", **arguments: Any) -> Job:
    """Queue a task in the caller's transaction. A job of this name and key that has not begun is reused."""
    return enqueue_many(name, [{"key": key, "scope": scope, **arguments}])[0]


@transaction.atomic
def enqueue_many(name: str, calls: Iterable[Mapping[str, Any]], *, background: bool = False) -> list[Job]:
    """Each call holds what `enqueue` takes. Background jobs wait until no other job does."""
    if name not in TASKS:
        raise LookupError(f"No task is named {name}.")
    wanted = [_job(name, background, **call) for call in calls]
    waiting = _lock_waiting(name, [job.key for job in wanted if job.key])
    jobs = [waiting.setdefault(job.key, job) if job.key else job for job in wanted]
    Job.objects.bulk_create([new for new, job in zip(wanted, jobs, strict=True) if new is job], BATCH)
    if not background:
        for job in jobs:
            if job.background:
                job.background = False
                job.save(update_fields=["background"])
    # Someone wants it anew, so it does not sit out a wait that an earlier outage gave it.
    if put_off := [job.pk for job in jobs if job.waits]:
        Job.objects.filter(pk__in=put_off).update(**Job.fresh_start())
    if jobs and name not in SIDE_TASKS:
        transaction.on_commit(lambda: wake_workers(len(jobs)))
    return jobs


def pending(*scopes: str) -> QuerySet[Job]:
    """Jobs that are waiting or running, in these scopes or in all."""
    return _within(scopes).filter(status__in=PENDING)


def held_up() -> QuerySet[Job]:
    """Jobs that will be, or are being, tried again. Each one's `error` says why."""
    return pending().exclude(error="")


def hurry() -> int:
    """End the wait of every job that is held up."""
    count = held_up().filter(status=Job.Status.QUEUED).update(run_after=timezone.now())
    transaction.on_commit(lambda: wake_workers(count))
    return count


def failures(*scopes: str) -> QuerySet[Job]:
    """Failed jobs that no later job for the same work has replaced."""
    later = Job.objects.filter(name=OuterRef("name"), key=OuterRef("key"), pk__gt=OuterRef("pk"))
    same_work = later.filter(~Q(key="") | Q(arguments=OuterRef("arguments")))
    return _within(scopes).filter(~Exists(same_work), status=Job.Status.FAILED).order_by("-id")


@transaction.atomic
def retry(user: User | None, job: Job) -> None:
    failed = Job.objects.filter(pk=job.pk, status=Job.Status.FAILED)
    if not failed.update(**Job.fresh_start()):
        raise Refusal(f"{job} has not failed, so there is nothing to try again.")
    audit.record(user, "retried", job, scope=job.scope)
    transaction.on_commit(wake_workers)


def _within(scopes: tuple[str, ...]) -> QuerySet[Job]:
    return Job.objects.filter(scope__in=scopes) if scopes else Job.objects.all()


def _job(name: str, background: bool, /, key: str | None = None, scope: str = "", **arguments: Any) -> Job:
    return Job(name=name, key=key or "", scope=scope, arguments=arguments, background=background)


def _lock_waiting(name: str, keys: list[str]) -> dict[str, Job]:
    # The lock keeps workers off a reused job until the caller's change is committed. A job that someone
    # else has locked is passed over: a second job does no harm, whereas waiting could deadlock.
    queued = Job.objects.select_for_update(skip_locked=True).filter(name=name, status=Job.Status.QUEUED)
    return {
        job.key: job
        for start in range(0, len(keys), BATCH)
        for job in queued.filter(key__in=keys[start : start + BATCH])
    }

"""The regular round that Celery beat and the embedded worker both make."""

from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from poa.jobs.dispatch import wake_workers
from poa.jobs.models import Job, ScheduleState
from poa.jobs.registry import SCHEDULES, time_limit
from poa.jobs.running import Lane, due_jobs, release, seconds_left
from poa.jobs.services import enqueue_many
from poa.jobs.signals import worker_seen
from poa.programme.local_time import programme_time

SCHEDULE_SCOPE = "schedule"
KEEP_SCHEDULED_RUNS = timedelta(days=30)
WORKER_DIED = "The worker stopped each time it tried this, perhaps for lack of memory. Tell a manager."
ATTEMPTS_IF_TOO_LONG = 2


def tick() -> None:
    worker_seen.send(None)
    with programme_time():
        queue_scheduled()
    sweep()


def requeue_abandoned() -> None:
    requeue(Job.objects.filter(lease_until__lt=timezone.now()))


def sweep() -> None:
    """Requeue the jobs of dead workers, and wake workers for jobs whose message never arrived."""
    requeue_abandoned()
    if waiting := due_jobs(Lane.MAIN).count():
        wake_workers(waiting)


def requeue(jobs: QuerySet[Job]) -> None:
    for job in jobs.filter(status=Job.Status.RUNNING):
        if seconds_left(job):
            release(job, WORKER_DIED)
        else:
            seconds = time_limit(job.name).total_seconds()
            limit = f"{seconds / 60:g} minutes" if seconds > 60 and not seconds % 60 else f"{seconds:g} s"
            words = f"This did not finish within {limit}, so it was stopped."
            release(job, f"{words} Tell a manager.", attempts=ATTEMPTS_IF_TOO_LONG, meanwhile=words)


def queue_scheduled() -> None:
    now = timezone.now()
    for name, schedule in SCHEDULES.items():
        last = ScheduleState.objects.get_or_create(name=name, defaults={"last_queued_at": now})[
            0
        ].last_queued_at
        if not schedule.is_due(last, now):
            continue
        with transaction.atomic():
            # Of two ticks at once, only one still finds the old time.
            if ScheduleState.objects.filter(name=name, last_queued_at=last).update(last_queued_at=now):
                enqueue_many(name, [{"key": name, "scope": SCHEDULE_SCOPE}], background=True)
                finished = Job.objects.filter(name=name, scope=SCHEDULE_SCOPE, status=Job.Status.DONE)
                finished.filter(finished_at__lt=now - KEEP_SCHEDULED_RUNS).delete()

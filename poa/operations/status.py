"""How the installation is doing, read from the database alone."""

import socket
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Count, Min, Q
from django.utils import timezone

from poa.jobs.models import Job
from poa.jobs.services import failures, pending
from poa.operations.models import Backup, WorkerMachine

SILENCE = timedelta(minutes=2)
FORGET_AFTER = timedelta(days=7)
BACKUP_DUE = timedelta(days=2)


@dataclass(frozen=True)
class Status:
    waiting: int
    running: int
    oldest_waiting: datetime | None
    failed: int
    workers: list[str]
    backup: Backup | None

    @property
    def is_backup_due(self) -> bool:
        return self.backup is None or timezone.now() - self.backup.taken_at > BACKUP_DUE


def current_status() -> Status:
    is_waiting = Q(status=Job.Status.QUEUED)
    queue = pending().aggregate(
        waiting=Count("pk", filter=is_waiting),
        running=Count("pk", filter=~is_waiting),
        oldest_waiting=Min("created_at", filter=is_waiting),
    )
    return Status(**queue, failed=failures().count(), workers=live_workers(), backup=Backup.objects.first())


def live_workers() -> list[str]:
    """Machines whose worker has made its round lately, or is busy and keeping its job's lease."""
    now = timezone.now()
    idle = WorkerMachine.objects.filter(seen_at__gte=now - SILENCE).values_list("name", flat=True)
    busy = Job.objects.filter(status=Job.Status.RUNNING, lease_until__gte=now).values_list(
        "worker", flat=True
    )
    # A job's worker is "machine:process" under Celery, and "serve-port@machine" when embedded.
    return sorted({*idle, *(name.rpartition("@")[2].partition(":")[0] for name in busy)})


def note_worker(**_: Any) -> None:
    name, now = socket.gethostname(), timezone.now()
    if not WorkerMachine.objects.filter(name=name).update(seen_at=now):
        WorkerMachine.objects.get_or_create(name=name)
        WorkerMachine.objects.filter(seen_at__lt=now - FORGET_AFTER).delete()

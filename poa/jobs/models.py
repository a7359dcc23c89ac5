from typing import Any

from django.db import models
from django.utils import timezone


class Job(models.Model):
    class Status(models.TextChoices):
        QUEUED = "queued", "Waiting"
        RUNNING = "running", "Running"
        DONE = "done", "Done"
        FAILED = "failed", "Failed"

    name = models.CharField(max_length=100)
    key = models.CharField(max_length=200, blank=True)
    scope = models.CharField(max_length=100, blank=True, db_index=True)
    arguments = models.JSONField(default=dict)
    background = models.BooleanField(default=False, help_text="Yields to jobs that someone is waiting for.")
    status = models.CharField(max_length=10, choices=Status.choices, default=Status.QUEUED)
    attempts = models.PositiveSmallIntegerField(default=0)
    waits = models.PositiveSmallIntegerField(default=0, help_text="The attempts that an outage ended.")
    waits_for = models.CharField(max_length=30, blank=True, help_text="The service that last failed it.")
    result = models.JSONField(null=True)
    error = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    run_after = models.DateTimeField(default=timezone.now)
    started_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)
    worker = models.CharField(max_length=300, blank=True)
    lease_until = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["status", "background", "id"]), models.Index(fields=["name", "key"])]

    def __str__(self) -> str:
        return f"{self.name} (job {self.pk})"

    @classmethod
    def fresh_start(cls) -> dict[str, Any]:
        """The values that put a job back in the queue as if it were new."""
        untried = {"attempts": 0, "waits": 0, "waits_for": "", "error": "", "finished_at": None}
        return {"status": cls.Status.QUEUED, "run_after": timezone.now(), **untried}

    @property
    def is_pending(self) -> bool:
        return self.status in PENDING

    @property
    def has_failed(self) -> bool:
        return self.status == self.Status.FAILED


PENDING = (Job.Status.QUEUED, Job.Status.RUNNING)


class ServiceState(models.Model):
    name = models.CharField(max_length=30, primary_key=True)
    problem = models.TextField(blank=True)
    is_lasting = models.BooleanField(default=False)
    failing_since = models.DateTimeField(null=True)
    failed_its_check = models.BooleanField(default=False)
    checked_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name


class ScheduleState(models.Model):
    name = models.CharField(max_length=100, primary_key=True)
    last_queued_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name

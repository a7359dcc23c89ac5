from django.db import models
from django.utils import timezone


class Backup(models.Model):
    """A backup that was written to its end. Kraal cannot know whether the file has been kept."""

    taken_at = models.DateTimeField()
    name = models.TextField()
    size = models.PositiveBigIntegerField()
    rows = models.PositiveBigIntegerField()
    files = models.PositiveBigIntegerField()
    lost_files = models.PositiveBigIntegerField()

    class Meta:
        ordering = ["-taken_at"]

    def __str__(self) -> str:
        return self.name


class WorkerMachine(models.Model):
    name = models.CharField(max_length=300, primary_key=True)
    seen_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name

from django.conf import settings
from django.db import models
from django.utils import timezone

from cpas.design.models import Farm
from monitoring.intake.models import Upload
from poa.audit.immutability import AppendOnly


class Token(models.Model):
    """It can do no more than its owner. With a farm, it reaches that farm's records and logs only."""

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    farm = models.ForeignKey(Farm, models.PROTECT, null=True, related_name="+")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    # The secret's last letters, by which a person can tell tokens apart.
    ending = models.CharField(max_length=4)
    may_write = models.BooleanField()
    owner_role = models.CharField(max_length=10)
    made_with_two_step = models.BooleanField()
    made_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField(null=True)
    used_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)

    immutability = AppendOnly(may_change=("used_at",), set_once=("revoked_at",))
    audit_exclude = ("digest", "used_at")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def audit_scope(self) -> str:
        return str(self.farm.audit_scope) if self.farm else f"user:{self.owner_id}"


class Reply(models.Model):
    """What a request with an Idempotency-Key was told, so that a repeat is told the same and does nothing."""

    caller = models.CharField(max_length=40)
    key = models.CharField(max_length=200)
    fingerprint = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField(default=0)
    body = models.TextField()
    # A large file that a worker reads. The status is 0 until it has.
    upload = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")
    made_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["caller", "key"], name="one_reply_per_key")]

    def __str__(self) -> str:
        return f"{self.caller}, {self.key}"

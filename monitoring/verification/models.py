from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from calculations.formatting import day
from cpas.design.models import CPA
from monitoring.periods.models import LONGEST_TEXT, Period
from monitoring.reports.models import Version
from poa.audit.immutability import AppendOnly
from poa.evidence.models import Evidence, StoredFile


class Package(models.Model):
    version = models.OneToOneField(Version, models.PROTECT, related_name="package")
    stored = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    immutability = AppendOnly()

    def __str__(self) -> str:
        return f"Verification package of {self.version}"

    def get_absolute_url(self) -> str:
        return reverse("verification:package", args=[self.version_id])

    @property
    def file_name(self) -> str:
        return self.version.file_name("zip").replace("monitoring-report", "verification-package")


class Citation(models.Model):
    """Evidence that a signed version cites, so that a download need not read the snapshot."""

    version = models.ForeignKey(Version, models.PROTECT, related_name="+")
    evidence = models.ForeignKey(Evidence, models.PROTECT, related_name="+")

    immutability = AppendOnly()

    def __str__(self) -> str:
        return f"{self.evidence} in {self.version}"


class Grant(models.Model):
    period = models.ForeignKey(Period, models.PROTECT, related_name="grants")
    verifier = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    # The last day of access.
    until = models.DateField()
    granted_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    granted_at = models.DateTimeField(default=timezone.now)
    revoked_at = models.DateTimeField(null=True)

    immutability = AppendOnly(set_once=("revoked_at",))

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["period", "verifier"], condition=models.Q(revoked_at=None), name="one_standing_grant"
            )
        ]

    def __str__(self) -> str:
        return f"Access for {self.verifier} until {day(self.until)}"

    def get_absolute_url(self) -> str:
        return self.period.get_absolute_url()

    @property
    def audit_scope(self) -> str:
        return self.period.audit_scope

    @property
    def is_live(self) -> bool:
        return self.revoked_at is None and self.until >= timezone.localdate()


class Status(models.TextChoices):
    OPEN = "open"
    ANSWERED = "answered"
    CLOSED = "closed", "Closed by the verifier"
    WITHDRAWN = "withdrawn"


UNSETTLED = (Status.OPEN, Status.ANSWERED)


class Request(models.Model):
    """What a verifier asked for. A wrong entry is withdrawn and logged again."""

    class Kind(models.TextChoices):
        CAR = "CAR", "Corrective action request (CAR)"
        CL = "CL", "Clarification request (CL)"
        FAR = "FAR", "Forward action request (FAR)"

    period = models.ForeignKey(Period, models.PROTECT, related_name="requests")
    kind = models.CharField(max_length=3, choices=Kind)
    number = models.PositiveIntegerField()
    # Empty where it concerns every CPA of the period.
    cpa = models.ForeignKey(CPA, models.PROTECT, null=True, related_name="+")
    text = models.TextField(max_length=LONGEST_TEXT)
    raised_on = models.DateField()
    evidence = models.ForeignKey(Evidence, models.PROTECT, null=True, related_name="+")
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN)
    logged_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    immutability = AppendOnly(may_change=("status",))

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["period", "kind", "number"], name="one_request_per_number")
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("verification:request", args=[self.pk])

    @property
    def audit_scope(self) -> str:
        return self.period.audit_scope


class Answer(models.Model):
    request = models.ForeignKey(Request, models.PROTECT, related_name="answers")
    text = models.TextField(max_length=LONGEST_TEXT)
    evidence = models.ForeignKey(Evidence, models.PROTECT, null=True, related_name="+")
    # The request's status from then on.
    status = models.CharField(max_length=10, choices=Status)
    entered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)

    immutability = AppendOnly()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Answer to {self.request}"

    @property
    def audit_scope(self) -> str:
        return self.request.audit_scope

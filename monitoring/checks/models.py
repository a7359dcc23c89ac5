from django.conf import settings
from django.db import models

from calculations.formatting import month
from cpas.design.models import Herd, Site
from poa.audit.immutability import AppendOnly
from poa.evidence.models import Evidence
from poa.pages.addresses import address_of


class Finding(models.Model):
    """One fault at one site in one calendar year. Kraal keeps it up to date; people only accept it."""

    class Status(models.TextChoices):
        OPEN = "open"
        ACCEPTED = "accepted"
        RESOLVED = "resolved"

    site = models.ForeignKey(Site, models.PROTECT, related_name="findings")
    year = models.PositiveSmallIntegerField()
    check_key = models.CharField(max_length=40)
    subject = models.CharField(max_length=100)
    herd = models.ForeignKey(Herd, models.PROTECT, null=True, related_name="+")
    start = models.DateField()
    end = models.DateField()

    title = models.CharField(max_length=200)
    about = models.TextField()
    # Each has `text`, and the `ref` of the page that shows it.
    cases = models.JSONField()
    advice = models.TextField()
    # Empty where operators do not see it.
    plain_title = models.CharField(max_length=200, blank=True)
    plain_advice = models.TextField(blank=True)
    tonnes = models.FloatField(null=True)
    stake = models.CharField(max_length=200, blank=True)
    # The digest of the result from which `tonnes` was worked out, where that takes a calculation.
    weighed_from = models.CharField(max_length=64, blank=True)
    can_accept = models.BooleanField()
    is_nightly = models.BooleanField()
    fingerprint = models.CharField(max_length=32)
    # The engine that last saw it. Another may word the same figures differently.
    engine_version = models.CharField(max_length=20, default="1")

    status = models.CharField(max_length=8, choices=Status, default=Status.OPEN)
    acceptance = models.ForeignKey("Acceptance", models.PROTECT, null=True, related_name="+")
    found_at = models.DateTimeField(auto_now_add=True)
    resolved_at = models.DateTimeField(null=True)

    audit_exclude = ("tonnes", "weighed_from", "end", "engine_version")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["site", "year", "check_key", "subject"], name="one_finding_per_fault"
            )
        ]
        indexes = [
            models.Index(fields=["status", "-tonnes"]),
            # The dashboard counts them from this alone.
            models.Index(
                fields=["can_accept", "id"], condition=models.Q(status="open"), name="open_findings"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.title}: {self.about}, {self.when}"

    def get_absolute_url(self) -> str:
        return address_of("checks:finding", self.pk)

    @property
    def audit_scope(self) -> str:
        return f"cpa:{self.site.cpa_id}"

    @property
    def when(self) -> str:
        return " to ".join(dict.fromkeys([month(self.start), month(self.end)]))

    @property
    def detail(self) -> str:
        return " ".join(case["text"] for case in self.cases)


class Acceptance(models.Model):
    """It holds only for the figures that were accepted, which it keeps."""

    finding = models.ForeignKey(Finding, models.PROTECT, related_name="acceptances")
    detail = models.TextField()
    tonnes = models.FloatField(null=True)
    reason = models.TextField()
    evidence = models.ForeignKey(Evidence, models.PROTECT, related_name="+")
    accepted_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    accepted_at = models.DateTimeField(auto_now_add=True)

    immutability = AppendOnly()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Acceptance of {self.finding}"


class Assignment(models.Model):
    """Who looks after one fault, in whichever years it shows, including those still to come."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="+")
    check_key = models.CharField(max_length=40)
    subject = models.CharField(max_length=100)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["site", "check_key", "subject"], name="one_owner_per_fault")
        ]

    def __str__(self) -> str:
        return f"Owner of {self.check_key} at {self.site}"

from django.conf import settings
from django.db import models
from django.urls import reverse

from calculations.formatting import month as month_text
from cpas.design.models import Farm, Site
from monitoring.intake.recipe import Recipe
from poa.accounts.models import User
from poa.audit.immutability import AppendOnly
from poa.audit.withdrawal import WITHDRAWAL, Withdrawable
from poa.evidence.models import Evidence, StoredFile


class Upload(Withdrawable):
    """A file as it was sent, and how far it has come on its way to being imported."""

    class Step(models.TextChoices):
        READING = "reading", "Being read"
        QUESTION = "question", "Needs an answer"
        COLUMNS = "columns", "Needs its columns checked"
        SITE = "site", "Needs its site"
        METER = "meter", "Needs its meter"
        REFUSED = "refused", "Cannot be used"
        READY = "ready", "Waiting to be confirmed"
        IMPORTED = "imported", "Imported"
        UNCHANGED = "unchanged", "Nothing new"
        SET_ASIDE = "set_aside", "Set aside"

    CLOSED = (Step.IMPORTED, Step.UNCHANGED, Step.SET_ASIDE)

    original = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    name = models.CharField("file", max_length=200)
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(auto_now_add=True)
    # The site from whose page it was sent, or that its log is of.
    site = models.ForeignKey(Site, models.PROTECT, null=True, blank=True, related_name="+")
    step = models.CharField(max_length=10, choices=Step, default=Step.READING)
    # Rises with each answer, so that a slow job or an old page cannot undo a later one.
    revision = models.PositiveIntegerField(default=1)
    stored_recipe = models.JSONField(default=dict)
    # What the latest reading found: see `monitoring.intake.upload_reading`.
    outcome = models.JSONField(default=dict)
    # Each value that it brought or confirmed: site, herd, month, column and value.
    taken = models.JSONField(default=list)
    closed_at = models.DateTimeField(null=True, blank=True)
    summary = models.TextField(blank=True)

    immutability = AppendOnly(frozen_when="closed_at", set_once=WITHDRAWAL)

    BULKY = ("stored_recipe", "outcome", "taken")

    class Meta:
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["step"], condition=models.Q(withdrawn_at=None), name="uploads_by_step")
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("intake:upload", args=[self.pk])

    @property
    def recipe(self) -> Recipe:
        return Recipe.model_validate(self.stored_recipe)

    @property
    def state(self) -> str:
        return "Withdrawn" if self.withdrawn else self.get_step_display()

    @property
    def can_be_withdrawn(self) -> bool:
        """A meter log is withdrawn from its site's Meters page."""
        is_in = self.step in (self.Step.IMPORTED, self.Step.UNCHANGED)
        return is_in and not self.withdrawn and self.stored_recipe.get("kind") == "records"

    @property
    def audit_scope(self) -> str:
        return f"cpa:{self.site.cpa_id}" if self.site else ""

    @property
    def job_scope(self) -> str:
        return f"upload:{self.pk}"


class Source(models.Model):
    """How files with these headers were read when last confirmed, for this site or from this person."""

    fingerprint = models.CharField(max_length=64)
    sender = models.CharField(max_length=40)
    stored_recipe = models.JSONField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["fingerprint", "sender"], name="one_recipe_per_source")
        ]

    def __str__(self) -> str:
        return f"{self.sender}, {self.fingerprint[:12]}"


class Receipt(Withdrawable):
    farm = models.ForeignKey(Farm, models.PROTECT, related_name="receipts")
    month = models.DateField()
    evidence = models.OneToOneField(Evidence, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["month", "id"]

    def __str__(self) -> str:
        return f"Receipt of {self.farm}, {month_text(self.month)}"

    @property
    def label(self) -> str:
        return self.evidence.description or self.evidence.name

    @property
    def audit_scope(self) -> str:
        return str(self.farm.audit_scope)


def uploads_of(user: User) -> models.QuerySet[Upload]:
    """A file may hold other farms' figures, so an operator opens only those that they sent."""
    uploads = Upload.ever.select_related("uploaded_by", "site__cpa", "original")
    return uploads if user.is_programme_staff else uploads.filter(uploaded_by=user)

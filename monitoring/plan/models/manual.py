from datetime import date

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.text import slugify

from cpas.design.models import CPA, Farm
from monitoring.plan.models.entry import Entry
from poa.audit.immutability import AppendOnly
from poa.evidence.models import StoredFile


class Manual(models.Model):
    """One PDF of a CPA's Operations and Monitoring Manual. A draft has no version."""

    cpa = models.ForeignKey(CPA, models.PROTECT, related_name="+")
    version = models.PositiveIntegerField(null=True)
    # Names the request, so that a job which runs twice makes one manual.
    token = models.CharField(max_length=32, unique=True)
    design_version = models.PositiveIntegerField()
    stored = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=timezone.now)

    immutability = AppendOnly()

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["cpa", "version"], name="one_manual_per_version")]

    def __str__(self) -> str:
        return f"Operations and Monitoring Manual, {f'version {self.version}' if self.version else 'draft'}"

    def get_absolute_url(self) -> str:
        return reverse("plan:download_manual", args=[self.pk])

    @property
    def day(self) -> date:
        return timezone.localdate(self.made_at)

    @property
    def file_name(self) -> str:
        reference = slugify(self.cpa.reference).upper()
        return f"{reference}-manual-{f'v{self.version}' if self.version else 'draft'}.pdf"

    @property
    def audit_scope(self) -> str:
        return f"cpa:{self.cpa_id}"


class FarmCopy(models.Model):
    """An issued manual without the CPA's other farms, which this farm's operators may not see."""

    manual = models.ForeignKey(Manual, models.PROTECT, related_name="copies")
    farm = models.ForeignKey(Farm, models.PROTECT, related_name="+")
    stored = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    immutability = AppendOnly()

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["manual", "farm"], name="one_copy_per_farm")]

    def __str__(self) -> str:
        return f"{self.manual}, for {self.farm.name}"

    def get_absolute_url(self) -> str:
        return reverse("plan:download_farm_copy", args=[self.pk])

    @property
    def file_name(self) -> str:
        return f"{slugify(self.farm.name) or 'farm'}-manual-v{self.manual.version}.pdf"


class OutsideManual(Entry):
    register = "manuals"

    title = models.CharField("Title and version", max_length=200)

    @property
    def subject(self) -> str:
        return self.title

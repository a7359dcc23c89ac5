from functools import cached_property, lru_cache

from django.conf import settings
from django.db import models
from django.urls import reverse

from calculations.formatting import span as span_text
from calculations.refusal import Refusal
from monitoring.periods.models import Period
from monitoring.reports import manifest
from monitoring.reports.snapshot import Snapshot
from monitoring.results.models import Result
from poa.audit.immutability import AppendOnly
from poa.evidence.models import StoredFile

# By the extension under which each is downloaded.
DOCUMENTS = {"pdf": manifest.PDF, "docx": manifest.DOCX, "xlsx": manifest.WORKBOOK}

# Every page of a report reads its snapshot, and a large one is slow to parse. The file is still read and checked.
_loaded = lru_cache(maxsize=4)(Snapshot.load)


class Report(models.Model):
    """A snapshot, and the documents made from it."""

    snapshot_file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    pdf = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    docx = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    xlsx = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")

    class Meta:
        abstract = True

    @cached_property
    def snapshot(self) -> Snapshot:
        if self.snapshot_file is None:
            raise Refusal("This report has not been prepared.")
        return _loaded(self.snapshot_file.read())


class Draft(Report):
    period = models.ForeignKey(Period, models.PROTECT, related_name="drafts")
    # The number of the version that it would become.
    number = models.PositiveSmallIntegerField()
    reason = models.TextField(blank=True)
    prepared_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    requested_at = models.DateTimeField(auto_now_add=True)
    stage = models.CharField(max_length=300, default="Waiting for a worker")
    percent_done = models.PositiveSmallIntegerField(default=0)
    finished_at = models.DateTimeField(null=True)
    # Why there is no report: each a sentence, and the address at which to mend it.
    problems = models.JSONField(default=list)
    credits = models.PositiveBigIntegerField(null=True)
    # By the CPA's id: negative reductions brought forward, and carried forward.
    owed = models.JSONField(default=dict)

    # Only a correction is discarded: an unsigned period is withdrawn instead.
    discarded_at = models.DateTimeField(null=True)

    immutability = AppendOnly(frozen_when="finished_at", set_once=("discarded_at",))

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Draft report for {span_text(*self.period.span)}"

    def get_absolute_url(self) -> str:
        return self.period.get_absolute_url()

    @property
    def audit_scope(self) -> str:
        return self.period.audit_scope

    @property
    def is_complete(self) -> bool:
        return self.snapshot_file_id is not None

    def file_name(self, kind: str) -> str:
        return f"monitoring-report-{self.snapshot.start}-to-{self.snapshot.end}-draft.{kind}"


class Version(Report):
    """Signing fixes the snapshot. A worker then seals it: it adds the documents and the manifest, once."""

    period = models.ForeignKey(Period, models.PROTECT, related_name="versions")
    number = models.PositiveSmallIntegerField()
    draft = models.OneToOneField(Draft, models.PROTECT, related_name="version")
    signed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    # Empty only inside the transaction that signs, while the claims are added.
    signed_at = models.DateTimeField(null=True)
    manifest = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    superseded_at = models.DateTimeField(null=True)

    immutability = AppendOnly(frozen_when="signed_at", set_once=(*DOCUMENTS, "manifest", "superseded_at"))

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["period", "number"], name="one_version_per_number")]

    def __str__(self) -> str:
        return f"Monitoring report for {span_text(*self.period.span)}, version {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("reports:version", args=[self.pk])

    @property
    def audit_scope(self) -> str:
        return self.period.audit_scope

    @property
    def is_sealed(self) -> bool:
        return self.manifest_id is not None

    @property
    def package_hash(self) -> str:
        return self.manifest.sha256 if self.manifest else ""

    def file_name(self, kind: str) -> str:
        return f"monitoring-report-{self.period.start}-to-{self.period.end}-v{self.number}.{kind}"

    def results(self) -> models.QuerySet[Result]:
        return Result.objects.filter(claimed_days__claim__version=self)

    def files(self) -> dict[str, StoredFile]:
        """Everything under the hash, by its path in the manifest."""
        if self.manifest is None:
            raise Refusal("The signed documents are still being made. Try again in a moment.")
        listed = manifest.load(self.manifest.read())
        stored = StoredFile.objects.in_bulk(set(listed.values()), field_name="sha256")
        return {path: stored[sha256] for path, sha256 in listed.items()}

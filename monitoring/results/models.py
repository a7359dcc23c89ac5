import json
import zlib
from datetime import date
from functools import cached_property

from django.db import models
from django.urls import reverse

from calculations import ENGINE_VERSION
from calculations.engine import calculate
from calculations.expressions.trace import Trace
from calculations.formatting import span as span_text
from calculations.refusal import Refusal
from calculations.revisions import EARLIER_ENGINES
from cpas.design.calendar import Span
from cpas.design.models import CPA, Site
from cpas.estimates.case_data import CaseData
from monitoring.assembly.dossier import Dossier
from monitoring.assembly.month_results import MonthResult
from monitoring.assembly.months import STATUS_LABELS
from poa.audit.immutability import AppendOnly

RESULT_FORMAT = 1


def packed(text: str | bytes) -> bytes:
    return zlib.compress(text.encode() if isinstance(text, str) else text, 1)


def unpacked(content: bytes | memoryview) -> bytes:
    return zlib.decompress(content)


class Result(models.Model):
    site = models.ForeignKey(Site, models.PROTECT, related_name="results")
    start = models.DateField()
    end = models.DateField()
    format = models.PositiveSmallIntegerField(default=RESULT_FORMAT)
    engine_version = models.CharField(max_length=20)
    methodology = models.CharField(max_length=40)
    # Of the engine's version and the dossier: the same inputs give the same row.
    digest = models.CharField(max_length=64, unique=True)
    reductions = models.FloatField()
    estimate = models.FloatField(null=True)
    # tCO₂e by the methodology's names, as `kraal calculate --json` gives them.
    values = models.JSONField()
    limit = models.CharField(max_length=10, blank=True)
    explanation = models.TextField()
    # Read them with `month_results`.
    months = models.JSONField()
    # Keys of the packaged defaults that it uses and that no public copy of the tables confirms.
    unconfirmed = models.JSONField()
    packed_dossier = models.BinaryField()
    packed_case = models.BinaryField()
    # Kept once a result is signed, so that no later engine can alter what it shows.
    packed_trace = models.BinaryField(null=True)
    created_at = models.DateTimeField(auto_now_add=True)
    # Set where a logger's next post will supersede it. It may then be dropped, unless a report has used it.
    passing_since = models.DateTimeField(null=True)

    immutability = AppendOnly(set_once=("packed_trace", "passing_since"), passing_when="passing_since")

    # Leave these out of lists, with `defer`.
    BULKY = ("packed_dossier", "packed_case", "packed_trace")

    def __str__(self) -> str:
        return f"{self.site}, {span_text(self.start, self.end)}"

    def get_absolute_url(self) -> str:
        return reverse("results:result", args=[self.pk])

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)

    @property
    def energy(self) -> float | None:
        """The part of `reductions` that is from power and heat. None if none is claimed."""
        return self.values.get("ER_I")

    @property
    def methane(self) -> float:
        return self.values.get("ER_III", self.reductions)

    @cached_property
    def month_results(self) -> list[MonthResult]:
        return [MonthResult.model_validate(month) for month in self.months]

    @cached_property
    def dossier(self) -> Dossier:
        return Dossier.model_validate_json(unpacked(self.packed_dossier))

    @cached_property
    def case(self) -> CaseData:
        return json.loads(unpacked(self.packed_case))

    @cached_property
    def trace(self) -> Trace:
        if self.packed_trace:
            return Trace.load(json.loads(unpacked(self.packed_trace)))
        if self.engine_version not in (*EARLIER_ENGINES, ENGINE_VERSION):
            raise Refusal("A later version of Kraal gave this result. Open the site for the current one.")
        return calculate(self.case, self.engine_version).trace


class SiteYear(models.Model):
    """Points to a calendar year's newest result. Each change raises `revision`; a job catches `calculated` up."""

    site = models.ForeignKey(Site, models.PROTECT, related_name="years")
    year = models.PositiveSmallIntegerField()
    # A year in which the CPA's regime changes has a further row, from the day of each change.
    since = models.DateField(default=date.min)
    # The last day that has been reported, as of `revision`.
    until = models.DateField()
    revision = models.PositiveIntegerField(default=1)
    calculated = models.PositiveIntegerField(default=0)
    result = models.ForeignKey(Result, models.PROTECT, null=True, related_name="+")
    # Why there is no result, in plain words.
    problem = models.TextField(blank=True)

    class Meta:
        ordering = ["year", "since"]
        constraints = [
            models.UniqueConstraint(fields=["site", "year", "since"], name="one_row_per_site_vintage")
        ]

    def __str__(self) -> str:
        return f"{self.site}, {self.year}"

    def get_absolute_url(self) -> str:
        part = {"from": str(self.since)} if self.is_later_part else {}
        return reverse("results:site", args=[self.site_id], query={"year": str(self.year), **part})

    @property
    def is_later_part(self) -> bool:
        return self.since != date.min

    @property
    def is_waiting(self) -> bool:
        return self.calculated < self.revision

    @property
    def span(self) -> Span:
        return Span(max(date(self.year, 1, 1), self.since), self.until).overlap(self.site.monitored_span)


class SiteMonth(models.Model):
    """The newest results month by month, so that dashboards need only add up."""

    # Neither is ever deleted, and the database's check of each row would take longer than writing it.
    site = models.ForeignKey(Site, models.PROTECT, related_name="+", db_constraint=False, db_index=False)
    cpa = models.ForeignKey(CPA, models.PROTECT, related_name="+", db_constraint=False)
    month = models.DateField()
    status = models.CharField(
        max_length=12, choices=[(status.value, label) for status, label in STATUS_LABELS.items()]
    )
    reductions = models.FloatField()
    estimate = models.FloatField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["site", "month"], name="one_row_per_site_month")]
        # A year's sums are read from the index alone: its rows lie scattered through the table.
        indexes = [
            models.Index(fields=["month", "cpa", "status", "reductions", "estimate"], name="sums_by_month")
        ]

    def __str__(self) -> str:
        return f"{self.site}, {self.month:%Y-%m}"

"""The tabs of a signed version: what the report rests on."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

import django_filters as filters
import django_tables2 as tables
from django import forms
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from calculations.formatting import day, number
from calculations.formatting import span as span_text
from monitoring.instruments.rows import CalibrationRow
from monitoring.reports.models import Version
from monitoring.verification import sample, ticking
from monitoring.verification.access import READERS, may_raise
from monitoring.verification.models import Tick
from monitoring.verification.trail import trail_of
from monitoring.verification.views.signed import VersionList, frame, materiality, version_of
from poa.accounts.access import allow, signed_in_user
from poa.audit.models import AuditEntry
from poa.mail.services import absolute_url
from poa.operations.audit_log import AuditFilter, AuditTable
from poa.pages.listing import NumberColumn
from poa.pages.paging import with_keys
from poa.pages.search import containing

_WIDE = {"td": {"class": "wide"}}


def _link(record: dict[str, Any]) -> str | None:
    return record.get("url")


def _evidence_url(evidence_id: int | None) -> str | None:
    return reverse("evidence:download", args=[evidence_id]) if evidence_id else None


class FileTable(tables.Table):
    name = tables.Column("File", linkify=_link)
    kind = tables.Column()
    description = tables.Column("What it is")
    sha256 = tables.Column("SHA-256", orderable=False, attrs={"td": {"class": "hash wide"}})


class Files(VersionList):
    title = "Evidence and uploads"
    table_class = FileTable
    empty_text = "This report cites no files."

    def get_queryset(self) -> list[dict[str, Any]]:
        snapshot = self.version.snapshot
        return [
            file.model_dump()
            | {
                "kind": "Upload" if file.folder == "uploads" else "Evidence",
                "url": reverse("verification:file", args=[self.version.pk, file.sha256]),
            }
            for file in [*snapshot.uploads, *snapshot.evidence]
        ]


class InstrumentTable(tables.Table):
    site = tables.Column()
    point = tables.Column("Measures")
    make = tables.Column("Type")
    serial = tables.Column()
    accuracy_percent = NumberColumn("Accuracy, %")
    calibrated = tables.Column("Calibration valid", orderable=False)
    error_found_percent = NumberColumn("Error found, %")
    laboratory = tables.Column()
    certificate = tables.Column(linkify=lambda record: _evidence_url(record["certificate_id"]))
    late = tables.Column("Not covered", orderable=False)


class Instruments(VersionList):
    title = "Instruments and their calibrations"
    table_class = InstrumentTable
    empty_text = "This report lists no instruments."

    def get_queryset(self) -> list[dict[str, Any]]:
        instruments: Iterator[dict[str, Any]] = (
            vars(instrument)
            | {
                "site": f"{site.name} ({cpa.reference})",
                "late": "; ".join(span_text(lapse.start, lapse.end) for lapse in instrument.uncovered),
            }
            for cpa in self.version.snapshot.cpas
            for site in cpa.sites
            for instrument in site.instruments
        )
        return [
            instrument | _calibration_cells(calibration)
            for instrument in instruments
            for calibration in instrument["calibrations"] or (None,)
        ]


def _calibration_cells(calibration: CalibrationRow | None) -> dict[str, Any]:
    if calibration is None:
        return {"calibrated": "Never calibrated"}
    return vars(calibration) | {"calibrated": span_text(calibration.on, calibration.valid_until)}


class FindingTable(tables.Table):
    site = tables.Column()
    title = tables.Column("Data check", attrs=_WIDE)
    when = tables.Column(orderable=False)
    detail = tables.Column(orderable=False, attrs=_WIDE)
    tonnes = NumberColumn("At stake, tCO₂e", places=1)
    resolution = tables.Column(attrs=_WIDE)
    evidence = tables.Column(linkify=_link)


class Findings(VersionList):
    title = "Data checks and their resolutions"
    table_class = FindingTable
    empty_text = "Kraal's checks found nothing in these days."

    def get_queryset(self) -> list[dict[str, Any]]:
        snapshot = self.version.snapshot
        names = {file.evidence_id: file.name for file in snapshot.evidence if file.evidence_id}
        return [
            finding.model_dump()
            | {
                "title": finding.title
                if finding.about == finding.site
                else f"{finding.title}: {finding.about}",
                "resolution": {
                    "open": "Open at the signature.",
                    "resolved": f"Resolved: the check has not found it since {day(finding.closed_on)}.",
                    "accepted": f"Accepted by {finding.closed_by} on {day(finding.closed_on)}: {finding.reason}",
                }[finding.status],
                "evidence": names.get(finding.evidence_id or 0),
                "url": _evidence_url(finding.evidence_id),
            }
            for cpa in snapshot.cpas
            for finding in cpa.findings
        ]


@allow(*READERS)
def registers(request: HttpRequest, pk: int) -> HttpResponse:
    version = version_of(request, pk)
    page = Paginator(version.snapshot.cpas, 1).get_page(request.GET.get("page"))
    context = {"page": page, "cpa": page[0], "cpas": version.snapshot.cpas}
    return render(request, "verification/registers.html", frame(request, version) | context)


class TrailFilter(AuditFilter):
    """Its entries are few, and picked by their keys, so the whole log's index of words would only slow it."""

    scope = None  # type: ignore[assignment]
    user_name = filters.CharFilter(label="Who", lookup_expr="has_text")

    def search(self, entries: QuerySet[AuditEntry], _: str, text: str) -> QuerySet[AuditEntry]:
        return entries.filter(containing(text, "target_label", "action", "reason"))


class Trail(VersionList):
    title = "Audit trail"
    template_name = "verification/trail.html"
    table_class = AuditTable
    filterset_class = TrailFilter

    def get_queryset(self) -> QuerySet[AuditEntry]:
        # Finding them is the slow part, which counting and paging would each do again.
        return with_keys(
            AuditEntry.objects.all(), trail_of(self.version).order_by().values_list("pk", flat=True)
        )


class SampleForm(forms.Form):
    seed = forms.CharField(label="Your own seed", required=False, max_length=100)
    size = forms.IntegerField(min_value=1, max_value=sample.LARGEST_SIZE, required=False)


def asked_draw(request: HttpRequest, version: Version) -> SampleForm:
    """With no seed in the address, the draw that this verifier last worked on."""
    last = Tick.objects.filter(version=version, verifier=signed_in_user(request)).last()
    seed, size = (last.seed, last.size) if last else ("", sample.USUAL_SIZE)
    return SampleForm({"seed": request.GET.get("seed", seed), "size": request.GET.get("size") or size})


class SampleTable(tables.Table):
    position = tables.Column("No.")
    cpa = tables.Column("CPA", attrs={"td": {"class": "text-nowrap"}})
    site = tables.Column()
    what = tables.Column("Record", linkify=_link)
    when = tables.Column(orderable=False)
    figures = tables.Column(orderable=False, attrs=_WIDE)
    source = tables.Column("From", attrs=_WIDE)
    check = tables.TemplateColumn(
        verbose_name="Your check",
        template_name="verification/tick_cell.html",
        orderable=False,
        exclude_from_export=True,
        attrs=_WIDE,
    )
    outcome = tables.Column(visible=False)
    found = tables.Column("Values found", visible=False)
    overstated = NumberColumn("Overstated, tCO₂e", visible=False)
    note = tables.Column(visible=False)
    key = tables.Column(visible=False)
    drawn_with = tables.Column(visible=False)
    address = tables.Column(visible=False)

    is_stacked = True

    class Meta:
        row_attrs = {"id": lambda record: f"record-{record['position']}"}


class Sample(VersionList):
    title = "Random sample of records"
    template_name = "verification/sample.html"
    table_class = SampleTable
    paginate_by = sample.LARGEST_SIZE
    empty_text = "There is nothing to show."

    @cached_property
    def form(self) -> SampleForm:
        return asked_draw(self.request, self.version)

    @cached_property
    def ticks(self) -> dict[str, Tick]:
        return ticking.ticks_of(self.user, self.version)

    @cached_property
    def may_tick(self) -> bool:
        return may_raise(self.user, self.version.period)

    @cached_property
    def population(self) -> list[str]:
        return sample.population(self.version)

    @cached_property
    def keys(self) -> list[str]:
        if not self.form.is_valid():
            return []
        return sample.draw(self.population, self.version.package_hash, **self.form.cleaned_data)

    def get_table(self, rows: Any) -> Any:
        checking = ("check", "outcome", "found", "overstated", "note")
        return self.table_class(rows, exclude=() if self.may_tick or self.ticks else checking)

    def get_queryset(self) -> list[dict[str, Any]]:
        if not self.keys:
            return []
        drawn_with = f"{self.version.package_hash}:{self.form.cleaned_data['seed']}"
        return [
            row | {"drawn_with": drawn_with, "address": absolute_url(row["url"])} | self._check_of(row)
            for row in sample.as_last_described(self.version, self.keys)
        ]

    def _check_of(self, row: dict[str, Any]) -> dict[str, object]:
        cells: dict[str, object] = {}
        if self.may_tick:
            page = reverse("verification:tick", args=[self.version.pk, row["position"]])
            pinned = urlencode({"at": row["url"].partition("?")[0]})
            cells["tick_url"] = f"{page}?{urlencode(self.form.cleaned_data)}"
            cells["raise_url"] = f"{reverse('verification:raise', args=[self.version.period_id])}?{pinned}"
        if tick := self.ticks.get(row["key"]):
            columns = row["columns"]
            found = (
                f"{columns[name].label}: {number(value)} {columns[name].unit}"
                for name, value in tick.found.items()
            )
            cells |= {"tick": tick, "outcome": tick.get_outcome_display(), "found": "; ".join(found)}
            cells |= {"overstated": tick.overstated, "note": tick.note}
        return cells

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        limits, population = materiality(self.version), len(self.population)
        own = {
            "form": self.form,
            "population": population,
            "usual_size": sample.USUAL_SIZE,
            "may_tick": self.may_tick,
            "tally": ticking.tally(self.ticks, self.keys, population, limits["material_tonnes"]),
            "ticked_elsewhere": len(self.ticks.keys() - set(self.keys)),
        }
        return super().get_context_data(**own, **limits, **extra)

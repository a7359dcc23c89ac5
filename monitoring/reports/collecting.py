"""Reads from the database all that a report says about its results. It calculates nothing slow."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from django.db.models import Q
from django.utils import timezone

from calculations import ENGINE_VERSION
from calculations.defaults.gwp import gwp
from calculations.formatting import day
from cpas.additionality.document import evidence_of
from cpas.design.calendar import Span
from cpas.design.confirmations import confirmations_of
from cpas.design.models import CPA, DesignChange, Site
from cpas.design.services import confirmed_keys, histories_of
from cpas.design.wording import differences_in
from cpas.estimates.estimate import designed_stretches
from cpas.inclusion.models import Attestation, Milestones, Registration, registration_of
from monitoring.checks.models import Finding
from monitoring.conversations.access import photographs_in
from monitoring.instruments.register import instrument_rows
from monitoring.intake.models import Receipt
from monitoring.periods.models import Coverage, Narrative, Period
from monitoring.periods.services import narrative_of
from monitoring.plan.duties import duties
from monitoring.plan.extracts import register_tables
from monitoring.plan.people import responsible_manager
from monitoring.plan.rows import DutyRow, RegisterRow
from monitoring.reports import snapshot as s
from monitoring.reports.carrying import brought_forward, over_issued
from monitoring.reports.credits import cap_days, with_credits
from monitoring.reports.papers import library_documents, registered_document
from monitoring.reports.standards import host_letters, regime_of, rule_changes
from monitoring.results.models import Result
from monitoring.sampling.precision import series_rows
from poa.evidence.models import Evidence
from poa.evidence.services import safe_name
from poa.programme.models import Programme


def site_years(coverage: Coverage) -> list[tuple[Site, Span]]:
    """Every site-year that needs a result, with records or without. Before its first herd a site is no project."""
    cpa = coverage.cpa
    sites = list(cpa.sites.order_by("name", "pk"))
    histories = histories_of([site.pk for site in sites])
    return [
        (site, year)
        for site in sites
        for year in cpa.framework.vintages(coverage.span.overlap(site.credited_span))
        if any(designed_stretches(histories[site.pk], cpa.framework, year))
    ]


def collect(period: Period, number: int, results: Sequence[Result]) -> s.Snapshot:
    programme = Programme.current()
    cpas = [
        _cpa(coverage, [result for result in results if result.site.cpa_id == coverage.cpa_id])
        for coverage in period.covered()
    ]
    shown = {"standard": programme.get_standard_display(), "gwp_rule": programme.get_gwp_rule_display()}
    about = {
        name: getattr(programme, name) for name in s.ProgrammePart.model_fields if hasattr(programme, name)
    }
    library = library_documents(period)
    return s.Snapshot(
        engine_version=ENGINE_VERSION,
        period_id=period.pk,
        start=period.start,
        end=period.end,
        version=number,
        programme=s.ProgrammePart(**about | shown),
        cpas=cpas,
        evidence=_evidence(cpas, results, library),
        library=library,
        uploads=_uploads(results),
    )


def _cpa(coverage: Coverage, results: list[Result]) -> s.CpaPart:
    cpa, span = coverage.cpa, coverage.span
    by_site: dict[Site, list[Result]] = {}
    for result in sorted(results, key=lambda result: (result.site.name, result.site_id, result.start)):
        by_site.setdefault(result.site, []).append(result)
    sites = [_site(site, own) for site, own in by_site.items()]
    narrative, crediting = narrative_of(coverage.period, cpa), cpa.credited_span
    registration = registration_of(cpa)
    part = s.CpaPart(
        **{name: getattr(cpa, name) for name in ("id", "reference", "title", "implementer")},
        methodology=cpa.regimes.on(span.end).methodology,
        rule_changes=rule_changes(cpa, span),
        host_letters=host_letters(cpa),
        start=span.start,
        end=span.end,
        yearly_cap=cpa.rules.yearly_cap,
        crediting=s.Dated(start=crediting.start, end=crediting.end),
        included_on=cpa.included_on,
        registered=registered_document(registration),
        design_document=_design_document(cpa),
        receipt_ids=_receipt_ids(cpa, span),
        responsible_manager=str(responsible_manager(cpa) or ""),
        texts={name: getattr(narrative, name) for name in Narrative.TEXTS},
        brought_forward=brought_forward(coverage),
        over_issued=over_issued(coverage),
        vintages=[_vintage(cpa, year, sites, registration) for year in cpa.regimes.vintages(span)],
        sites=sites,
        findings=_findings(cpa, span),
        duties=[DutyRow.model_validate(asdict(duty)) for duty in duties(cpa, span)],
        registers=[RegisterRow.model_validate(asdict(table)) for table in register_tables(cpa, span)],
        energy=cpa.energy,
        energy_alone=cpa.energy_alone,
        confirmations=list(
            dict.fromkeys(text for rules in cpa.rules_within(span) for text in confirmations_of(rules))
        ),
        confirmed_defaults=sorted(
            {key for result in results for key in result.unconfirmed} & confirmed_keys()
        ),
    )
    return with_credits(part)


def _receipt_ids(cpa: CPA, span: Span) -> list[int]:
    receipts = Receipt.objects.filter(farm__site__cpa=cpa, month__range=(span.start.replace(day=1), span.end))
    return list(receipts.values_list("evidence", flat=True))


def _design_document(cpa: CPA) -> str:
    issued = cpa.design_documents.exclude(number=None).order_by("number").last()
    return f"Version {issued.number} of {day(issued.made_on)}" if issued else ""


def _vintage(cpa: CPA, year: Span, sites: list[s.SitePart], registration: Registration | None) -> s.Vintage:
    results = [result for site in sites for result in site.results if year.start <= result.start <= year.end]
    regime = regime_of(cpa, year)
    if registration and registration.has_estimate_for(year):
        estimate = registration.tonnes_in(year)
    else:
        estimate = math.fsum(result.estimate for result in results)
    return s.Vintage(
        start=year.start,
        end=year.end,
        cap_days=cap_days(year, cpa.credited_span),
        gwp_ch4=gwp("ch4", regime.gwp_rule, year.start.year).value,
        regime=regime,
        estimate=estimate,
    )


def _site(site: Site, results: list[Result]) -> s.SitePart:
    span = Span(results[0].start, results[-1].end)
    milestones = Milestones.objects.filter(site=site).first() or Milestones()
    return s.SitePart(
        id=site.pk,
        name=site.name,
        start=span.start,
        end=span.end,
        milestones=list(zip(Milestones.labels(), milestones.dates, strict=True)),
        design_changes=_design_changes(site, span),
        instruments=instrument_rows(site, span),
        samples=series_rows(site, span),
        results=[_result(result) for result in results],
    )


def _result(result: Result) -> s.SiteResult:
    was_included = result.dossier.changes[0].version == 1
    kept = {name: getattr(result, name) for name in s.SiteResult.model_fields if hasattr(result, name)}
    return s.SiteResult.model_validate(kept | {"estimate": (result.estimate or 0) if was_included else 0})


def _design_changes(site: Site, span: Span) -> list[s.DesignChange]:
    """Those made since inclusion, and those planned from the start for a day inside the period."""
    bearing = Q(version__gt=1) | Q(holds_from__gt=span.start)
    rows = list(DesignChange.objects.filter(bearing, site=site, holds_from__lte=span.end))
    return [
        s.DesignChange(
            version=row.version,
            holds_from=row.holds_from or span.start,
            what=str(row),
            differences=[
                f"{label}: from {old} to {new}" for label, old, new in found if row.action == "change"
            ],
            reason=row.reason,
        )
        for row, found in zip(rows, differences_in(rows) if rows else [], strict=True)
    ]


def _findings(cpa: CPA, span: Span) -> list[s.FindingPart]:
    rows = Finding.objects.filter(site__cpa=cpa, start__lte=span.end, end__gte=span.start).order_by("pk")
    return [
        s.FindingPart(
            **{name: getattr(row, name) for name in ("id", "title", "about", "when", "detail", "status")},
            site=row.site.name,
            **_resolution(row),
        )
        for row in rows.select_related("site", "acceptance__accepted_by")
    ]


def _resolution(finding: Finding) -> dict[str, Any]:
    if finding.status == Finding.Status.RESOLVED:
        return {"closed_on": finding.resolved_at and timezone.localdate(finding.resolved_at)}
    if finding.status == Finding.Status.OPEN or not (accepted := finding.acceptance):
        return {}
    return {
        "tonnes": accepted.tonnes,
        "reason": accepted.reason,
        "closed_by": str(accepted.accepted_by),
        "closed_on": timezone.localdate(accepted.accepted_at),
        "evidence_id": accepted.evidence_id,
    }


def _evidence(
    cpas: list[s.CpaPart], results: Sequence[Result], library: list[s.LibraryDocument]
) -> list[s.File]:
    proofs = [file for cpa in cpas for duty in cpa.duties for proof in duty.evidence for file in proof.files]
    ids = {*_cited_ids(cpas, results), *(proof.evidence_id for proof in proofs)} - {None}
    ids |= {document.evidence_id for document in library}
    files = [
        s.File(name=file.name, sha256=file.stored.sha256, evidence_id=file.pk, description=file.description)
        for _, file in sorted(Evidence.objects.select_related("stored").in_bulk(ids).items())
    ]
    manuals = sorted({(proof.name, proof.sha256) for proof in proofs if proof.evidence_id is None})
    return files + [
        s.File(name=safe_name(name), sha256=sha256, description="Operations and Monitoring Manual")
        for name, sha256 in manuals
    ]


def _cited_ids(cpas: list[s.CpaPart], results: Sequence[Result]) -> Iterator[int | None]:
    ids = [cpa.id for cpa in cpas]
    yield from Attestation.objects.filter(cpa__in=ids).values_list("evidence", flat=True)
    yield from Milestones.objects.filter(site__cpa__in=ids).values_list("evidence", flat=True)
    yield from (file.pk for cpa in CPA.objects.filter(pk__in=ids) for file in evidence_of(cpa))
    for cpa in cpas:
        yield from cpa.receipt_ids or ()
        yield from photographs_in(cpa.id, cpa.span)
        yield from (finding.evidence_id for finding in cpa.findings)
        yield from (change.evidence_id for change in cpa.rule_changes)
        yield cpa.registered.evidence_id if cpa.registered else None
        yield from (letter.evidence_id for letter in cpa.host_letters)
        yield from (file.evidence_id for register in cpa.registers for file in register.files)
        for site in cpa.sites:
            yield from (
                calibration.certificate_id for row in site.instruments for calibration in row.calibrations
            )
            yield from (sample.evidence_id for series in site.samples for sample in series.samples)
    for result in results:
        yield from (change.after.get("evidence_id") for change in result.dossier.changes)
        yield from (test.evidence_id for test in result.dossier.flare_tests)


def _uploads(results: Sequence[Result]) -> list[s.File]:
    names: dict[str, str] = {}
    for dossier in (result.dossier for result in results):
        names |= {cell.sha256: cell.file for record in dossier.records for cell in record.cells}
        names |= {file.sha256: file.name for file in dossier.log_files}
    return [s.File(name=safe_name(names[name]), sha256=name, folder="uploads") for name in sorted(names)]

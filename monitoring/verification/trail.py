"""The part of the audit log that a signed version's verifier may read.

An entry is shown only if its subject is named here as something that the version rests on, so a new kind of
entry is withheld until it is.
"""

from collections.abc import Iterator
from typing import Any

from django.db.models import CharField, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Cast, Concat

from cpas.design.models import CPA, DesignChange
from cpas.design_document.models import Version as DesignDocument
from cpas.inclusion.models import Attestation, Milestones, Registration
from cpas.standards.models import HostLetter, StandardEntry
from monitoring.checks.models import Finding
from monitoring.conversations.models import Question
from monitoring.forfeits.models import Forfeit
from monitoring.instruments.models import Calibration, Instrument
from monitoring.intake.models import Receipt, Upload
from monitoring.meters.models import FlareTest, MeterLog
from monitoring.month_end.models import MonthApproval
from monitoring.plan.extracts import bearing_on
from monitoring.plan.models import Manual
from monitoring.plan.registers import REGISTERS
from monitoring.records.models import Record
from monitoring.reports.models import Version
from monitoring.reports.snapshot import CpaPart, Snapshot
from monitoring.sampling.models import Round, Sample
from poa.audit.models import AuditEntry
from poa.evidence.models import Evidence

# Unissued documents, and who may sign in for a farm.
_WITHHELD = Q(action="drafted") | Q(action__contains="an operator")


def trail_of(version: Version) -> QuerySet[AuditEntry]:
    snapshot = version.snapshot
    cpa_ids = [cpa.id for cpa in snapshot.cpas]
    scopes = [f"cpa:{pk}" for pk in cpa_ids]
    logged = set(
        AuditEntry.objects.filter(scope__in=scopes)
        .order_by()
        .values_list("target_type", flat=True)
        .distinct()
    )
    rests_on = Q(target_type__startswith="additionality.") | _design_until(snapshot)
    for rows in _subjects(snapshot):
        if rows.model._meta.label_lower in logged:
            rests_on |= _about(rows)
    before = Q(scope__in=scopes, at__lte=version.signed_at)
    signatures = _about(version.period.versions.filter(number__lte=version.number))
    return AuditEntry.objects.filter((before & rests_on & ~_WITHHELD) | signatures)


def _about(rows: QuerySet[Any]) -> Q:
    ids = rows.order_by().annotate(as_text=Cast("pk", CharField())).values("as_text")
    return Q(target_type=rows.model._meta.label_lower, target_id__in=ids)


def _subjects(snapshot: Snapshot) -> Iterator[QuerySet[Any]]:
    """Withdrawn and superseded rows too: what was changed on the period's days is the verifier's business."""
    span, cpa_ids = snapshot.span, [cpa.id for cpa in snapshot.cpas]
    months, at_its_sites = (span.start.replace(day=1), span.end), Q(site__cpa__in=cpa_ids)
    originals = [file.sha256 for file in snapshot.uploads]
    yield CPA.objects.filter(pk__in=cpa_ids)
    yield StandardEntry.ever.filter(cpa__in=cpa_ids, holds_from__lte=span.end)
    yield HostLetter.ever.filter(cpa__in=cpa_ids)
    yield Attestation.ever.filter(cpa__in=cpa_ids)
    yield Registration.ever.filter(cpa__in=cpa_ids)
    yield Milestones.objects.filter(at_its_sites)
    yield DesignDocument.objects.filter(cpa__in=cpa_ids)
    yield Manual.objects.filter(cpa__in=cpa_ids)
    yield Record.objects.filter(at_its_sites, month__range=months)
    yield Receipt.ever.filter(farm__site__cpa__in=cpa_ids, month__range=months)
    yield Question.objects.filter(farm__site__cpa__in=cpa_ids, month__range=months)
    yield MonthApproval.ever.filter(farm__site__cpa__in=cpa_ids, month__range=months)
    yield Upload.ever.filter(original__sha256__in=originals)
    yield MeterLog.ever.filter(at_its_sites, start__date__lte=span.end, end__date__gte=span.start)
    yield FlareTest.ever.filter(burner__site__cpa__in=cpa_ids, tested_on__year__lte=span.end.year)
    yield Round.objects.filter(at_its_sites, pk__in=_rounds_in(snapshot))
    yield Forfeit.ever.filter(at_its_sites, start__lte=span.end, end__gte=span.start)
    yield Finding.objects.filter(at_its_sites, start__lte=span.end, end__gte=span.start)
    yield Evidence.objects.filter(pk__in=[file.evidence_id for file in snapshot.evidence if file.evidence_id])
    in_use = Instrument.ever.filter(at_its_sites, installed_from__lte=span.end).exclude(
        installed_to__lt=span.start
    )
    yield in_use
    cited = Q(certificate__in=[file.evidence_id for file in snapshot.evidence if file.evidence_id])
    yield Calibration.ever.filter(cited | Q(on__lte=span.end), instrument__in=in_use)
    yield from _register_entries(snapshot.cpas)


def _rounds_in(snapshot: Snapshot) -> QuerySet[Any]:
    return Sample.ever.filter(taken_on__range=snapshot.span).values("round")


def _register_entries(cpas: list[CpaPart]) -> Iterator[QuerySet[Any]]:
    rows = CPA.objects.in_bulk([cpa.id for cpa in cpas])
    bearing = [bearing_on(rows[cpa.id], cpa.span) for cpa in cpas]
    for key, register in REGISTERS.items():
        yield register.model.ever.filter(Q(*(own[key] for own in bearing), _connector=Q.OR))


def _design_until(snapshot: Snapshot) -> Q:
    """Leaves out the items that joined, and the changes that hold, only after the period."""
    changes = DesignChange.objects.filter(site__cpa__in=[cpa.id for cpa in snapshot.cpas]).order_by()
    changes = changes.annotate(type=Concat(Value("design."), "kind"), key=Cast("item_id", CharField()))
    later = changes.filter(holds_from__gt=snapshot.end)
    # A change is logged just before it is stored.
    own_entry = AuditEntry.objects.filter(
        target_type=OuterRef("type"), target_id=OuterRef("key"), at__lte=OuterRef("made_at")
    )
    logged = later.annotate(entry=Subquery(own_entry.values("pk")[:1])).exclude(entry=None).values("entry")
    # One that cuts across another has a further entry, which names its days.
    dated = {f"changed {change.days}" for change in later.only("holds_from", "holds_until")}
    joined = changes.filter(action="add").exclude(holds_from__gt=snapshot.end)
    items = Q(pk__in=[])
    for kind in joined.values_list("type", flat=True).distinct():
        items |= Q(target_type=kind, target_id__in=joined.filter(type=kind).values("key"))
    return items & ~Q(pk__in=logged) & ~Q(action__in=dated)

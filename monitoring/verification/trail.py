"""The part of the audit log that a signed version's verifier may read.

An entry is shown only if its subject is named here as something that the version rests on, so a new kind of
entry is withheld until it is.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from django.db.models import CharField, Model, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Cast, Concat
from django.db.models.lookups import In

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
    for model, rows in _subjects(snapshot).items():
        if model._meta.label_lower in logged:
            rests_on |= _about(rows())
    before = Q(scope__in=scopes, at__lte=version.signed_at)
    signatures = _about(version.period.versions.filter(number__lte=version.number))
    return AuditEntry.objects.filter((before & rests_on & ~_WITHHELD) | signatures)


def _about(rows: QuerySet[Any]) -> Q:
    ids = rows.order_by().annotate(as_text=Cast("pk", CharField())).values("as_text")
    return Q(target_type=rows.model._meta.label_lower, target_id__in=ids)


def _subjects(snapshot: Snapshot) -> dict[type[Model], Callable[[], QuerySet[Any]]]:
    """Withdrawn and superseded rows too: what was changed on the period's days is the verifier's business.

    Few kinds have any entry, and a query takes a while to build, so each is built only when it is called for.
    """
    span, cpa_ids = snapshot.span, [cpa.id for cpa in snapshot.cpas]
    at_its_sites, at_its_farms = Q(site__cpa__in=cpa_ids), Q(farm__site__cpa__in=cpa_ids)
    of_its_cpas, in_its_months = Q(cpa__in=cpa_ids), Q(month__range=(span.start.replace(day=1), span.end))
    on_its_days = Q(start__lte=span.end, end__gte=span.start)
    originals = [file.sha256 for file in snapshot.uploads]
    cited = [file.evidence_id for file in snapshot.evidence if file.evidence_id]
    bearing = cache(lambda: _bearing(snapshot.cpas))

    def in_use() -> QuerySet[Instrument]:
        installed = Instrument.ever.filter(at_its_sites, installed_from__lte=span.end)
        return installed.exclude(installed_to__lt=span.start)

    def entries(key: str) -> QuerySet[Any]:
        return REGISTERS[key].model.ever.filter(Q(*(own[key] for own in bearing()), _connector=Q.OR))

    return {
        CPA: lambda: CPA.objects.filter(pk__in=cpa_ids),
        StandardEntry: lambda: StandardEntry.ever.filter(of_its_cpas, holds_from__lte=span.end),
        HostLetter: lambda: HostLetter.ever.filter(of_its_cpas),
        Attestation: lambda: Attestation.ever.filter(of_its_cpas),
        Registration: lambda: Registration.ever.filter(of_its_cpas),
        Milestones: lambda: Milestones.objects.filter(at_its_sites),
        DesignDocument: lambda: DesignDocument.objects.filter(of_its_cpas),
        Manual: lambda: Manual.objects.filter(of_its_cpas),
        Record: lambda: Record.objects.filter(at_its_sites, in_its_months),
        Receipt: lambda: Receipt.ever.filter(at_its_farms, in_its_months),
        Question: lambda: Question.objects.filter(at_its_farms, in_its_months),
        MonthApproval: lambda: MonthApproval.ever.filter(at_its_farms, in_its_months),
        Upload: lambda: Upload.ever.filter(original__sha256__in=originals),
        MeterLog: lambda: MeterLog.ever.filter(
            at_its_sites, start__date__lte=span.end, end__date__gte=span.start
        ),
        FlareTest: lambda: FlareTest.ever.filter(
            burner__site__cpa__in=cpa_ids, tested_on__year__lte=span.end.year
        ),
        Round: lambda: Round.objects.filter(at_its_sites, pk__in=_rounds_in(snapshot)),
        Forfeit: lambda: Forfeit.ever.filter(at_its_sites, on_its_days),
        Finding: lambda: Finding.objects.filter(at_its_sites, on_its_days),
        Evidence: lambda: Evidence.objects.filter(pk__in=cited),
        Instrument: in_use,
        Calibration: lambda: Calibration.ever.filter(
            Q(certificate__in=cited) | Q(on__lte=span.end), instrument__in=in_use()
        ),
        **{register.model: partial(entries, key) for key, register in REGISTERS.items()},
    }


def _rounds_in(snapshot: Snapshot) -> QuerySet[Any]:
    return Sample.ever.filter(taken_on__range=snapshot.span).values("round")


def _bearing(cpas: list[CpaPart]) -> list[dict[str, Q]]:
    rows = CPA.objects.in_bulk([cpa.id for cpa in cpas])
    return [bearing_on(rows[cpa.id], cpa.span) for cpa in cpas]


def _design_until(snapshot: Snapshot) -> Q:
    """Leaves out the items that joined, and the changes that hold, only after the period."""
    changes = DesignChange.objects.filter(site__cpa__in=[cpa.id for cpa in snapshot.cpas]).order_by()
    changes = changes.annotate(type=Concat(Value("design."), "kind"), key=Cast("item_id", CharField()))
    joined = changes.filter(action="add").exclude(holds_from__gt=snapshot.end)
    keys = joined.values_list(Concat("type", Value(":"), "key"))
    items = Q(target_type__startswith="design.") & Q(
        In(Concat("target_type", Value(":"), "target_id"), keys.query)
    )
    later = changes.filter(holds_from__gt=snapshot.end)
    # One that cuts across another has a further entry, which names its days.
    if not (dated := {f"changed {change.days}" for change in later.only("holds_from", "holds_until")}):
        return items
    # A change is logged just before it is stored.
    own_entry = AuditEntry.objects.filter(
        target_type=OuterRef("type"), target_id=OuterRef("key"), at__lte=OuterRef("made_at")
    )
    logged = later.annotate(entry=Subquery(own_entry.values("pk")[:1])).exclude(entry=None).values("entry")
    return items & ~Q(pk__in=logged) & ~Q(action__in=dated)

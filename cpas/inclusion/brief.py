"""What is put before whoever includes, renews or closes a CPA, or issues its CPA-DD."""

from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from django.apps import apps
from django.db.models import Max
from django.utils.text import capfirst

from calculations.formatting import day
from cpas.design.activities import ACTIVITIES, sources_of
from cpas.design.calendar import Span
from cpas.design.items import given
from cpas.design.last_entries import last_entries, types_in
from cpas.design.models import CPA, DesignChange
from cpas.design.wording import NOT_GIVEN, differences_in, value_text
from cpas.estimates.table import DatedSite
from cpas.inclusion.assessment import assess
from cpas.inclusion.candidate import Candidate
from cpas.inclusion.concerns import Concern, concerns_about
from cpas.inclusion.conditions import site_url
from cpas.inclusion.criteria import Assessed
from cpas.inclusion.models import Decision
from poa.audit import services as audit
from poa.audit.approval import fingerprint
from poa.audit.models import AuditEntry

# Entries of the audit log, beside the design's own, that bear on a decision.
_BEARING = (
    "inclusion.attestation",
    "inclusion.milestones",
    "standards.standardentry",
    *types_in("additionality"),
)
_SETTINGS = ("host_country", "region", "standard", "start_date", "gwp_rule", "waive_storage_limit")


class SiteLine(NamedTuple):
    id: int
    name: str
    span: Span
    # Each herd or other source with its size, and the day from which that holds if it is not the first.
    sources: list[str]
    reductions: float

    @property
    def url(self) -> str:
        return site_url(self.id)


class Brief:
    def __init__(self, candidate: Candidate) -> None:
        self.candidate, self.cpa, self.table = candidate, candidate.cpa, candidate.table

    @cached_property
    def assessed(self) -> list[Assessed]:
        return assess(self.candidate)

    @cached_property
    def unmet(self) -> list[Assessed]:
        return [assessment for assessment in self.assessed if assessment.unmet]

    @property
    def attested(self) -> int:
        return sum(
            any(judgement.proofs for judgement in assessment.judgements) for assessment in self.assessed
        )

    @cached_property
    def concerns(self) -> list[Concern]:
        return concerns_about(self.candidate, self.assessed)

    @cached_property
    def sites(self) -> list[SiteLine]:
        earned = dict.fromkeys((design.id for design in self.candidate.designs), 0.0)
        for year in (year for row in self.table.rows for year in row.sites):
            earned[year.site.id] += year.estimate.reductions
        return [
            SiteLine(design.id, design.name, design.span, list(self._sources(design)), earned[design.id])
            for design in self.candidate.designs
        ]

    @cached_property
    def fingerprint(self) -> str:
        cpa = self.cpa
        return fingerprint(
            audit.snapshot(cpa),
            [getattr(cpa.programme, name) for name in _SETTINGS],
            DesignChange.objects.filter(site__cpa=cpa).aggregate(last=Max("pk")),
            {"last": max(last_entries([cpa.audit_scope], _BEARING).values(), default=None)},
            self.assessed,
            [row.credits for row in self.table.rows],
            self.concerns,
        )

    def _sources(self, design: DatedSite) -> Iterator[str]:
        rules = self.candidate.rules
        activity = ACTIVITIES.main(rules)
        told: dict[str, str] = {}
        for part, site in design.history.stretches(design.span):
            since = "" if part.start == design.span.start else f"From {day(part.start)}: "
            now = {
                source.ref: f"{source.owner_name} at {given(source.holder).owner_name}, {activity.size_of(source)}"
                for source in sources_of(site, rules)
            }
            yield from (since + text for ref, text in now.items() if told.get(ref) != text)
            yield from (f"{since}no more {text}" for ref, text in told.items() if ref not in now)
            told = now


class Since(NamedTuple):
    """What was done to a CPA after someone vouched for it."""

    occasion: str
    at: datetime
    changes: list[str]
    estimate: float | None = None


def since_review(cpa: CPA) -> Since | None:
    """None unless it is in review, and something has changed since it was sent."""
    sent = (
        cpa.decisions.filter(step=Decision.Step.SUBMITTED).last()
        if cpa.status == CPA.Status.IN_REVIEW
        else None
    )
    if sent and (changes := changes_since(cpa, sent.decided_at)):
        return Since("it was sent for review", sent.decided_at, changes, sent.estimate)
    return None


def changes_since(cpa: CPA, moment: datetime) -> list[str]:
    designed = list(DesignChange.objects.filter(site__cpa=cpa, made_at__gt=moment))
    found = []
    for change, differences in zip(designed, differences_in(designed), strict=True):
        altered = [f"{label}: {old} → {new}" for label, old, new in differences if change.action == "change"]
        dated = f", {change.days}" if change.holds_from or change.holds_until else ""
        done = f"{change.get_action_display()} {change.item_name}{dated}, by {change.made_by_name}"
        found.append(". ".join([done, *altered]))
    later = audit.entries_in([cpa.audit_scope, "programme"]).filter(at__gt=moment).order_by("pk")
    for entry in later.filter(target_type__in=(*_BEARING, "design.cpa", "programme.programme")):
        values = list(_values_changed(entry))
        if values or entry.target_type != "programme.programme":
            found.append(". ".join([f"{entry.user_name} {entry.action} “{entry.target_label}”", *values]))
    return found


def _values_changed(entry: AuditEntry) -> Iterator[str]:
    """In the words of the row's form."""
    for field in apps.get_model(entry.target_type)._meta.fields if entry.action == "changed" else ():
        is_routine = entry.target_type == "programme.programme" and field.name not in _SETTINGS
        if field.name in entry.after and not is_routine:
            old, new = (
                ("given" if value else NOT_GIVEN) if field.is_relation else value_text(field, value)
                for value in (entry.before[field.name], entry.after[field.name])
            )
            yield f"{capfirst(field.verbose_name)}: {old} → {new}"

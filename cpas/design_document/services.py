"""Editing a design document's text, and asking a worker for a draft or an issued version."""

from collections.abc import Mapping
from uuid import uuid4

from django.db import transaction

from calculations.refusal import Refusal
from cpas.design.models import CPA
from cpas.design_document import plan
from cpas.design_document.missing import missing_from
from cpas.design_document.models import Passage, Version
from cpas.design_document.narratives import NARRATIVES
from cpas.design_document.state import State, state_of
from cpas.design_document.subject import Subject
from cpas.inclusion.brief import Brief
from poa.accounts.access import STAFF, require_role
from poa.accounts.models import User
from poa.audit import services as audit
from poa.audit.approval import fingerprint, refuse_if_changed
from poa.evidence.models import Evidence
from poa.jobs.models import Job
from poa.jobs.services import enqueue

RENDER = "design_document.render"
LONGEST_TEXT = 20_000


def job_scope(cpa: CPA) -> str:
    return f"design_document:{cpa.pk}"


def locked(cpa_id: int) -> CPA:
    cpa = CPA.objects.select_for_update(no_key=True).filter(pk=cpa_id).first()
    if cpa is None:
        raise Refusal("This draft CPA has been removed.")
    return cpa


@transaction.atomic
def save_narrative(
    user: User,
    cpa: CPA,
    key: str,
    text: str | None = None,
    evidence: Evidence | None = None,
    drops_evidence: bool = False,
) -> Passage:
    """`key` is one of `NARRATIVES`. Without `text`, the starting text is confirmed as it stands.

    The section keeps its supporting file, unless it is given another or `drops_evidence`.
    """
    require_role(user, STAFF)
    if key not in NARRATIVES:
        raise Refusal(f"The CPA-DD has no section called {key}.")
    if evidence and evidence.scope != cpa.audit_scope:
        raise Refusal(f"{evidence.name} is not a file of {cpa.reference}.")
    subject = Subject(locked(cpa.pk))
    if evidence or drops_evidence:
        subject.passages.setdefault(key, Passage(cpa=subject.cpa, key=key)).evidence = evidence
    return _save(user, subject, key, NARRATIVES[key].title, text, NARRATIVES[key].start(subject))


@transaction.atomic
def save_plan(user: User, cpa: CPA, entries: Mapping[str, str] | None = None) -> None:
    """Adopts an entry for every required parameter. `entries`, by parameter key, replace what stands."""
    require_role(user, STAFF)
    subject, entries = Subject(locked(cpa.pk)), entries or {}
    required = {parameter.key: parameter for parameter in plan.required_parameters(subject)}
    if not required:
        raise Refusal("Complete the design first: it decides what must be monitored.")
    if unknown := entries.keys() - required.keys():
        raise Refusal(f"The design does not call for monitoring {', '.join(sorted(unknown))}.")
    for key, parameter in required.items():
        stored = subject.passages.get(plan.PREFIX + key)
        text = entries.get(key, stored.text if stored and stored.text != stored.started_from else None)
        _save(
            user,
            subject,
            plan.PREFIX + key,
            parameter.description,
            text,
            plan.starting_entry(subject, parameter),
        )


def _save(user: User, subject: Subject, key: str, title: str, text: str | None, start: str) -> Passage:
    text = (start if text is None else text).replace("\r\n", "\n").strip()
    if not text:
        raise Refusal(f"{title}: the document needs this, so it cannot be empty.")
    if len(text) > LONGEST_TEXT:
        raise Refusal(f"{title}: shorten it to {LONGEST_TEXT:,} characters.")
    passage = subject.passages.get(key) or Passage(cpa=subject.cpa, key=key)
    passage.text, passage.started_from = text, start
    return audit.save(user, passage)


def check_ready(subject: Subject, draft: bool) -> None:
    if not (draft and subject.has_estimate) and (missing := missing_from(subject)):
        raise Refusal(*(f"{lack.subject}: {lack.text}" for lack in missing))


def request_draft(user: User, cpa: CPA) -> Job:
    return _request(user, cpa, draft=True, note="")


def fingerprint_of(brief: Brief) -> str:
    return fingerprint_from(brief, state_of(brief.cpa), len(issued_versions(brief.cpa)))


def fingerprint_from(brief: Brief, state: State, versions_issued: int) -> str:
    return fingerprint(brief.fingerprint, {**state, "confirmed": None}, versions_issued)


@transaction.atomic
def request_issue(user: User, cpa: CPA, note: str = "", seen: str | None = None) -> Job:
    """The job's result is the id of the `Version`. `seen` is the `fingerprint_of` what its issuer read."""
    if seen is not None:
        refuse_if_changed(seen, fingerprint_of(Brief(Subject(locked(cpa.pk)))), cpa.reference)
    return _request(user, cpa, draft=False, note=note)


@transaction.atomic
def _request(user: User, cpa: CPA, draft: bool, note: str) -> Job:
    require_role(user, STAFF)
    cpa = locked(cpa.pk)
    check_ready(Subject(cpa), draft)
    # An issued version must say what the person who asked for it saw.
    arguments = {"note": note, "state": None if draft else state_of(cpa), "token": uuid4().hex}
    key = f"{cpa.pk}:{'draft' if draft else 'issue'}"
    return enqueue(RENDER, key=key, scope=job_scope(cpa), cpa_id=cpa.pk, user_id=user.pk, **arguments)


def issued_versions(cpa: CPA) -> list[Version]:
    """The newest first."""
    return list(cpa.design_documents.exclude(number=None).select_related("pdf", "docx"))

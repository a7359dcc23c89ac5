"""Brings stored findings into line with what the checks have just seen."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from django.utils import timezone

from calculations import ENGINE_VERSION
from monitoring.checks.models import Finding
from monitoring.checks.registry import Check, Observation
from poa.jobs.services import enqueue
from poa.site.rows import insert_rows

LOG_LAPSE = "checks.log_lapse"

Status = Finding.Status
# Site, year, check and subject.
Identity = tuple[int, int, str, str]


class Seen(NamedTuple):
    site_id: int
    check: Check
    observation: Observation

    @property
    def identity(self) -> Identity:
        return self.site_id, self.observation.span.start.year, self.check.key, self.observation.subject


def keep(
    stored: Iterable[Finding],
    seen: Iterable[Seen],
    weights: Mapping[Identity, float | None] | None = None,
    digest: str = "",
) -> None:
    """Whatever is in `stored` and was not seen is resolved. The caller holds the rows' locks."""
    add_findings(reconcile(stored, seen, weights, digest))


def add_findings(new: Iterable[Finding]) -> None:
    found = {"found_at": timezone.now()}
    insert_rows(
        Finding,
        (vars(finding) | found for finding in new),
        unique=["site_id", "year", "check_key", "subject"],
    )


def reconcile(
    stored: Iterable[Finding],
    seen: Iterable[Seen],
    weights: Mapping[Identity, float | None] | None = None,
    digest: str = "",
) -> list[Finding]:
    """`keep`, except that it gives the new findings, for `add_findings`."""
    left = {
        (finding.site_id, finding.year, finding.check_key, finding.subject): finding for finding in stored
    }
    new = []
    for identity, one in {one.identity: one for one in seen}.items():
        values = _values(one)
        if weights and identity in weights:
            values |= {"tonnes": weights[identity], "weighed_from": digest}
        if finding := left.pop(identity, None):
            if finding.status == Status.RESOLVED or not _has_the_same_figures(finding, values):
                values |= {"status": Status.OPEN, "acceptance_id": None, "resolved_at": None}
            _update(finding, values, "reopened")
        else:
            site_id, year, key, subject = identity
            new.append(Finding(site_id=site_id, year=year, check_key=key, subject=subject, **values))
    for finding in left.values():
        if finding.status != Status.RESOLVED:
            _update(finding, {"status": Status.RESOLVED, "resolved_at": timezone.now()}, "resolved")
    return new


def _values(seen: Seen) -> dict[str, Any]:
    check, observation = seen.check, seen.observation
    occurrences = dict.fromkeys((occurrence.text, occurrence.ref) for occurrence in observation.occurrences)
    values = {
        "herd_id": observation.herd_id,
        "start": observation.span.start,
        "end": observation.span.end,
        "title": check.title,
        "about": observation.about,
        "cases": [{"text": text, "ref": ref} for text, ref in occurrences],
        "advice": check.advice,
        "plain_title": check.plain[0],
        "plain_advice": check.plain[1],
        "stake": check.stake,
        "can_accept": check.can_accept,
        "is_nightly": check.nightly,
        "fingerprint": observation.fingerprint,
        "engine_version": ENGINE_VERSION,
    }
    return values if observation.mend else values | {"tonnes": observation.tonnes}


def _has_the_same_figures(finding: Finding, values: Mapping[str, Any]) -> bool:
    """Most fingerprints are taken of sentences, and an upgrade that rewords one must not undo its acceptance."""
    if finding.fingerprint == values["fingerprint"]:
        return True
    old, new = (
        [(occurrence["ref"], re.findall(r"\d+", occurrence["text"])) for occurrence in occurrences]
        for occurrences in (finding.cases, values["cases"])
    )
    return finding.engine_version != ENGINE_VERSION and old == new


def _update(finding: Finding, values: Mapping[str, Any], action: str) -> None:
    changed = [name for name, value in values.items() if getattr(finding, name) != value]
    if finding.status == Status.ACCEPTED and "status" in changed:
        # Not logged here: a writer who holds the audit log may be waiting for this site-year.
        enqueue(LOG_LAPSE, finding_id=finding.pk, action=action)
    for name in changed:
        setattr(finding, name, values[name])
    finding.save(update_fields=changed)

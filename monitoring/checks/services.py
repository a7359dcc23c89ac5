"""What other apps ask of findings, and accepting one."""

from typing import Any

from django.db import transaction
from django.db.models import F, Prefetch, Q, QuerySet

from calculations.formatting import span as span_text
from calculations.refusal import Refusal
from cpas.design.access import farms_of, herds_kept_by, sites_kept_by
from cpas.design.calendar import Span
from cpas.design.history import History
from cpas.design.models import Site
from cpas.design.services import lock_sites
from monitoring.checks.models import Acceptance, Finding
from monitoring.instruments.register import Sites, instruments_of
from monitoring.results.gathering import read_once
from monitoring.results.models import Result
from monitoring.sampling.precision import series_in
from poa.accounts.access import STAFF, require_role
from poa.accounts.models import User
from poa.audit import services as audit
from poa.evidence.models import Evidence

MOST_AT_STAKE = (F("tonnes").desc(nulls_last=True), "can_accept", "pk")


def visible_findings(user: User) -> QuerySet[Finding]:
    # A join would be made for every finding, before the few that a page shows are chosen.
    sites = Prefetch("site", Site.ever.select_related("cpa"))
    findings = Finding.objects.prefetch_related(sites).order_by(*MOST_AT_STAKE)
    if user.is_programme_staff:
        return findings
    own = Q(herd__in=herds_kept_by(user)) | Q(herd=None, site__in=sites_kept_by(user))
    return findings.filter(own, site__in=farms_of(user).values("site")).exclude(plain_title="")


def findings_for(sites: Sites, span: Span | tuple[Any, Any]) -> QuerySet[Finding]:
    """Open and accepted findings that touch the span, most tonnes first, each with its `acceptance`."""
    findings = Finding.objects.filter(site__in=sites, start__lte=span[1], end__gte=span[0])
    findings = findings.select_related("site__cpa", "acceptance__evidence", "acceptance__accepted_by")
    return findings.exclude(status=Finding.Status.RESOLVED).order_by(*MOST_AT_STAKE)


def open_findings(sites: Sites, span: Span | tuple[Any, Any]) -> QuerySet[Finding]:
    return findings_for(sites, span).filter(status=Finding.Status.OPEN)


class Obstacle(str):
    """A sentence, with the route of the site's page on which it is resolved."""

    page: str

    @classmethod
    def on(cls, page: str, text: str) -> "Obstacle":
        obstacle = cls(text)
        obstacle.page = page
        return obstacle


def signing_obstacles(result: Result) -> list[Obstacle]:
    """Data checks are of calendar years. This judges a result's own days, whose samples may be fewer."""
    site, dossier = result.site, result.dossier
    obstacles = [
        Obstacle.on("instruments:site", f"{site}: {instrument} is not yet calibrated for {span_text(*days)}.")
        for instrument in read_once(site, instruments_of)
        for lapse in instrument.uncovered(result.span)
        if lapse.is_open
        for days in dossier.kept_days(Span(lapse.start, lapse.end))
    ]
    obstacles += [
        Obstacle.on(
            "sampling:site", f"{site}: “{series.label}” of {series.whose} needs more samples. {series.text}."
        )
        for series in series_in(History(dossier.changes), dossier)
        if series.estimate.verdict == "insufficient" and any(map(dossier.kept_days, series.relied_on))
    ]
    if site.years.filter(year=result.start.year, calculated__lt=F("revision")).exists():
        text = f"{site}: the checks have not yet run on the latest change. Try again in a moment."
        obstacles.append(Obstacle.on("results:site", text))
    return obstacles


@transaction.atomic
def accept(user: User, finding: Finding, reason: str, evidence: Evidence) -> Acceptance:
    """Accepts the figures as `finding` shows them. Refuses if they have changed since it was loaded."""
    require_role(user, STAFF)
    lock_sites([finding.site_id])
    stored = Finding.objects.select_for_update(no_key=True).get(pk=finding.pk)
    if not stored.can_accept:
        raise Refusal(f"This data check cannot be accepted. {stored.advice}")
    if stored.status != Finding.Status.OPEN:
        raise Refusal(f"This data check has already been {stored.status}.")
    if stored.fingerprint != finding.fingerprint:
        raise Refusal("The figures have changed since you opened this data check. Read it again.")
    if not reason.strip():
        raise Refusal("Give the reason for accepting it.")
    acceptance = Acceptance.objects.create(
        finding=stored,
        detail=stored.detail,
        tonnes=stored.tonnes,
        reason=reason.strip(),
        evidence=evidence,
        accepted_by=user,
    )
    finding.status, finding.acceptance = Finding.Status.ACCEPTED, acceptance
    finding.save(update_fields=["status", "acceptance"])
    after = {"figures": stored.detail, "tonnes": stored.tonnes, "evidence": evidence.name}
    audit.record(user, "accepted", finding, after=after, reason=reason)
    return acceptance

"""All that a verifier may open follows from a grant that has neither expired nor been revoked."""

from collections.abc import Iterable

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from cpas.design_document import access as design_documents
from cpas.design_document.models import Version as DesignDocument
from monitoring.ledger.models import ClaimedDays
from monitoring.periods.models import Coverage, Period
from monitoring.reports.models import Version
from monitoring.results.access import cites_results, grants_results
from monitoring.results.models import Result
from monitoring.verification.models import UNSETTLED, Citation, Grant, Request
from poa.accounts.access import STAFF
from poa.accounts.models import Role, User
from poa.evidence.models import Evidence
from poa.evidence.services import register_reader

READERS = (*STAFF, Role.VERIFIER)


def granted_periods(user: User) -> QuerySet[Period]:
    if not user.is_verifier:
        return Period.objects.none()
    live = Grant.objects.filter(verifier=user, revoked_at=None, until__gte=timezone.localdate())
    return Period.objects.filter(pk__in=live.values("period"))


def visible_versions(user: User) -> QuerySet[Version]:
    sealed = Version.objects.filter(manifest__isnull=False)
    return sealed if user.is_programme_staff else sealed.filter(period__in=granted_periods(user))


def carried_into(periods: Iterable[Period]) -> QuerySet[Request]:
    """Forward action requests about these periods' CPAs, raised earlier and not yet closed."""
    later = Coverage.objects.filter(period__in=periods, start__gt=OuterRef("period__end"))
    of_its_cpa = Exists(later.filter(cpa=OuterRef("cpa")))
    of_its_period = Exists(later.filter(cpa__coverages__period=OuterRef("period")))
    return Request.objects.filter(
        of_its_cpa | (Q(cpa=None) & of_its_period), kind=Request.Kind.FAR, status__in=UNSETTLED
    )


def visible_requests(user: User) -> QuerySet[Request]:
    if user.is_programme_staff:
        return Request.objects.all()
    periods = granted_periods(user)
    return Request.objects.filter(Q(period__in=periods) | Q(pk__in=carried_into(periods)))


@grants_results
def _signed_results(user: User) -> Q:
    return Q(pk__in=ClaimedDays.objects.filter(claim__version__in=visible_versions(user)).values("result"))


@cites_results
def _newest_report(user: User, result: Result) -> list[tuple[str, str]]:
    claiming = ClaimedDays.objects.filter(result=result).values("claim__version")
    newest = visible_versions(user).filter(pk__in=claiming).order_by("-pk").values_list("pk", "number")[:1]
    return [
        (f"Report, version {number}", reverse("verification:version", args=[pk])) for pk, number in newest
    ]


@register_reader
def _cited_evidence(user: User, evidence: Evidence) -> bool:
    return user.is_verifier and (
        Citation.objects.filter(evidence=evidence, version__in=visible_versions(user)).exists()
        or visible_requests(user).filter(Q(evidence=evidence) | Q(answers__evidence=evidence)).exists()
    )


@design_documents.register_reader
def _design_document(user: User, document: DesignDocument) -> bool:
    return granted_periods(user).filter(cpas=document.cpa_id).exists()

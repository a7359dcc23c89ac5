"""The part of the audit log that a signed version's verifier may read."""

from django.db.models import Q, QuerySet

from monitoring.reports.models import Version
from poa.audit.models import AuditEntry

# Unissued documents and their texts, who may sign in for a farm, and the workers' own housekeeping.
_WITHHELD = (
    Q(action="drafted")
    | Q(target_type="design_document.passage")
    | Q(action__contains="an operator")
    | Q(target_type__startswith="accounts.")
    | Q(target_type__startswith="jobs.")
    | Q(target_type__startswith="screening.")
)


def trail_of(version: Version) -> QuerySet[AuditEntry]:
    period = version.period
    scopes = [f"cpa:{pk}" for pk in period.coverages.values_list("cpa", flat=True)]
    versions = period.versions.filter(number__lte=version.number).values_list("pk", flat=True)
    signatures = Q(target_type=Version._meta.label_lower, target_id__in=[str(pk) for pk in versions])
    return AuditEntry.objects.filter(
        (Q(scope__in=scopes, at__lte=version.signed_at) & ~_WITHHELD) | signatures
    )

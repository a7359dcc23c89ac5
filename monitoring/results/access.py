"""Who may open a result, and with it everything that its drill-down cites."""

from collections.abc import Callable

from django.db.models import Q, QuerySet

from monitoring.results.models import Result
from poa.accounts.models import User

Grant = Callable[[User], Q]

# The titles and addresses of the reports through which a user reaches a result.
Citations = Callable[[User, Result], list[tuple[str, str]]]

_grants: list[Grant] = []
_citations: list[Citations] = []


def grants_results(grant: Grant) -> Grant:
    """Lets someone other than staff open the results that match."""
    _grants.append(grant)
    return grant


def cites_results(citations: Citations) -> Citations:
    _citations.append(citations)
    return citations


def reports_citing(user: User, result: Result) -> list[tuple[str, str]]:
    return [link for citations in _citations for link in citations(user, result)]


def visible_results(user: User) -> QuerySet[Result]:
    results = Result.objects.select_related("site__cpa").defer(*Result.BULKY)
    if user.is_programme_staff:
        return results
    granted = Q(pk__in=[])
    for grant in _grants:
        granted |= grant(user)
    return results.filter(granted)

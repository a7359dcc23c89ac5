from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from cpas.design.access import farms_of
from monitoring.results.models import Result
from monitoring.results.sources import locates
from poa.accounts.access import signed_in_user
from poa.accounts.models import Role, User
from poa.pages.navigation import register_panel, register_tab


def _own_farms(request: HttpRequest, _: Any) -> dict[str, Any] | None:
    farms = list(farms_of(signed_in_user(request)))
    return {"farms": farms} if farms else None


register_tab("site", "Samples", "sampling:site", order=55)
register_panel("operator_home", "sampling/operator_panel.html", _own_farms, roles=(Role.OPERATOR,), order=70)


@locates("samples")
def _samples(user: User, result: Result, parts: list[str]) -> str | None:
    if not user.is_programme_staff:
        return None
    return f"{reverse('sampling:site', args=[result.site_id])}?year={result.start.year}"

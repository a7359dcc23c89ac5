from typing import Any

from django.http import HttpRequest

from monitoring.demo.views import dairy_of, timeline_of
from monitoring.periods.models import Period
from poa.accounts.access import signed_in_user
from poa.accounts.models import Role
from poa.pages.navigation import register_panel


def things_to_try(request: HttpRequest, _: Any) -> dict[str, Any] | None:
    dairy = dairy_of(signed_in_user(request))
    if dairy is None:
        return None
    signed = Period.objects.filter(cpas=dairy.cpa_id, signed_at__isnull=False).order_by("start").first()
    return {"dairy": dairy, "mislaid": timeline_of(dairy).mislaid, "signed_period": signed}


register_panel("dashboard", "demo/tour.html", things_to_try, order=1)
register_panel("operator_home", "demo/operator_tour.html", things_to_try, roles=(Role.OPERATOR,), order=1)

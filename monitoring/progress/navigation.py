from typing import Any

from django.http import HttpRequest

from cpas.design.models import CPA
from monitoring.progress.stages import progress_of
from poa.accounts.access import signed_in_user
from poa.pages.navigation import register_panel


def _panel(request: HttpRequest, cpa: CPA) -> dict[str, Any]:
    return {"progress": progress_of(cpa, signed_in_user(request))}


register_panel("cpa_top", "progress/panel.html", _panel)

"""Measured batches of residue, as the calculation takes them."""

from django.urls import reverse

from cpas.design.calendar import Span
from cpas.design.history import History
from cpas.design.models import Site
from monitoring.assembly.dossier import Batch, Dossier
from monitoring.plan.models import Application
from monitoring.results.gathering import read_around
from monitoring.results.models import Result
from poa.accounts.models import User


def _applications_in(site: Site, span: Span) -> list[Application]:
    return list(Application.objects.filter(site=site, day__range=span).order_by("day", "pk"))


def measured_batches(site: Site, history: History, dossier: Dossier) -> dict[str, list[Batch]]:
    if not dossier.framework.rules.uses("land"):
        return {}
    measured = [
        entry
        for entry in read_around(site, dossier.span, _applications_in)
        if dossier.start <= entry.day <= dossier.end and history.on(entry.day).land_measured
    ]
    batches = [
        Batch(
            day=entry.day,
            kg=entry.kg,
            nitrogen_fraction=entry.nitrogen_percent / 100,
            ref=f"batch:{entry.pk}",
        )
        for entry in measured
        if entry.kg is not None and entry.nitrogen_percent is not None
    ]
    # Leaving out one unmeasured batch would count it as nothing, so the modelled nitrogen then stands.
    return {"batches": batches} if len(batches) == len(measured) else {}


def register_address(user: User, result: Result, _: list[str]) -> str | None:
    if not user.is_programme_staff:
        return None
    address = reverse("plan:register", args=[result.site.cpa_id, Application.register])
    return f"{address}?site={result.site_id}&start={result.start}&end={result.end}"

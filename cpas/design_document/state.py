"""A cheap mark of everything a document is made from, which tells when the CPA has moved on."""

from typing import Any

from django.db.models import Max, Q

from cpas.design.models import CPA, DesignChange
from poa.audit import services as audit

FORMAT = 1

_OF_THE_CPA = (
    "reference",
    "title",
    "implementer",
    "methodology",
    "crediting",
    "crediting_start",
    "renewals",
    "closed_on",
)
_OF_THE_PROGRAMME = (
    *("name", "reference", "managing_entity", "host_country", "region", "standard", "start_date"),
    *("gwp_rule", "waive_storage_limit", "audits_per_year", "records_due_days"),
)
_LOGGED = {
    "text": Q(target_type="design_document.passage"),
    "eligibility": Q(target_type__in=("inclusion.attestation", "inclusion.milestones")),
    "additionality": Q(target_type__startswith="additionality."),
}
_PARTS = {
    "design": "the design",
    "cpa": "the CPA's details",
    "programme": "the programme's settings",
    "text": "the text",
    "eligibility": "the attestations or milestones",
    "additionality": "the additionality assessment",
}


def state_of(cpa: CPA) -> dict[str, Any]:
    entries = audit.entries_in([cpa.audit_scope])
    return {
        "format": FORMAT,
        "cpa": [str(getattr(cpa, name)) for name in _OF_THE_CPA],
        "programme": [str(getattr(cpa.programme, name)) for name in _OF_THE_PROGRAMME],
        **DesignChange.objects.filter(site__cpa=cpa).aggregate(design=Max("pk")),
        **entries.aggregate(**{part: Max("pk", filter=which) for part, which in _LOGGED.items()}),
    }


def changes_between(then: dict[str, Any], now: dict[str, Any]) -> list[str]:
    return [words for part, words in _PARTS.items() if then.get(part) != now[part]]

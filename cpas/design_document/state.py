"""A cheap mark of everything a document is made from, which tells when the CPA has moved on."""

from itertools import chain
from typing import NotRequired, TypedDict, cast

from django.db.models import Field, Max, Model

from cpas.design.confirmations import confirmed_keys
from cpas.design.last_entries import last_entries, types_in
from cpas.design.models import CPA, DesignChange
from poa.programme.models import Programme

FORMAT = 1


class State(TypedDict):
    """A version that was stored before a part existed lacks it, and is not outdated by it."""

    format: int
    # The values of `_OF_THE_CPA` and `_OF_THE_PROGRAMME`, as text.
    cpa: list[str]
    programme: list[str]
    # The id of the last change of design, and of the last audit entry of each kind.
    design: int | None
    text: int | None
    eligibility: int | None
    additionality: int | None
    # Absent until something is entered, as it was before standards were dated.
    standard: NotRequired[int]
    # The defaults that staff have confirmed by now, and those that a version printed as unconfirmed.
    confirmed: NotRequired[list[str]]
    unconfirmed: NotRequired[list[str]]


# Values are stored by position, so add a field at the end. Earlier versions are taken to have had its default.
_OF_THE_CPA = (
    "reference",
    "title",
    "implementer",
    "methodology",
    "crediting",
    "crediting_start",
    "renewals",
    "closed_on",
    "crediting_cut_on",
    "energy",
    "energy_alone",
)
_OF_THE_PROGRAMME = (
    *("name", "reference", "managing_entity", "host_country", "region", "standard", "start_date"),
    *("gwp_rule", "waive_storage_limit", "audits_per_year", "records_due_days"),
)
_LOGGED = {
    "text": ["design_document.passage"],
    "eligibility": ["inclusion.attestation", "inclusion.milestones"],
    "additionality": types_in("additionality"),
}
_OF_STANDARDS = types_in("standards")
_PARTS = {
    "design": "the design",
    "cpa": "the CPA's details",
    "programme": "the programme's settings",
    "text": "the text",
    "eligibility": "the attestations or milestones",
    "additionality": "the additionality assessment",
}


def state_of(cpa: CPA) -> State:
    entries = last_entries([cpa.audit_scope, Programme.audit_scope], chain(_OF_STANDARDS, *_LOGGED.values()))
    logged = {
        part: max(filter(None, (entries.get((cpa.audit_scope, name)) for name in types)), default=None)
        for part, types in _LOGGED.items()
    }
    state = State(
        format=FORMAT,
        cpa=[str(getattr(cpa, name)) for name in _OF_THE_CPA],
        programme=[str(getattr(cpa.programme, name)) for name in _OF_THE_PROGRAMME],
        design=DesignChange.objects.filter(site__cpa=cpa).aggregate(last=Max("pk"))["last"],
        text=logged["text"],
        eligibility=logged["eligibility"],
        additionality=logged["additionality"],
        confirmed=sorted(confirmed_keys()),
    )
    if entered := [last for (_, name), last in entries.items() if name in _OF_STANDARDS]:
        state["standard"] = max(entered)
    return state


def changes_between(then: State, now: State) -> list[str]:
    before = dict(then) | {
        "cpa": _with_defaults(then["cpa"], CPA, _OF_THE_CPA),
        "programme": _with_defaults(then["programme"], Programme, _OF_THE_PROGRAMME),
    }
    changed = [words for part, words in _PARTS.items() if part in before and before[part] != now.get(part)]
    if then.get("standard") != now.get("standard"):
        changed.append("the standard, its rules or the host Party's letters")
    if not set(then.get("unconfirmed", ())).isdisjoint(now.get("confirmed", ())):
        changed.append("the confirmation of a default")
    return changed


def _with_defaults(stored: list[str], model: type[Model], names: tuple[str, ...]) -> list[str]:
    newer = (cast(Field, model._meta.get_field(name)) for name in names[len(stored) :])
    return [*stored, *(str(field.get_default()) for field in newer)]

"""A copy takes a design's kind and sizes, and nothing that was measured, proved or decided for the original."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple, TypeVar

from django.db import models, transaction

from calculations.refusal import Refusal
from cpas.design.models import CPA, ITEM_MODELS, Burner, DesignItem, Farm, Site
from cpas.design.services import save_cpa, save_items
from cpas.design.versioning import lock_design
from poa.accounts.access import STAFF, require_role
from poa.accounts.models import User

Item = TypeVar("Item", bound=DesignItem)

# Beside these, no file and no date is copied.
_OF_THE_ORIGINAL = {
    "id",
    "overrides",
    *("figures_source", "plant_before", "rations", "digestate_handling", "energy_purpose", "evidence_shows"),
    "baseline_outfall",
    "outfall",
    *(f"baseline_{what}_{year}" for what in ("mwh", "heat_mj") for year in (1, 2, 3)),
    *("baseline_power_on_site", "baseline_heat_fuel", "captive_percent", "make", "model"),
}
_PARENTS = ("herd", "farm", "site")


class Place(NamedTuple):
    name: str
    latitude: float
    longitude: float
    village: str = ""


class NewSite(NamedTuple):
    """`farms` is by the id of the original's farm. A farm that is not named is left out."""

    original: Site
    place: Place
    temperature_c: float
    temperature_source: str
    farms: Mapping[int, Place]


def can_take(cpa: CPA, original: Site) -> bool:
    """Another methodology asks other things of a design."""
    return cpa.status != CPA.Status.CLOSED and cpa.rules.full_name == original.cpa.rules.full_name


@transaction.atomic
def copy_site(user: User, new: NewSite, cpa: CPA, holds_from: date | None = None, reason: str = "") -> Site:
    """Of the original's latest design. In an included CPA it is a dated change, like any new site."""
    require_role(user, STAFF)
    cpa = lock_design(cpa.pk)
    original = Site.objects.filter(pk=new.original.pk).first()
    if original is None:
        raise Refusal(f"{new.original} has been removed.")
    if not can_take(cpa, original):
        raise Refusal(f"{cpa.reference} is closed, or is not under {original.cpa.rules.full_name}.")
    site = _like(
        original,
        cpa=cpa,
        starts_on=holds_from,
        temperature_c=new.temperature_c,
        temperature_source=new.temperature_source,
        **_located(new.place),
    )
    note = f"Copied from {original}, of {original.cpa.reference}."
    why = f"{reason.strip()} {note}" if reason.strip() else "" if cpa.is_frozen else note
    save_items(user, [site, *_parts(original, site, new.farms)], holds_from, why)
    return site


@transaction.atomic
def copy_cpa(
    user: User,
    original: CPA,
    reference: str,
    title: str,
    implementer: str,
    crediting_start: date,
    sites: Sequence[NewSite] = (),
) -> CPA:
    """A draft under the version of the methodology that the original has last."""
    require_role(user, STAFF)
    if strays := [new.original.name for new in sites if new.original.cpa_id != original.pk]:
        raise Refusal(f"{strays[0]} is not a site of {original.reference}.")
    cpa = CPA(
        programme=original.programme,
        reference=reference,
        title=title,
        implementer=implementer,
        crediting_start=crediting_start,
        crediting=original.crediting,
        methodology=original.regimes.on(date.max).methodology,
        energy=list(original.energy),
        energy_alone=original.energy_alone,
    )
    save_cpa(user, cpa, f"Copied from {original.reference}.")
    for new in sites:
        copy_site(user, new, cpa)
    return cpa


def _parts(original: DesignItem, copy: DesignItem, farms: Mapping[int, Place]) -> Iterator[DesignItem]:
    """All that it holds, each parent before its children."""
    kind = original.item_kind
    for model in ITEM_MODELS.values():
        if _parent_of(model) != kind:
            continue
        for part in model.objects.filter(**{kind: original}).order_by("pk"):
            own: dict[str, Any] = {kind: copy}
            if isinstance(part, Farm):
                if part.pk not in farms:
                    continue
                own |= _located(farms[part.pk]) | {"place": farms[part.pk].village}
            if isinstance(part, Burner) and part.evidence_id:
                own["efficiency_percent"] = None
            twin = _like(part, **own)
            yield twin
            yield from _parts(part, twin, farms)


def _parent_of(model: type[DesignItem]) -> str | None:
    names = {field.name for field in model._meta.concrete_fields}
    return next((name for name in _PARENTS if name in names), None)


def _like(original: Item, **own: Any) -> Item:
    kept = {
        field.name: getattr(original, field.name)
        for field in original._meta.concrete_fields
        if not (field.is_relation or isinstance(field, models.DateField) or field.name in _OF_THE_ORIGINAL)
    }
    return type(original)(**kept | own)


def _located(place: Place) -> dict[str, Any]:
    return {"name": place.name, "latitude": place.latitude, "longitude": place.longitude}

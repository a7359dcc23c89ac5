"""Maps of the programme's farms, from the one set of coordinates that the design holds."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from django.urls import reverse

from calculations.defaults.countries import country_named
from cpas.design.items import SiteDesign
from cpas.design.models import CPA, Farm
from poa.figures import Place, PlaceMap
from poa.figures.canvas import BLUE, GREEN, INK, MUTED, ORANGE, PURPLE
from poa.pages.addresses import address_of

_CPAS_REMEMBERED = 8
_BY_STATUS = {"Included": GREEN, "In review": ORANGE, "Draft": PURPLE, "Closed": MUTED}
_BY_KIND = {"Farm": BLUE, "Digester": INK}


def programme_map(country: str) -> PlaceMap:
    farms = Farm.objects.values_list(
        "pk", "name", "latitude", "longitude", "site__cpa__reference", "site__cpa__status"
    )
    # Once, since reversing an address for each farm would take longer than drawing it.
    address, labels = reverse("design:farm", args=[0]), dict(CPA.Status.choices)
    places = [
        Place(f"{name}, {cpa}", (north, east), labels[status], address.replace("/0/", f"/{pk}/"))
        for pk, name, north, east, cpa, status in farms
    ]
    return _map(f"Farms of the programme in {country}", places, _BY_STATUS, country)


class Drawn(NamedTuple):
    """A map that is drawn once at each width."""

    border: Sequence[tuple[float, float]]
    svg: Callable[[int], str]


def drawn_cpa_maps(sites: Iterable[SiteDesign], country: str) -> list[Drawn]:
    """As `cpa_maps`, for a page."""
    return _drawn(tuple(_places_of(sites, linked=True)), country)


@lru_cache(_CPAS_REMEMBERED)
def _drawn(places: tuple[Place, ...], country: str) -> list[Drawn]:
    return [Drawn(view.border, cache(view.svg)) for view in _views_of(places, country)]


def cpa_maps(sites: Iterable[SiteDesign], country: str, linked: bool = True) -> list[PlaceMap]:
    """The whole country, where its outline is known, and then a close view."""
    return _views_of(_places_of(sites, linked), country)


def _places_of(sites: Iterable[SiteDesign], linked: bool) -> list[Place]:
    items = {item.ref: item for site in sites for item in (*site.places[1:], site.places[0])}.values()
    return [
        Place(
            item.name,
            (item.latitude, item.longitude),
            "Digester" if item.item_kind == "site" else "Farm",
            address_of(f"design:{item.item_kind}", item.id) if linked else "",
            square=item.item_kind == "site",
        )
        for item in items
    ]


def _views_of(places: Sequence[Place], country: str) -> list[PlaceMap]:
    if not places:
        return []
    close = _map(
        "The CPA's farms and digesters, close up", places, _BY_KIND, country, close=True, tallest=300
    )
    farms = [place for place in places if not place.square]
    whole = _map(f"The CPA's farms in {country}", farms, _BY_KIND, country, tallest=420)
    return [whole, close] if whole.border else [close]


def _map(
    title: str,
    places: Sequence[Place],
    colours: dict[str, str],
    country: str,
    close: bool = False,
    tallest: int = 620,
) -> PlaceMap:
    host = country_named(country)
    return PlaceMap(title, places, colours, host.border, dict(host.towns), close, tallest)

"""Every farm and digester of the programme, with the days it counts, indexed by where it lies."""

import math
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import cache
from typing import NamedTuple

from cpas.design.calendar import ONE_DAY, Span
from cpas.design.coordinates import EARTH_RADIUS_KM, distance_km
from cpas.design.models import CPA, DesignChange, Farm, Site

_LEGAL_FORMS = {"pty", "proprietary", "ltd", "limited", "inc", "co", "company", "the"}


class Spot(NamedTuple):
    kind: str
    id: int
    name: str
    village: str
    position: tuple[float, float]
    site_id: int
    cpa: CPA
    span: Span

    @property
    def identity(self) -> str:
        """What was attested of a place lapses if it moves."""
        return f"{self.kind}:{self.id}@{self.position[0]:.5f},{self.position[1]:.5f}"


def plain_name(name: str) -> str:
    """Spelling, punctuation and legal form aside: “Tau Farms (Pty) Ltd” is “tau farms”."""
    words = re.findall(r"\w+", name.casefold())
    return "".join(word for word in words if word not in _LEGAL_FORMS) or name.casefold()


class Neighbours:
    """Four queries, however large the programme."""

    def __init__(self) -> None:
        self.spots = sorted(_spots(), key=lambda spot: spot.position)
        self._latitudes = [spot.position[0] for spot in self.spots]
        self._by_name: dict[tuple[str, str], list[Spot]] = defaultdict(list)
        for spot in (each for each in self.spots if each.village):
            self._by_name[plain_name(spot.name), plain_name(spot.village)].append(spot)

    def of(self, cpa: CPA) -> list[Spot]:
        return [spot for spot in self.spots if spot.cpa.pk == cpa.pk]

    def within(self, spot: Spot, km: float) -> Iterator[tuple[Spot, float]]:
        reach, latitude = math.degrees(km / EARTH_RADIUS_KM), spot.position[0]
        first, last = (
            bisect_left(self._latitudes, latitude - reach),
            bisect_right(self._latitudes, latitude + reach),
        )
        # Degrees of longitude are shortest on the side nearer the pole.
        across = 2 * reach / max(math.cos(math.radians(abs(latitude) + reach)), 1e-9)
        for other in self.spots[first:last]:
            if across < abs(other.position[1] - spot.position[1]) < 360 - across:
                continue
            if other is not spot and (apart := distance_km(spot.position, other.position)) <= km:
                yield other, apart

    def namesakes(self, spot: Spot) -> Iterator[tuple[Spot, float]]:
        """The same name in the same village, wherever its coordinates put it."""
        alike = self._by_name[plain_name(spot.name), plain_name(spot.village)] if spot.village else []
        return ((other, distance_km(spot.position, other.position)) for other in alike if other is not spot)


def _spots() -> Iterator[Spot]:
    cpas = CPA.objects.select_related("programme").in_bulk()

    @cache
    def credited(cpa_id: int, starts_on: date | None, ends_on: date | None) -> Span:
        return Span(*Site(cpa=cpas[cpa_id], starts_on=starts_on, ends_on=ends_on).credited_span)

    spans = {}
    columns = ("pk", "name", "latitude", "longitude", "starts_on", "ends_on", "cpa_id")
    for site in Site.objects.values_list(*columns, named=True):
        if site.cpa_id in cpas:
            spans[site.pk] = cpas[site.cpa_id], credited(site.cpa_id, site.starts_on, site.ends_on)
            yield Spot(
                "site", site.pk, site.name, "", (site.latitude, site.longitude), site.pk, *spans[site.pk]
            )
    moves = DesignChange.objects.filter(kind="farm").exclude(action="change")
    dates = {(pk, action): on for pk, action, on in moves.values_list("item_id", "action", "holds_from")}
    farms = Farm.ever.values_list("pk", "name", "place", "latitude", "longitude", "site_id", "removed")
    for pk, name, village, latitude, longitude, site_id, removed in farms:
        left = dates.get((pk, "remove"))
        if site_id in spans and (left or not removed):
            cpa, span = spans[site_id]
            span = span.overlap((dates.get((pk, "add")) or date.min, left - ONE_DAY if left else date.max))
            if span.days:
                yield Spot("farm", pk, name, village, (latitude, longitude), site_id, cpa, span)

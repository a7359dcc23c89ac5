"""The farms and digesters around a CPA's own, with the days on which each counts."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import cache
from itertools import product
from typing import NamedTuple

from cpas.design.calendar import ONE_DAY, Span
from cpas.design.coordinates import EARTH_RADIUS_KM, distance_km
from cpas.design.models import CPA, DesignChange, Farm, Site

_LEGAL_FORMS = {"pty", "proprietary", "ltd", "limited", "inc", "co", "company", "the"}

Position = tuple[float, float]
Cell = tuple[int, int, int]


class Spot(NamedTuple):
    kind: str
    id: int
    name: str
    village: str
    position: Position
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


class _Row(NamedTuple):
    """A farm or digester as stored, before its CPA and dates are looked up."""

    kind: str
    id: int
    name: str
    village: str
    position: Position
    site_id: int
    removed: bool = False


class Neighbours:
    """One CPA's places, and any that lie within `km` of them or share a name. Five queries, however many."""

    def __init__(self, cpa: CPA, km: float) -> None:
        self.km = km
        self.spots = sorted(_spots(self._rows_near(cpa)), key=lambda spot: spot.position)
        self.own = [spot for spot in self.spots if spot.cpa.pk == cpa.pk]
        self._by_cell: dict[Cell, list[Spot]] = defaultdict(list)
        self._by_name: dict[tuple[str, str], list[Spot]] = defaultdict(list)
        for spot in self.spots:
            self._by_cell[self._cell(spot.position)].append(spot)
            if spot.village:
                self._by_name[_plain_names(spot)].append(spot)

    def near(self, spot: Spot) -> Iterator[tuple[Spot, float]]:
        close = (other for cell in self._around(spot.position) for other in self._by_cell.get(cell, ()))
        for other in sorted(close, key=lambda other: other.position):
            if other is not spot and (apart := distance_km(spot.position, other.position)) <= self.km:
                yield other, apart

    def namesakes(self, spot: Spot) -> Iterator[tuple[Spot, float]]:
        """The same name in the same village, wherever its coordinates put it."""
        alike = self._by_name[_plain_names(spot)] if spot.village else []
        return ((other, distance_km(spot.position, other.position)) for other in alike if other is not spot)

    def _rows_near(self, cpa: CPA) -> list[_Row]:
        sites = Site.objects.order_by("pk").values_list("pk", "name", "latitude", "longitude", "cpa_id")
        columns = ("pk", "name", "place", "latitude", "longitude", "site_id", "removed")
        rows = [_Row("site", pk, name, "", (north, east), pk) for pk, name, north, east, _ in sites]
        rows += [
            _Row("farm", pk, name, village, (north, east), site_id, removed)
            for pk, name, village, north, east, site_id, removed in Farm.ever.order_by("pk").values_list(
                *columns
            )
        ]
        own_sites = {pk for pk, *_, cpa_id in sites if cpa_id == cpa.pk}
        own = [row for row in rows if row.site_id in own_sites]
        cells = {cell for row in own for cell in self._around(row.position)}
        names = {_plain_names(row) for row in own if row.village}
        return [
            row
            for row in rows
            if self._cell(row.position) in cells or (row.village and _plain_names(row) in names)
        ]

    def _cell(self, position: Position) -> Cell:
        """Cubes in space rather than squares on the map, which would narrow towards the poles."""
        north, east = math.radians(position[0]), math.radians(position[1])
        radius = EARTH_RADIUS_KM / self.km
        across = radius * math.cos(north)
        return (
            math.floor(across * math.cos(east)),
            math.floor(across * math.sin(east)),
            math.floor(radius * math.sin(north)),
        )

    def _around(self, position: Position) -> Iterator[Cell]:
        x, y, z = self._cell(position)
        return product((x - 1, x, x + 1), (y - 1, y, y + 1), (z - 1, z, z + 1))


def _plain_names(place: Spot | _Row) -> tuple[str, str]:
    return plain_name(place.name), plain_name(place.village)


def _spots(rows: list[_Row]) -> Iterator[Spot]:
    stored = Site.objects.filter(pk__in={row.site_id for row in rows})
    sites = {pk: rest for pk, *rest in stored.values_list("pk", "cpa_id", "starts_on", "ends_on")}
    cpas = CPA.objects.select_related("programme").in_bulk({cpa_id for cpa_id, *_ in sites.values()})

    @cache
    def credited(cpa_id: int, starts_on: date | None, ends_on: date | None) -> tuple[CPA, Span]:
        return cpas[cpa_id], Span(*Site(cpa=cpas[cpa_id], starts_on=starts_on, ends_on=ends_on).credited_span)

    farm_ids = [row.id for row in rows if row.kind == "farm"]
    moves = DesignChange.objects.filter(kind="farm", item_id__in=farm_ids).exclude(action="change")
    dates = {(pk, action): on for pk, action, on in moves.values_list("item_id", "action", "holds_from")}
    for row in (row for row in rows if row.site_id in sites):
        cpa, span = credited(*sites[row.site_id])
        if row.kind == "farm":
            joined, left = dates.get((row.id, "add")), dates.get((row.id, "remove"))
            span = span.overlap((joined or date.min, left - ONE_DAY if left else date.max))
            if not span.days or (row.removed and not left):
                continue
        yield Spot(row.kind, row.id, row.name, row.village, row.position, row.site_id, cpa, span)

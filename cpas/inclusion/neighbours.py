"""The farms and digesters around a CPA's own, with the days on which each counts."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

from cpas.design.coordinates import EARTH_RADIUS_KM, distance_km
from cpas.design.models import CPA, DesignChange, Farm, Site
from cpas.inclusion.stays import PLACE_FIELDS, spots_of
from cpas.inclusion.stays import Position as Position
from cpas.inclusion.stays import Spot as Spot

_LEGAL_FORMS = {"pty", "proprietary", "ltd", "limited", "inc", "co", "company", "the"}
_PLACES_REMEMBERED = 8192

Cell = tuple[int, int, int]


# Each inclusion looks at every place in the programme, so what depends on a place alone is worked out once.
@lru_cache(maxsize=_PLACES_REMEMBERED)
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


class Neighbours:
    """One CPA's places, and any that lie within `km` of them or share a name. As many queries for any number."""

    def __init__(self, cpa: CPA, km: float) -> None:
        self.km = km
        rows = self._rows_near(cpa)
        found = spots_of({row.site_id for row in rows}, {row.id for row in rows if row.kind == "farm"})
        # A correction of its own report puts all of a CPA's farms right at once.
        kept = (spot for spot in found if not (spot.is_only_signed and spot.cpa.pk == cpa.pk))
        self.spots = sorted(kept, key=lambda spot: spot.position)
        self.own = [spot for spot in self.spots if spot.cpa.pk == cpa.pk]
        self._by_cell: dict[Cell, list[Spot]] = defaultdict(list)
        self._by_name: dict[tuple[str, str], list[Spot]] = defaultdict(list)
        for spot in self.spots:
            self._by_cell[self._cell(spot.position)].append(spot)
            if spot.village:
                self._by_name[_plain_names(spot)].append(spot)

    def near(self, spot: Spot) -> Iterator[tuple[Spot, float]]:
        cells = self._by_cell.keys() & self._around(spot.position)
        close = (other for cell in cells for other in self._by_cell[cell])
        for other in sorted(close, key=lambda other: other.position):
            if other is not spot and (apart := distance_km(spot.position, other.position)) <= self.km:
                yield other, apart

    def namesakes(self, spot: Spot) -> Iterator[tuple[Spot, float]]:
        """The same name in the same village, wherever its coordinates put it."""
        alike = self._by_name[_plain_names(spot)] if spot.village else []
        return ((other, distance_km(spot.position, other.position)) for other in alike if other is not spot)

    def _rows_near(self, cpa: CPA) -> list[_Row]:
        sites = Site.objects.order_by("pk").values_list("pk", "name", "latitude", "longitude", "cpa_id")
        columns = ("pk", "name", "place", "latitude", "longitude", "site_id")
        rows = [_Row("site", pk, name, "", (north, east), pk) for pk, name, north, east, _ in sites]
        rows += [
            _Row("farm", pk, name, village, (north, east), site_id)
            for pk, name, village, north, east, site_id in Farm.ever.order_by("pk").values_list(*columns)
        ]
        rows += list(_as_they_once_were(rows))
        own_sites = {pk for pk, *_, cpa_id in sites if cpa_id == cpa.pk}
        own = [row for row in rows if row.site_id in own_sites]
        cells = {cell for row in own for cell in self._around(row.position)}
        names = {_plain_names(row) for row in own if row.village}
        km, own_names = self.km, {name for name, _ in names}
        return [
            row
            for row in rows
            if _cell_of(row.position, km) in cells
            or (row.village and plain_name(row.name) in own_names and _plain_names(row) in names)
        ]

    def _cell(self, position: Position) -> Cell:
        return _cell_of(position, self.km)

    def _around(self, position: Position) -> Iterator[Cell]:
        x, y, z = self._cell(position)
        return product((x - 1, x, x + 1), (y - 1, y, y + 1), (z - 1, z, z + 1))


@lru_cache(maxsize=_PLACES_REMEMBERED)
def _cell_of(position: Position, km: float) -> Cell:
    """Cubes in space rather than squares on the map, which would narrow towards the poles."""
    north, east = math.radians(position[0]), math.radians(position[1])
    radius = EARTH_RADIUS_KM / km
    across = radius * math.cos(north)
    return (
        math.floor(across * math.cos(east)),
        math.floor(across * math.sin(east)),
        math.floor(radius * math.sin(north)),
    )


def _plain_names(place: Spot | _Row) -> tuple[str, str]:
    return plain_name(place.name), plain_name(place.village)


def _as_they_once_were(rows: list[_Row]) -> Iterator[_Row]:
    """Every place that one which has moved, or been renamed, can have had. Its stays say which it did have."""
    moves = DesignChange.objects.filter(
        kind__in=("site", "farm"), action="change", after__has_any_keys=PLACE_FIELDS
    )
    had: dict[tuple[str, int], list[dict[str, Any]]] = defaultdict(list)
    for kind, item_id, before, after in moves.values_list("kind", "item_id", "before", "after"):
        had[kind, item_id] += [before, after]
    for row in rows if had else ():
        if sides := had.get((row.kind, row.id)):
            now = (row.name, row.village, *row.position)
            values: Iterator[set[Any]] = (
                {latest, *(side[name] for side in sides if name in side)}
                for name, latest in zip(PLACE_FIELDS, now, strict=True)
            )
            for name, village, north, east in product(*values):
                yield _Row(row.kind, row.id, name, village, (north, east), row.site_id)

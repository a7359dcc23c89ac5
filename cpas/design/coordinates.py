"""Places: reading and writing coordinates, distances, and the host country's border. No Django."""

import math
import re
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

from calculations.defaults.countries import country_named
from calculations.formatting import number
from calculations.refusal import Refusal

Axis = Literal["latitude", "longitude"]

EARTH_RADIUS_KM = 6371.0088
# The outline is generalised, so a farm on the border may seem to lie just beyond it.
BORDER_MARGIN_KM = 5
OUTLINE_CREDIT = "Outline made with Natural Earth (public domain)."

_LIMITS = {"latitude": 90, "longitude": 180}
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_EXAMPLES = {"latitude": "-24.6581 or 24° 39.5′ S", "longitude": "25.9122 or 25° 54′ 44″ E"}
_NUMBER = r"[0-9]{1,3}(?:[.,][0-9]+)?"
_MARKS = r"[\s°º˚:'′’\"″”]"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW]?)\s*(?P<sign>[-+]?)\s*(?P<parts>{_NUMBER}(?:{_MARKS}+{_NUMBER}){{0,2}})"
    rf"{_MARKS}*(?P<after>[NSEW]?)"
)


class Point(NamedTuple):
    latitude: float
    longitude: float


def parse_coordinate(typed: str, axis: Axis) -> float:
    """Decimal degrees, or degrees and minutes with or without seconds. South and west are negative."""
    found = _ANGLE.fullmatch(typed.strip().upper().replace("−", "-").replace("–", "-"))
    if not found or (found["before"] and found["after"]):
        raise Refusal(f"Write the {axis} like {_EXAMPLES[axis]}.")
    letter, (positive, negative) = found["before"] or found["after"], tuple(_HEMISPHERES[axis])
    if letter not in ("", positive, negative):
        raise Refusal(f"A {axis} is {positive} or {negative}, not {letter}. Are the two the wrong way round?")
    if (found["sign"], letter) in (("-", positive), ("+", negative)):
        raise Refusal(f"The sign and the letter {letter} disagree. Give only one of them.")
    parts = [float(part.replace(",", ".")) for part in re.findall(_NUMBER, found["parts"])]
    if not all(part.is_integer() for part in parts[:-1]):
        raise Refusal(f"Only the last number may have decimals, as in {_EXAMPLES[axis]}.")
    if any(part >= 60 for part in parts[1:]):
        raise Refusal("Minutes and seconds must be less than 60.")
    degrees = math.fsum(part / 60**place for place, part in enumerate(parts))
    if degrees > _LIMITS[axis]:
        raise Refusal(f"A {axis} cannot be more than {_LIMITS[axis]}°.")
    degrees = degrees if len(parts) == 1 else round(degrees, 7)
    return -degrees if found["sign"] == "-" or letter == negative else degrees


def format_coordinate(degrees: float, axis: Axis) -> str:
    """24° 39′ 29.2″ S."""
    minutes, tenths = divmod(round(abs(degrees) * 36_000), 600)
    return f"{minutes // 60}° {minutes % 60:02}′ {tenths / 10:04.1f}″ {_HEMISPHERES[axis][degrees < 0]}"


def format_point(point: tuple[float, float]) -> str:
    return f"{format_coordinate(point[0], 'latitude')}, {format_coordinate(point[1], 'longitude')}"


def distance_km(one: tuple[float, float], other: tuple[float, float]) -> float:
    """Along a great circle. Each point is (latitude, longitude)."""
    lat_1, lon_1, lat_2, lon_2 = map(math.radians, (*one, *other))
    across = math.cos(lat_1) * math.cos(lat_2) * math.sin((lon_2 - lon_1) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1, math.sqrt(math.sin((lat_2 - lat_1) / 2) ** 2 + across)))


@lru_cache(maxsize=16)
def outline(country: str) -> tuple[Point, ...] | None:
    """The border as a closed ring, or None for a country whose outline is not packaged."""
    return tuple(Point(*place) for place in country_named(country).border) or None


@lru_cache(maxsize=4096)
def is_in_country(point: tuple[float, float], country: str) -> bool | None:
    """None where there is no outline to check against."""
    ring = outline(country)
    return None if ring is None else _km_outside(Point(*point), ring) <= BORDER_MARGIN_KM


def location_warning(point: tuple[float, float], country: str) -> str:
    """Empty unless the point is known to be outside the country."""
    ring, (latitude, longitude) = outline(country), point
    if ring is None or is_in_country((latitude, longitude), country):
        return ""
    beyond, hint = _km_outside(Point(*point), ring), ""
    if is_in_country((-latitude, longitude), country):
        hint = " Is the latitude's minus sign, or its S, missing?"
    elif is_in_country((longitude, latitude), country):
        hint = " Are latitude and longitude the wrong way round?"
    return (
        f"This place is about {number(beyond, 0)} km outside {country}.{hint} "
        "It can be saved, but its CPA cannot be included."
    )


def _km_outside(point: Point, ring: tuple[Point, ...]) -> float:
    y, x = point
    crossings = sum(
        x < x_1 + (y - y_1) / (y_2 - y_1) * (x_2 - x_1)
        for (y_1, x_1), (y_2, x_2) in pairwise(ring)
        if (y_1 > y) != (y_2 > y)
    )
    if crossings % 2:
        return 0
    return min(distance_km(point, _nearest(point, *edge)) for edge in pairwise(ring))


def _nearest(point: Point, start: Point, end: Point) -> Point:
    """An edge is short enough to be taken as flat."""
    narrowing = math.cos(math.radians(start.latitude)) ** 2
    north, east = end.latitude - start.latitude, end.longitude - start.longitude
    along = (point.latitude - start.latitude) * north + (point.longitude - start.longitude) * east * narrowing
    share = min(1, max(0, along / (north**2 + east**2 * narrowing)))
    return Point(start.latitude + share * north, start.longitude + share * east)

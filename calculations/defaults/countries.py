"""All that Kraal knows of a host country: its time zone, its grid and its map.

To add a country, add a feature to `data/countries.geojson`. Any other country still has a time zone, from the
system's own tables.
"""

import json
import re
import zoneinfo
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

# Where a new programme is, until its manager says otherwise.
USUAL_HOST = "Botswana"

Place = tuple[float, float]


class Grid(NamedTuple):
    """The margins are in tCO₂/MWh, as the programme registered them."""

    name: str
    operating_margin: float
    build_margin: float


class Country(NamedTuple):
    """What is not known is empty. Places are (latitude, longitude), and the border is a closed ring."""

    name: str
    time_zone: str = ""
    grid: Grid | None = None
    border: tuple[Place, ...] = ()
    towns: Mapping[str, Place] = {}
    # Where the grid's margins were published.
    grid_study: str = ""


def country_named(name: str) -> Country:
    key = _key(name)
    return _packaged().get(key) or Country(name, _system_zones().get(key, ""))


def usual_grid() -> Grid:
    grid = country_named(USUAL_HOST).grid
    assert grid
    return grid


def _key(name: str) -> str:
    return re.sub(r"^(the )?((united )?(republic|kingdom) of )?(the )?", "", name.strip().casefold())


@cache
def _packaged() -> dict[str, Country]:
    text = (files("calculations.defaults") / "data" / "countries.geojson").read_text(encoding="utf-8")
    countries = {}
    for feature in json.loads(text)["features"]:
        facts, ring = feature["properties"], feature["geometry"]["coordinates"][0]
        countries[_key(facts["name"])] = Country(
            facts["name"],
            facts["time_zone"],
            Grid(**facts["grid"]),
            tuple((latitude, longitude) for longitude, latitude in ring),
            {town: (latitude, longitude) for town, (latitude, longitude) in facts["towns"].items()},
            facts.get("grid_study", ""),
        )
    return countries


@cache
def _system_zones() -> dict[str, str]:
    """Of countries with one zone. For one with several, the programme must say which."""
    zones: dict[str, list[str]] = {}
    for code, _, zone, *_ in _system_table("zone.tab"):
        zones.setdefault(code, []).append(zone)
    return {
        _key(name.replace("Eswatini (Swaziland)", "Eswatini")): zones[code][0]
        for code, name in _system_table("iso3166.tab")
        if len(zones.get(code, ())) == 1
    }


def _system_table(name: str) -> Iterator[list[str]]:
    if path := next((Path(folder, name) for folder in zoneinfo.TZPATH if Path(folder, name).is_file()), None):
        lines = path.read_text(encoding="utf-8").splitlines()
        yield from (line.split("\t") for line in lines if line and not line.startswith("#"))

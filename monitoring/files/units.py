"""Units as files spell them, and conversion to those of the standard columns."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from calculations.tools.reference_conditions import METHANE_T_PER_M3
from monitoring.records.columns import Column

_CUBIC_FOOT = 0.028316846592


@dataclass(frozen=True)
class Unit:
    name: str
    measures: str
    factor: float = 1
    offset: float = 0
    # What the unit says about the meter. Values stay as logged: the meter's description corrects them.
    normalised_c: float | None = None
    gauge: bool = False

    def convert(self, value: Any, to: "Unit") -> Any:
        """Takes a number or a column of numbers."""
        if (self.factor, self.offset) == (to.factor, to.offset):
            return value
        return (value + self.offset) * (self.factor / to.factor) - to.offset


_VOLUMES = {
    Unit("m³", "volume"): "m3 cubicmetres cubicmeters cum",
    Unit("Nm³", "volume", normalised_c=0): "nm3 m3n",
    Unit("Sm³", "volume", normalised_c=15): "sm3 scm",
    Unit("ft³", "volume", _CUBIC_FOOT): "ft3 cuft cf acf cubicfeet",
    Unit("scf", "volume", _CUBIC_FOOT, normalised_c=(60 - 32) / 1.8): "scf",
    Unit("litres", "volume", 0.001): "l litre liter liters ltr ltrs",
    Unit("US gallons", "volume", 0.003785411784): "usgal",
    Unit("UK gallons", "volume", 0.00454609): "ukgal impgal",
}
_PERIODS = {
    "h": (1, "h hr hour"),
    "min": (60, "min minute m"),
    "s": (3600, "s sec"),
    "day": (1 / 24, "d day"),
}
_PRESSURES = {"kPa": 1, "Pa": 0.001, "hPa": 0.1, "mbar": 0.1, "bar": 100, "psi": 6.894757293168}
_OTHERS = {
    Unit("%", "share"): "percent pct pcnt vol% %vol %v/v perc",
    Unit("fraction", "share", 100): "t/t kg/kg ratio frac",
    Unit("°C", "temperature"): "c degc celsius oc",
    Unit("°F", "temperature", 5 / 9, -32): "f degf fahrenheit",
    Unit("K", "temperature", 1, -273.15): "kelvin",
    Unit("inH2O gauge", "pressure", 0.24908891, gauge=True): "inh2o inwc",
    Unit("kg", "mass"): "kgs kilograms",
    Unit("t", "mass", 1000): "tonne tonnes",
    Unit("lb", "mass", 0.45359237): "lbs pounds",
    Unit("kWh", "energy"): "",
    Unit("MWh", "energy", 1000): "",
    Unit("kW", "power"): "kwe",
    Unit("MW", "power", 1000): "",
    Unit("W", "power", 0.001): "",
    Unit("days", "time", 24): "day d",
    Unit("hours", "time"): "hour h hr hrs",
    Unit("t/m³", "density"): "kg/l",
    Unit("kg/m³", "density", 0.001): "",
    Unit("kg/h", "methane flow", 0.001 / METHANE_T_PER_M3): "kgh",
    Unit("head", "count"): "heads",
    Unit("mg/l", "concentration"): "mgl",
    Unit("MJ/day", "feed energy"): "mj/d",
}


def _spelling(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold()
    return re.sub(r"[\s_.^()\[\]]", "", re.sub(r"[\s_]per[\s_]|\sa\s", "/", text))


def _catalogue() -> dict[str, Unit]:
    spelt = {unit: others.split() for unit, others in (_VOLUMES | _OTHERS).items()}
    for volume in _VOLUMES:
        for period, (per_hour, periods) in _PERIODS.items():
            name = f"{volume.name}/{period}"
            rate = replace(volume, name=name, measures="flow", factor=volume.factor * per_hour)
            joins = [(v, p) for v in [volume.name, *spelt[volume]] for p in periods.split()]
            spelt[rate] = [f"{v}/{p}" for v, p in joins] + [v + p for v, p in joins if v[-1] in "³3f"]
    for name, factor in _PRESSURES.items():
        spelt[Unit(name, "pressure", factor)] = [f"{name}a", f"{name}abs", f"{name}absolute"]
        spelt[Unit(f"{name} gauge", "pressure", factor, gauge=True)] = [f"{name}g"]
    return {_spelling(text): unit for unit, others in spelt.items() for text in [*others, unit.name]}


_BY_SPELLING = _catalogue()


@lru_cache(maxsize=1024)
def unit_named(text: str) -> Unit | None:
    return _BY_SPELLING.get(_spelling(text))


def own_unit(column: Column) -> Unit:
    return unit_named(column.unit) or Unit(column.unit, column.unit)


def units_for(column: Column) -> list[Unit]:
    """The units that a column can be given in, its own first."""
    own = own_unit(column)
    measures = {own.measures}
    if own.name == "m³" and column.roll_up == "total":
        measures.add("flow")
    if column.name == "exhaust_methane_m3h":
        measures.add("methane flow")
    return list(dict.fromkeys([own, *(u for u in _BY_SPELLING.values() if u.measures in measures)]))


@lru_cache(maxsize=1024)
def unit_in(header: str) -> Unit | None:
    """The unit that a header ends with or holds in brackets."""
    header = unicodedata.normalize("NFKC", header)
    for bracketed in re.findall(r"[(\[]([^)\]]+)", header):
        if unit := unit_named(bracketed):
            return unit
    words = [word for word in re.split(r"[\s_,()\[\]-]+|(?=[%°])", header) if word]
    for start in range(max(len(words) - 4, 0), len(words)):
        if unit := unit_named(" ".join(words[start:])):
            return unit
    return next(
        (unit for word in words if (len(word) > 2 or word == "%") and (unit := unit_named(word))), None
    )

"""Every unit that Kraal knows, with the ways in which farms and loggers spell it."""

import re
import unicodedata
from dataclasses import dataclass, replace
from typing import Any

from calculations.tools.reference_conditions import METHANE_T_PER_M3

_CUBIC_FOOT = 0.028316846592
_BTU_KWH = 1055.05585262 / 3.6e6
HOURS_A_MONTH = 730
# What an amount becomes when it is given by the hour, the day or longer.
RATE_OF = {"volume": "flow", "energy": "power", "mass": "mass rate"}


@dataclass(frozen=True)
class Unit:
    name: str
    measures: str
    # To m³, kg, kWh, kPa or hours; for a rate, to those in an hour.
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

    @property
    def period(self) -> str:
        """The "day" of m³/day. Empty for an amount, and for kW."""
        return self.name.partition("/")[2] if self.measures in RATE_OF.values() else ""


Spelt = dict[Unit, str]
Periods = dict[str, tuple[float, str]]

# These four tables are all that edition 1 of a mapping knows. Add to those further down.
_VOLUMES: Spelt = {
    Unit("m³", "volume"): "m3 cubicmetres cubicmeters cum",
    Unit("Nm³", "volume", normalised_c=0): "nm3 m3n",
    Unit("Sm³", "volume", normalised_c=15): "sm3 scm",
    Unit("ft³", "volume", _CUBIC_FOOT): "ft3 cuft cf acf cubicfeet",
    Unit("scf", "volume", _CUBIC_FOOT, normalised_c=(60 - 32) / 1.8): "scf",
    Unit("litres", "volume", 0.001): "l litre liter liters ltr ltrs",
    Unit("US gallons", "volume", 0.003785411784): "usgal",
    Unit("UK gallons", "volume", 0.00454609): "ukgal impgal",
}
_PERIODS: Periods = {
    "h": (1, "h hr hour"),
    "min": (60, "min minute m"),
    "s": (3600, "s sec"),
    "day": (1 / 24, "d day"),
}
_PRESSURES = {"kPa": 1, "Pa": 0.001, "hPa": 0.1, "mbar": 0.1, "bar": 100, "psi": 6.894757293168}
_OTHERS: Spelt = {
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
    Unit("MJ/day", "power", 1 / 3.6 / 24): "mj/d",
}

_MORE_UNITS: Spelt = {
    Unit("kl", "volume"): "kilolitre kilolitres kiloliter kiloliters",
    Unit("megalitres", "volume", 1000): "megalitre megaliter megaliters",
    Unit("hl", "volume", 0.1): "hectolitres",
    Unit("normal litres", "volume", 0.001, normalised_c=0): "nl ln",
    Unit("Mcf", "volume", 1000 * _CUBIC_FOOT): "kcf",
    Unit("ccf", "volume", 100 * _CUBIC_FOOT): "",
    Unit("Mscf", "volume", 1000 * _CUBIC_FOOT, normalised_c=(60 - 32) / 1.8): "kscf",
    Unit("MMscf", "volume", 1e6 * _CUBIC_FOOT, normalised_c=(60 - 32) / 1.8): "",
    Unit("g", "mass", 0.001): "gram grams gramme grammes gm gms",
    Unit("short tons", "mass", 907.18474): "shortton ustons uston",
    Unit("kg/head", "mass of one"): "kg/animal kg/bird kg/cow kg/pig kg/hd kgeach",
    Unit("g/head", "mass of one", 0.001): "g/animal g/bird",
    Unit("lb/head", "mass of one", 0.45359237): "lbs/head lb/hd",
    Unit("Wh", "energy", 0.001): "",
    Unit("GWh", "energy", 1e6): "",
    Unit("MJ", "energy", 1 / 3.6): "megajoules",
    Unit("GJ", "energy", 1000 / 3.6): "gigajoules gjth",
    Unit("TJ", "energy", 1e6 / 3.6): "terajoules",
    Unit("kJ", "energy", 1 / 3600): "",
    Unit("Btu", "energy", _BTU_KWH): "btus",
    Unit("kBtu", "energy", 1e3 * _BTU_KWH): "",
    Unit("MMBtu", "energy", 1e6 * _BTU_KWH): "millionbtu dekatherms dth",
    Unit("therms", "energy", 1e5 * _BTU_KWH): "therm",
    Unit("kcal", "energy", 4.1868 / 3600): "",
    Unit("Mcal", "energy", 4.1868 / 3.6): "",
    Unit("Gcal", "energy", 4186.8 / 3.6): "",
    Unit("minutes", "time", 1 / 60): "mins",
    Unit("g/l", "concentration", 1000): "",
    Unit("ppm", "trace"): "ppmv",
    Unit("mmH2O gauge", "pressure", 0.00980665, gauge=True): "mmh2o mmwc mmwg",
    Unit("cmH2O gauge", "pressure", 0.0980665, gauge=True): "cmh2o cmwc cmwg",
}
_MORE_PERIODS: Periods = {
    "week": (1 / 168, "week wk"),
    "month": (1 / HOURS_A_MONTH, "month mo mth"),
    "year": (1 / 8760, "year yr annum"),
}
_MORE_PRESSURES = {"MPa": 1000, "atm": 101.325, "mmHg": 0.133322387415, "inHg": 3.386389}
_MORE_SPELLINGS = {
    "m³": "cubicmetre cubicmeter cubicm cbm cubes am3 kubiekemeter",
    "Nm³": "ncm normalm3 normalcubicmetres",
    "Sm³": "stdm3 m3std standardm3",
    "ft³": "cubicfoot cubicft cft",
    "litres": "lt lts dm3",
    "US gallons": "usgallon galus gallonsus",
    "UK gallons": "ukgallon imperialgallons galuk gallonsuk galimp",
    "%": "%v %w/w wt% %wt %ch4 percentage persent %dm %ts",
    "°C": "degreesc degreec degreescelsius degcelsius centigrade",
    "°F": "degreesf degreef degreesfahrenheit",
    "K": "degk °k",
    "inH2O gauge": "inwg incheswc iwc",
    "kg": "kilogram kilo kilos",
    # In southern Africa a ton is metric.
    "t": "ton tons mt metrictons metrictonnes",
    "lb": "pound",
    "kWh": "kwhr kwhrs kw-h kw·h kwhe kwhel kwhth kwht kilowatthours",
    "MWh": "mwhr mwhe mwhel mwhth mwht megawatthours",
    "kW": "kwel kwth kwt kilowatts",
    "MW": "mwe mwth megawatts",
    "W": "watts",
    "days": "dae",
    "hours": "ure",
    "head": "hd",
    "mg/l": "g/m3 mg/litre mg/liter mg/dm3 mgo2/l mgcod/l mg/lo2 mg/lcod mgl-1 mgn/l",
    "t/m³": "g/ml g/cm3",
    "mbar": "mb millibar",
    "m³/h": "cmh m3ph m3h-1",
    "m³/day": "cmd m3d-1",
    "Nm³/h": "ncmh",
    "Sm³/h": "scmh",
    "Sm³/day": "scmd",
    "litres/min": "lpm lmin",
    "litres/h": "lph",
    "litres/s": "lps",
    "litres/day": "lpd",
    "normal litres/min": "nlpm",
    "kl/day": "kld",
    "megalitres/day": "mld",
    "US gallons/min": "usgpm",
    "t/day": "tpd",
    "Btu/h": "btuh",
    "MJ/day": "mj/head/day mj/animal/day",
}
# The amounts that meters and books count in tens, hundreds or thousands.
_SCALED = ("m³", "Nm³", "ft³", "litres", "kWh", "kg", "head")
_PER = re.compile(r"[\s_]per[\s_]|\sa\s")
_UNSPOKEN = re.compile(r"[\s_.^()\[\]]")


def spelling(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold()
    return _UNSPOKEN.sub("", _PER.sub("/", text)) if _UNSPOKEN.search(text) else text


def _rates(amounts: dict[Unit, list[str]], periods: Periods) -> dict[Unit, list[str]]:
    rates = {}
    for amount, spellings in amounts.items():
        for period, (per_hour, words) in periods.items():
            name, measures = f"{amount.name}/{period}", RATE_OF[amount.measures]
            rate = replace(amount, name=name, measures=measures, factor=amount.factor * per_hour)
            joins = [(text, word) for text in [amount.name, *spellings] for word in words.split()]
            rates[rate] = [f"{a}/{b}" for a, b in joins] + [a + b for a, b in joins if a[-1] in "³3f"]
    return rates


def _pressures(factors: dict[str, float]) -> dict[Unit, list[str]]:
    spelt = {}
    for name, factor in factors.items():
        spelt[Unit(name, "pressure", factor)] = [f"{name}a", f"{name}abs", f"{name}absolute"]
        spelt[Unit(f"{name} gauge", "pressure", factor, gauge=True)] = [f"{name}g"]
    return spelt


def _scaled(units: list[Unit]) -> dict[Unit, list[str]]:
    spelt = {}
    for unit in units:
        for times, words in ((10, "10"), (100, "100"), (1000, "1000 1,000 000 '000 000s '000s thousand")):
            own = [unit.name, "l"] if unit.name == "litres" else [unit.name]
            own += [""] if unit.name == "head" and times == 1000 else []
            forms = ("{0}{1}", "x{0}{1}", "{1}x{0}") if times < 1000 else ("x{0}{1}", "{1}x{0}", "{1}{0}")
            texts = [form.format(word, name) for form in forms for word in words.split() for name in own]
            texts += [word + name for word in words.split() for name in own if name]
            texts += ["thousands"] if "" in own else []
            scaled = replace(unit, name=f"{unit.name} x {times}", factor=unit.factor * times)
            spelt[scaled] = [text for text in texts if not text.isdecimal() or text == "000"]
    return spelt


def _split(table: Spelt) -> dict[Unit, list[str]]:
    return {unit: others.split() for unit, others in table.items()}


def _index(spelt: dict[Unit, list[str]]) -> dict[str, Unit]:
    return {spelling(text): unit for unit, others in spelt.items() for text in [*others, unit.name]}


def _every_spelling() -> dict[str, Unit]:
    def widened(spelt: dict[Unit, list[str]]) -> dict[Unit, list[str]]:
        return {unit: [*texts, *_MORE_SPELLINGS.get(unit.name, "").split()] for unit, texts in spelt.items()}

    units = widened(_split(_VOLUMES | _OTHERS | _MORE_UNITS) | _pressures(_PRESSURES | _MORE_PRESSURES))
    amounts = {unit: texts for unit, texts in units.items() if unit.measures in RATE_OF}
    volumes = {unit: texts for unit, texts in amounts.items() if unit.measures == "volume"}
    slower = {period: _PERIODS[period] for period in ("h", "day")} | _MORE_PERIODS
    rates = widened(_rates(volumes, _PERIODS) | _rates(amounts, slower))
    # kg/h is kept for methane in a flare's exhaust, and MJ/day is declared above.
    named = {unit.name for unit in units}
    rates = {unit: texts for unit, texts in rates.items() if unit.name not in named}
    return _index(units | rates | _scaled([unit for unit in units if unit.name in _SCALED]))


FIRST_SPELLINGS = _index(
    _split(_VOLUMES | _OTHERS) | _rates(_split(_VOLUMES), _PERIODS) | _pressures(_PRESSURES)
)
SPELLINGS = FIRST_SPELLINGS | _every_spelling() | FIRST_SPELLINGS

from collections import defaultdict
from collections.abc import Iterator

from calculations.defaults.animals import BIRDS
from calculations.formatting import number
from cpas.design.history import rated_kw
from cpas.design.items import HerdDesign
from monitoring.checks.facts import Facts, Row
from monitoring.checks.mending import with_values
from monitoring.checks.registry import Observation, check
from monitoring.records.activities import RECORDED
from monitoring.records.columns import ALL_COLUMNS

_LIKELY: dict[str, tuple[float, float]] = {
    # Thin gas, down to here, is left to the check for air.
    "methane_percent": (5, 80),
    "gas_temp_c": (0, 60),
    "ambient_temp_c": (-15, 42),
    "svs": (0.3, 0.95),
    "manure_density": (0.3, 1.3),
    "dry_matter_percent": (1, 95),
    "digestibility_percent": (40, 95),
    "crude_protein_percent": (5, 35),
    "gross_energy_mj": (0.1, 600),
    "flare_efficiency_percent": (1.01, 99.9),
    "manure_percent": (1.01, 100),
}
_WEIGHTS: dict[str, tuple[float, float]] = {
    "dairy_cows": (150, 900),
    "other_cattle": (30, 1000),
    "market_swine": (5, 160),
    "breeding_swine": (20, 350),
    "sheep": (5, 130),
    "goats": (5, 130),
    "ostrich": (1, 160),
    **dict.fromkeys(BIRDS, (0.04, 5)),
    "turkeys": (0.05, 25),
}
_MAY_BE_NIL = ("flare_efficiency_percent", "manure_percent")
_FAHRENHEIT = [("°F", lambda value: (value - 32) / 1.8)]
_FRACTION = [("a fraction", lambda value: value * 100)]
# By the column's unit: what the figure may have been typed in.
_SLIPS = {
    "°C": _FAHRENHEIT,
    "%": _FRACTION,
    "MWh": [("kWh", lambda value: value / 1000)],
    "kg": [("pounds", lambda value: value * 0.453592), ("grams", lambda value: value / 1000)],
    "kPa": [("millibar", lambda value: value / 10), ("bar", lambda value: value * 100)],
}
# The maker's plate is not the last word on what a motor draws.
_POWER_MARGIN = 1.5


@check(
    "A figure is outside its usual range",
    "Compare it with the original sheet, and look at its unit. Correct the record, or accept it with proof.",
    stake="How far the result moves if the figures are converted as suggested, or else left out.",
    plain=("A figure looks unusual", "Look at your sheet again, and at the unit. Correct it if it is wrong."),
)
def ranges(facts: Facts) -> Iterator[Observation]:
    for record_year in facts.record_years:
        found: dict[str, list[tuple[Row, str, float | None]]] = defaultdict(list)
        for row in record_year.rows:
            values = row.values
            for column, (low, high) in usual_ranges(row).items():
                if column not in values:
                    continue
                if not low <= (value := values[column]) <= high and (value or column not in _MAY_BE_NIL):
                    found[column].append((row, *outside_range(column, value, low, high)))
        for column, faults in found.items():
            yield Observation(
                f"{record_year.key}:{column}",
                f"{record_year.name}: {ALL_COLUMNS[column].label}",
                [row.occurrence(text) for row, text, _ in faults],
                record_year.herd_id,
                mend=with_values({row.id: {column: meant} for row, _, meant in faults}),
            )


def usual_ranges(row: Row) -> dict[str, tuple[float, float]]:
    owner = row.owner
    if isinstance(owner, HerdDesign):
        weights = (
            {"weight_kg": _WEIGHTS.get(owner.animal, (20, 1000))} if row.values.get("animals", 1) else {}
        )
        return _LIKELY | weights
    is_gauge = owner.atmospheric_kpa is not None
    limits = _LIKELY | (
        {"pressure_kpa": (-10, 50) if is_gauge else (70, 200)} if owner.gas_basis == "actual" else {}
    )
    for activity in RECORDED.types.values():
        limits |= activity.usual_ranges
    if power := rated_kw(owner):
        limits["electricity_mwh"] = 0, power * 24 * row.span.days * _POWER_MARGIN / 1000
    if gas := row.values.get("energy_m3"):
        # A cubic metre of biogas holds about 6 kWh, and no engine turns more than half of it into power.
        limits |= dict.fromkeys(("generated_mwh", "exported_mwh"), (0, gas * 0.0035))
    return limits


def outside_range(column: str, value: float, low: float, high: float) -> tuple[str, float | None]:
    unit = ALL_COLUMNS[column].unit
    text = (
        f"{number(value)} {unit} is outside the usual {number(round(low, 1) or low)} to "
        f"{number(round(high, 1))}."
    )
    for name, converted in _SLIPS.get(unit, ()):
        if low <= (meant := converted(value)) <= high:
            return f"{text} If it was typed as {name}, it is {number(meant)} {unit}.", meant
    return text, None

"""Defaults by manure system: methane conversion, nitrous oxide, and what a stage removes."""

import math
from collections.abc import Iterable
from typing import Literal, NamedTuple

from calculations.defaults.animals import ANIMALS
from calculations.defaults.tables import Default, default, rows, scaled

Side = Literal["baseline", "project"]


class System(NamedTuple):
    """A manure system, with its row in each table: MCF, direct N₂O, volatilisation and ACM0010's annex 1."""

    label: str
    mcf: str
    n2o: str
    volatilisation: str = ""
    treatment: str = ""
    kind: Literal["open", "digester", "aerobic"] = "open"


def _same(label: str, row: str) -> System:
    return System(label, row, row, row)


_LAGOON = "uncovered_anaerobic_lagoon"
_DIGESTER = "anaerobic_digester"

SYSTEMS = {
    "lagoon": System("Uncovered anaerobic lagoon", _LAGOON, _LAGOON, _LAGOON, "one_cell_lagoon"),
    "two_cell_lagoon": System(
        "Uncovered anaerobic lagoon, two cells", _LAGOON, _LAGOON, _LAGOON, "two_cell_lagoon"
    ),
    "slurry": System(
        "Slurry tank without a crust",
        "liquid_slurry_no_crust",
        "liquid_slurry_no_crust",
        "liquid_slurry",
        "open_top_tank",
    ),
    "slurry_crust": System(
        "Slurry tank with a natural crust",
        "liquid_slurry_crust",
        "liquid_slurry_crust",
        "liquid_slurry",
        "open_top_tank",
    ),
    "slurry_pond": System(
        "Open slurry or sludge pond",
        "liquid_slurry_no_crust",
        "liquid_slurry_no_crust",
        "liquid_slurry",
        "open_pond",
    ),
    "pit_short": System(
        "Pit under the barn, less than a month",
        "pit_storage_lt_1_month",
        "pit_storage",
        "pit_storage",
        "pull_plug_pits",
    ),
    "pit_long": System(
        "Pit under the barn, more than a month",
        "pit_storage_gt_1_month",
        "pit_storage",
        "pit_storage",
        "underfloor_pit_storage",
    ),
    "heap": _same("Heaps (solid storage)", "solid_storage"),
    "dry_lot": _same("Dry lot", "dry_lot"),
    "bedding_short": System(
        "Deep bedding, less than a month", "deep_bedding_lt_1_month", "deep_bedding_no_mixing", "deep_bedding"
    ),
    "bedding_long": System(
        "Deep bedding, more than a month", "deep_bedding_gt_1_month", "deep_bedding_no_mixing", "deep_bedding"
    ),
    "poultry_litter": _same("Poultry manure with litter", "poultry_with_litter"),
    "poultry_no_litter": _same("Poultry manure without litter", "poultry_without_litter"),
    "daily_spread": _same("Daily spread", "daily_spread"),
    "pasture": _same("Pasture or range", "pasture"),
    "burned": _same("Burned for fuel", "burned_for_fuel"),
    "compost_vessel": _same("Composting in a vessel", "composting_in_vessel"),
    "compost_pile": _same("Composting in a static pile", "composting_static_pile"),
    "compost_intensive": _same("Composting in turned windrows", "composting_intensive_windrow"),
    "compost_passive": _same("Composting in passive windrows", "composting_passive_windrow"),
    "aerobic_natural": System(
        "Aerobic pond, natural aeration", "aerobic_treatment", "aerobic_natural", kind="aerobic"
    ),
    "aerobic_forced": System(
        "Aerobic pond, forced aeration", "aerobic_treatment", "aerobic_forced", kind="aerobic"
    ),
    "covered_lagoon": System(
        "Digester: covered lagoon",
        _DIGESTER,
        _DIGESTER,
        _LAGOON,
        "covered_first_cell_of_two_cell_lagoon",
        "digester",
    ),
    "tank_digester": System(
        "Digester: tank", _DIGESTER, _DIGESTER, "", "heated_digester_effluent_prior_to_storage", "digester"
    ),
}

_COLDEST, _WARMEST, _NO_METHANE_AT = 10, 28, 5
_DISPUTED_FROM = 26
_DISPUTED = ("pit_storage_lt_1_month", "deep_bedding_lt_1_month")
_CAUTIOUS = "No published default, so the value that credits least"


def mcf(system: str, temperature_c: float, side: Side) -> Default | None:
    """Between whole degrees, the lower column for the baseline and the higher for the project."""
    listed = SYSTEMS[system].mcf
    degrees = math.floor(temperature_c) if side == "baseline" else math.ceil(temperature_c)
    column = min(max(degrees, _COLDEST), _WARMEST)
    note = ""
    if side == "baseline" and listed in _DISPUTED and column >= _DISPUTED_FROM:
        column, note = _DISPUTED_FROM - 1, "The table has 30% from 26 °C, but a correction to 3% is reported."
    found = default("mcf", f"t{column}", system=listed)
    if found is None:
        return None
    found = scaled(found, 100, "fraction")._replace(
        source=found.source.replace(f"t{column})", f"{column} °C)"), note=note
    )
    if temperature_c >= _COLDEST:
        return found
    share = max(0.0, temperature_c - _NO_METHANE_AT) / (_COLDEST - _NO_METHANE_AT)
    source = f"{found.source}, in a straight line from 0 at 5 °C to {temperature_c:g} °C"
    return found._replace(value=found.value * share, source=source)


def removal(system: str, substance: Literal["vs", "tn"], side: Side) -> Default:
    """The conservative end of annex 1's range: high for a baseline stage, low for a project stage."""
    end = "high" if side == "baseline" else "low"
    found = default("anaerobic_units", f"{substance}_{end}", treatment=SYSTEMS[system].treatment)
    return (
        scaled(found, 100, "fraction") if found else Default(float(side == "baseline"), "fraction", _CAUTIOUS)
    )


def direct_n2o(system: str, side: Side) -> Default | None:
    found = default("n2o_direct", system=SYSTEMS[system].n2o)
    return found or (Default(0, "kg N2O-N/kg N excreted", _CAUTIOUS) if side == "baseline" else None)


def volatilisation(system: str, animal: str, side: Side) -> Default:
    group = ANIMALS[animal].volatilisation
    if found := default("n_volatilisation", animal=group, system=SYSTEMS[system].volatilisation):
        return found
    if side == "baseline":
        return Default(0, "fraction", _CAUTIOUS)
    highest = max(float(row["value"]) for row in rows("n_volatilisation") if row["animal"] == group)
    return Default(
        highest, "fraction", "No published default, so this animal's highest in IPCC 2006 Vol 4 Table 10.22"
    )


def soil(parameter: Literal["EF1", "EF4", "EF5", "Frac_GASM", "Frac_LEACH"]) -> Default | None:
    return default("soil_n2o", parameter=parameter)


def stages_text(systems: Iterable[str]) -> str:
    return " → ".join(SYSTEMS[system].label for system in systems)

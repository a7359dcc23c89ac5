"""The estimate's cases in the shape that monitoring gives them, so that a CPA-DD has its reports' equations.

Only the equations are printed. The values that stand in for readings here are not.
"""

from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from calculations.engine import calculate
from calculations.expressions.trace import Trace
from calculations.methodologies.declarations import Methodology
from cpas.design.history import herds_of
from cpas.design.items import SiteDesign
from cpas.design_document.subject import Subject
from cpas.estimates.table import SiteYear
from cpas.write_up.equations import Equations

_Month = dict[str, Any]


def equations_of(subject: Subject) -> Equations:
    estimated = (calculation.trace for calculation in subject.calculations)
    return Equations([*estimated, *(trace for year in subject.typical_years for trace in _as_reported(year))])


def _as_reported(year: SiteYear) -> Iterator[Trace]:
    """From monthly totals, and then with a combustion device that is logged."""
    case: Any = deepcopy(year.estimate.case) | {"ex_ante": False}
    for month, days in zip(case["months"], year.estimate.stretches, strict=True):
        site = year.site.history.on(days.start)
        _meter_gas(month["biogas"], site, year.estimate.calculation.methodology)
        _weigh_manure(month, site)
        if {"exported_mwh", "on_site_mwh"} & month.get("displaced", {}).keys():
            month["displaced"]["generated_mwh"] = 1
        if site.land_measured and "land" in month:
            month["land"] |= {"applied_kg": 1, "applied_n_fraction": 0.005}
    yield calculate(case).trace
    for month in case["months"]:
        logged = {"name": "Logged", "use": "flare", "methane_m3": 1, "destroyed_m3": 1}
        month["biogas"]["burnt"].insert(0, logged)
    yield calculate(case).trace


def _meter_gas(gas: _Month, site: SiteDesign, rules: Methodology) -> None:
    if site.gas_basis != "20":
        gas |= {"gas_temp_c": 20, "pressure_kpa": 100}
        if site.gas_basis == "actual" and site.atmospheric_kpa is not None:
            gas |= {"pressure_kpa": 2, "atmospheric_kpa": site.atmospheric_kpa}
    if not site.produced_metered and not rules.meters_production and not rules.shares_need_outlet:
        del gas["produced_m3"]
    for burner, stream in zip(site.burners, gas["burnt"], strict=True):
        by_output = burner.kind == "engine" and rules.uses("biogas.burnt.generated_mwh")
        if by_output and burner.engine_efficiency_percent:
            del stream["m3"]
            stream.pop("efficiency", None)
            stream |= {"generated_mwh": 1, "engine_efficiency": burner.engine_efficiency_percent / 100}


def _weigh_manure(month: _Month, site: SiteDesign) -> None:
    for herd, data in zip(herds_of(site), month.get("herds", ()), strict=False):
        if herd.solids == "wet":
            data |= {"manure_wet_tonnes": data.pop("manure_dry_tonnes"), "dry_matter": 0.2}
        elif herd.solids == "volume":
            data |= {"manure_m3": data.pop("manure_dry_tonnes"), "manure_density": 1, "dry_matter": 0.2}

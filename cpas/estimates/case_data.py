"""A case as the application builds it: the keys of a case file, each number with its source.

A key is left out where the methodology or the design has no use for it. The engine's schema says which it needs.
"""

from collections.abc import Iterator
from typing import Literal, TypedDict, cast

from calculations.case.quantities import DefaultRef, Sourced, adjusted, sourced
from calculations.formatting import number
from cpas.design.items import Item

# Stored cases hold these words.
THE_DESIGN = "The design"


class StageData(TypedDict, total=False):
    name: str
    kind: str
    mcf: Sourced
    rvs: Sourced
    rn: Sourced
    n2o_direct: Sourced
    n2o_indirect: Sourced
    volatilised: Sourced


class RouteData(TypedDict):
    name: str
    share: Sourced
    stages: list[StageData]


class StorageData(TypedDict):
    name: str
    share: Sourced
    interval_days: Sourced
    dry_matter: Sourced
    mcf: Sourced


class SolidsDietData(TypedDict):
    gross_energy_mj: Sourced
    digestibility_percent: Sourced
    urinary_fraction: Sourced
    ash_fraction: Sourced
    energy_density_mj_per_kg: Sourced


class NitrogenDietData(TypedDict):
    gross_energy_mj: Sourced
    crude_protein_percent: Sourced
    retention: Sourced


class HerdData(TypedDict, total=False):
    name: str
    animals: Sourced
    produced: Sourced
    days_alive: Sourced
    animal_days: Sourced
    b0: Sourced
    vs_kg_per_day: Sourced
    weight_kg: Sourced
    vs_default_weight_kg: Sourced
    vs_epa_kg_per_day: Sourced
    vs_epa_weight_kg: Sourced
    vs_diet: SolidsDietData
    manure_dry_tonnes: Sourced
    manure_wet_tonnes: Sourced
    manure_m3: Sourced
    manure_density: Sourced
    dry_matter: Sourced
    svs: Sourced
    nex_kg_per_year: Sourced
    nex_default_weight_kg: Sourced
    nex_diet: NitrogenDietData
    baseline: list[RouteData]
    project: list[RouteData]
    storage: list[StorageData]


class StreamBaselineData(TypedDict):
    mcf: Sourced
    cod_removed: Sourced
    discharge_mcf: Sourced
    warm_share: Sourced
    campaign: bool


class StreamProjectData(TypedDict):
    open_mcf: Sourced
    discharge_mcf: Sourced
    sludge_dry_tonnes: Sourced
    sludge_mcf: Sourced


class StreamData(TypedDict):
    name: str
    credited: bool
    m3: Sourced
    cod_in_mg_l: Sourced
    cod_digested_mg_l: Sourced
    cod_out_mg_l: Sourced
    baseline: StreamBaselineData
    project: StreamProjectData


class BurntData(TypedDict, total=False):
    name: str
    use: Literal["energy", "flare"]
    m3: Sourced
    efficiency: Sourced
    generated_mwh: Sourced
    engine_efficiency: Sourced
    methane_m3: Sourced
    destroyed_m3: Sourced


class BiogasData(TypedDict, total=False):
    produced_m3: Sourced
    produced_methane_m3: Sourced
    methane_fraction: Sourced
    gas_temp_c: Sourced
    pressure_kpa: Sourced
    atmospheric_kpa: Sourced
    leak_fraction: Sourced
    digestate_fraction: Sourced
    composted_tonnes: Sourced
    digestate_on_site: bool
    lf_ad: Sourced
    credited_share: Sourced
    pipeline_tight: bool
    burnt: list[BurntData]


class ElectricityData(TypedDict, total=False):
    consumed_mwh: Sourced
    rated_mw: Sourced
    tco2_per_mwh: Sourced
    losses: Sourced


class FuelData(TypedDict, total=False):
    name: str
    tonnes: Sourced
    litres: Sourced
    density_kg_per_m3: Sourced
    ncv_gj_per_tonne: Sourced
    tco2_per_tj: Sourced


class TransportData(TypedDict):
    name: str
    tonnes: Sourced
    truck_tonnes: Sourced
    km: Sourced
    kg_co2_per_km: Sourced


class BaselineEnergyData(TypedDict, total=False):
    electricity_mwh: Sourced
    electricity_tco2_per_mwh: Sourced
    exported_mwh: Sourced
    grid_tco2_per_mwh: Sourced
    heat_mj: Sourced
    heat_tco2_per_mj: Sourced


class DisplacedData(TypedDict, total=False):
    exported_mwh: Sourced
    on_site_mwh: Sourced
    generated_mwh: Sourced
    grid_tco2_per_mwh: Sourced
    captive_share: Sourced
    captive_tco2_per_mwh: Sourced
    heat_tj: Sourced
    boiler_efficiency: Sourced
    heat_tco2_per_tj: Sourced


class LandData(TypedDict, total=False):
    ef1: Sourced
    ef4: Sourced
    ef5: Sourced
    f_leach: Sourced
    f_gasm: Sourced
    applied_kg: Sourced
    applied_n_fraction: Sourced


class MonthData(TypedDict, total=False):
    name: str
    # False for time without data.
    credited: bool
    days: Sourced
    operating_days: Sourced
    herds: list[HerdData]
    wastewater: list[StreamData]
    biogas: BiogasData
    electricity: ElectricityData
    fuels: list[FuelData]
    transport: list[TransportData]
    baseline_energy: BaselineEnergyData
    land: LandData
    displaced: DisplacedData


class CaseData(TypedDict, total=False):
    format: Literal[1]
    methodology: str
    ex_ante: bool
    gwp_ch4: Sourced
    gwp_n2o: Sourced
    downward_adjustment: Sourced
    months: list[MonthData]


def designed(item: Item, value: float, note: str = "") -> Sourced:
    return sourced(value, "design", f"{THE_DESIGN}: {note}" if note else THE_DESIGN, item.ref)


def yearly(quantity: Sourced, days: float) -> Sourced:
    if days == 365:
        return quantity
    return adjusted(quantity, sourced(days / 365, "calendar", f"{number(days)} days, against 365"))


def numbers_in(data: object) -> Iterator[Sourced]:
    """Every number of a case or a part of one, the factors among them."""
    if isinstance(data, dict) and "source" in data:
        quantity = cast(Sourced, data)
        yield quantity
        yield from quantity.get("factors", ())
    elif isinstance(data, dict | list):
        for part in data.values() if isinstance(data, dict) else data:
            yield from numbers_in(part)


def unconfirmed_defaults(case: CaseData) -> list[str]:
    """The keys of the defaults in it that staff must compare with the printed table."""
    cited = map(DefaultRef.of, {quantity["source"]["ref"] for quantity in numbers_in(case)})
    return sorted(default.key for default in cited if default and default.is_unconfirmed)


def months_without_data(case: CaseData) -> frozenset[str]:
    """By name."""
    return frozenset(month["name"] for month in case["months"] if not month.get("credited", True))

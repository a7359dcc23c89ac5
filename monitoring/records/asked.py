"""The columns that a design asks of each herd and site. No Django."""

from typing import Literal, NamedTuple

from calculations.defaults.fuels import FUELS
from calculations.methodologies.declarations import Methodology
from cpas.design.digestate import composts, digestate_needs_outlet
from cpas.design.gaps import needs_weight
from cpas.design.history import burners_for, routes_of
from cpas.design.items import BurnerDesign, HerdDesign, SiteDesign
from monitoring.records.activities import RECORDED
from monitoring.records.columns import in_slot

GAS_COLUMNS = {"flare": "flared_m3", "energy": "energy_m3", "sold": "sold_m3"}
FUEL_COLUMNS = {fuel: f"{fuel}_{kind.unit}" for fuel, kind in FUELS.items()}

AmountKey = Literal[
    "animals",
    "produced",
    "days_alive",
    "manure_dry_tonnes",
    "manure_wet_tonnes",
    "manure_m3",
    "manure_density",
    "dry_matter",
    "svs",
]
# For each way of measuring manure: the case's keys, and the columns that fill them.
MANURE_COLUMNS: dict[str, dict[AmountKey, str]] = {
    "dry": {"manure_dry_tonnes": "manure_dry_tonnes", "svs": "svs"},
    "wet": {"manure_wet_tonnes": "manure_wet_tonnes", "dry_matter": "dry_matter_percent", "svs": "svs"},
    "volume": {
        "manure_m3": "manure_m3",
        "manure_density": "manure_density",
        "dry_matter": "dry_matter_percent",
        "svs": "svs",
    },
}
COUNT_COLUMNS: dict[str, dict[AmountKey, str]] = {
    "average": {"animals": "animals"},
    "produced": {"produced": "animals_produced", "days_alive": "days_alive"},
}


class Asked(NamedTuple):
    # Without these (or samples or a meter log in their place) the month earns less, or nothing.
    needed: list[str]
    optional: list[str]


def handling_columns(herd: HerdDesign, rules: Methodology) -> list[str]:
    columns = [in_slot("manure_percent", route.slot) for route in routes_of(herd, "project")]
    if herd.stores and rules.uses("herds.storage"):
        columns += [
            in_slot(name, store.slot) for store in herd.stores for name in ("storage_percent", "storage_days")
        ]
        columns.append("dry_matter_percent")
    if herd.solids == "diet":
        columns += ["gross_energy_mj", "digestibility_percent"]
    if herd.nitrogen == "diet" and rules.uses("herds.nex_diet"):
        columns += ["gross_energy_mj", "crude_protein_percent"]
    return columns


def asked_of_herd(herd: HerdDesign, rules: Methodology) -> Asked:
    needed = list((MANURE_COLUMNS.get(herd.solids) or COUNT_COLUMNS[herd.counting]).values())
    if needs_weight(herd, rules):
        needed.append("weight_kg")
    handling = handling_columns(herd, rules)
    cross_checks = ["animals", "weight_kg", "bought", "born", "sold", "died", "feed_tonnes"]
    return _asked(needed + handling if herd.records_handling else needed, cross_checks + handling)


def by_output(burner: BurnerDesign, rules: Methodology) -> bool:
    is_engine = burner.kind == "engine" and burner.engine_efficiency_percent is not None
    return is_engine and rules.uses("biogas.burnt.generated_mwh")


def asked_of_site(site: SiteDesign, rules: Methodology) -> Asked:
    needed = ["operating_days"]
    optional: list[str] = []
    for activity in RECORDED.of(site, rules):
        needed += activity.needed(site, rules)
        optional += activity.optional(site, rules)
    (needed if site.produced_metered or digestate_needs_outlet(site, rules) else optional).append(
        "produced_m3"
    )
    for use, column in GAS_COLUMNS.items():
        burners = burners_for(site, use)
        if any(by_output(burner, rules) for burner in burners):
            needed.append("generated_mwh")
        if metered := [burner for burner in burners if not by_output(burner, rules)]:
            (optional if all(burner.logged for burner in metered) else needed).append(column)
    if site.methane_method != "default":
        (needed if site.methane_method == "continuous" else optional).append("methane_percent")
    (needed if site.gas_basis == "actual" else optional).extend(["gas_temp_c", "pressure_kpa"])
    if burners_for(site, "flare"):
        optional.append("flare_efficiency_percent")
    if burners_for(site, "energy"):
        optional.append("energy_hours")
    (needed if site.supply == "metered" else optional).append("electricity_mwh")
    optional += ["invoiced_mwh", "generated_mwh", "diesel_litres", "ambient_temp_c"]
    needed += [FUEL_COLUMNS[fuel.fuel] for fuel in site.fuels]
    if rules.monitors_output and any(burner.kind == "boiler" for burner in site.burners):
        optional.append("heat_gj")
    if rules.uses("biogas.composted_tonnes"):
        (needed if composts(site, rules) else optional).append("composted_tonnes")
    if rules.uses("transport"):
        needed += [f"{leg.cargo}_trucked_tonnes" for leg in site.transport]
    if rules.uses("baseline_energy") and site.expected_export_mwh is not None:
        needed.append("exported_mwh")
        optional.append("export_receipt_mwh")
    if rules.uses("land"):
        optional += ["effluent_n_mg_l", "effluent_cod_mg_l"]
    return _asked(needed, optional)


def _asked(needed: list[str], optional: list[str]) -> Asked:
    return Asked(
        list(dict.fromkeys(needed)), [name for name in dict.fromkeys(optional) if name not in needed]
    )

"""The standard columns of monthly records. Forms, templates, readers and the API are all driven from here."""

import math
from dataclasses import dataclass, replace
from typing import Literal

Kind = Literal["herd", "site"]

# A second and third route, store or wastewater stream has the first one's columns, with `_2` or `_3` added.
SLOTS = (1, 2, 3)


@dataclass(frozen=True)
class Column:
    name: str
    label: str
    unit: str
    # How days make a month. Totals are also what is shared out when a period holds part of a month.
    roll_up: Literal["total", "mean"]
    # Outside these a value is impossible, not merely unlikely.
    lowest: float = 0
    highest: float = 1e12
    # For operators, where the label holds a term of the trade. A file's header may be either.
    plain_label: str = ""

    def objection(self, value: float) -> str | None:
        """Why the value cannot be true, if it cannot."""
        if not math.isfinite(value):
            return "is not a finite number"
        if value < self.lowest:
            return "cannot be negative" if self.lowest == 0 else f"cannot be below {self._shown(self.lowest)}"
        if value > self.highest:
            return f"cannot be above {self._shown(self.highest)}"
        return None

    def _shown(self, limit: float) -> str:
        return f"{limit:,.10g} {self.unit}".strip()


def in_slot(name: str, slot: int) -> str:
    return name if slot == 1 else f"{name}_{slot}"


def _percent(name: str, label: str) -> Column:
    return Column(name, label, "%", "mean", highest=100)


def _with_slots(column: Column, thing: str) -> list[Column]:
    further = [
        replace(column, name=in_slot(column.name, slot), label=f"{column.label}, {thing} {slot}")
        for slot in SLOTS[1:]
    ]
    return [column, *further]


_HERD = [
    Column("animals", "Average number of animals", "head", "mean"),
    Column("weight_kg", "Average weight", "kg", "mean", highest=3000),
    Column("bought", "Bought", "head", "total"),
    Column("born", "Born", "head", "total"),
    Column("sold", "Sold", "head", "total"),
    Column("died", "Died", "head", "total"),
    Column("feed_tonnes", "Feed used", "t", "total"),
    Column("animals_produced", "Animals finished", "head", "total"),
    Column("days_alive", "Days each finished animal spent on the farm", "days", "mean", highest=366),
    *_with_slots(_percent("manure_percent", "Share of the manure sent for treatment"), "route"),
    *_with_slots(_percent("storage_percent", "Share of the manure stored first"), "store"),
    *_with_slots(
        Column("storage_days", "Days the manure waited in store", "days", "mean", highest=366), "store"
    ),
    _percent("dry_matter_percent", "Dry matter in the manure"),
    Column("manure_dry_tonnes", "Manure delivered, dry weight", "t", "total"),
    Column("manure_wet_tonnes", "Manure delivered, as weighed", "t", "total"),
    Column("manure_m3", "Manure delivered, by volume", "m³", "total"),
    Column("manure_density", "Density of the manure", "t/m³", "mean", highest=3),
    Column("svs", "Organic share of the dry manure, from the laboratory", "t/t", "mean", highest=1),
    Column("gross_energy_mj", "Feed energy per animal", "MJ/day", "mean", highest=2000),
    _percent("digestibility_percent", "Digestible share of the feed"),
    _percent("crude_protein_percent", "Protein in the feed"),
]

_OF_A_STREAM = [
    Column("wastewater_m3", "Wastewater into the digester", "m³", "total"),
    Column("cod_in_mg_l", "COD entering the digester", "mg/l", "mean", highest=500_000),
    Column("cod_digested_mg_l", "COD leaving the digester", "mg/l", "mean", highest=500_000),
    Column("cod_out_mg_l", "COD at discharge", "mg/l", "mean", highest=500_000),
    Column("sludge_dry_tonnes", "Sludge taken away, dry weight", "t", "total"),
]

_SITE = [
    Column("operating_days", "Days the digester ran", "days", "total", highest=31),
    Column("produced_m3", "Gas produced", "m³", "total"),
    Column("flared_m3", "Gas to the flare", "m³", "total"),
    Column("energy_m3", "Gas to the engine or boiler", "m³", "total"),
    Column("energy_hours", "Hours the engine or boiler ran", "hours", "total", highest=744),
    Column("sold_m3", "Gas sold or piped elsewhere", "m³", "total"),
    _percent("methane_percent", "Methane in the gas"),
    Column("gas_temp_c", "Gas temperature", "°C", "mean", lowest=-50, highest=150),
    Column("pressure_kpa", "Gas pressure", "kPa", "mean", lowest=-100, highest=2000),
    _percent("flare_efficiency_percent", "Flare efficiency"),
    Column("electricity_mwh", "Electricity bought", "MWh", "total"),
    Column("invoiced_mwh", "Electricity on the invoice", "MWh", "total"),
    Column("generated_mwh", "Electricity generated", "MWh", "total"),
    Column("exported_mwh", "Electricity sent to the grid", "MWh", "total"),
    Column("export_receipt_mwh", "Electricity on the buyer's receipt", "MWh", "total"),
    Column("on_site_mwh", "Own electricity used on the site, not by the digester", "MWh", "total"),
    Column("heat_gj", "Heat used, not by the digester", "GJ", "total"),
    Column("diesel_litres", "Diesel used", "litres", "total"),
    Column("petrol_litres", "Petrol used", "litres", "total"),
    Column("kerosene_litres", "Paraffin used", "litres", "total"),
    Column("fuel_oil_litres", "Fuel oil used", "litres", "total"),
    Column("lpg_tonnes", "Bottled gas used", "t", "total"),
    Column("natural_gas_tonnes", "Natural gas used", "t", "total"),
    Column("coal_tonnes", "Coal used", "t", "total"),
    Column("manure_trucked_tonnes", "Manure brought by truck", "t", "total"),
    Column(
        "residue_trucked_tonnes",
        "Digestate taken away by truck",
        "t",
        "total",
        plain_label="Residue taken away by truck",
    ),
    Column("composted_tonnes", "Digestate composted, wet weight", "t", "total"),
    Column("ambient_temp_c", "Average air temperature", "°C", "mean", lowest=-60, highest=60),
    Column("effluent_n_mg_l", "Nitrogen in the effluent", "mg/l", "mean"),
    Column("effluent_cod_mg_l", "Oxygen demand (COD) of the effluent", "mg/l", "mean"),
    *(slotted for column in _OF_A_STREAM for slotted in _with_slots(column, "stream")),
]

COLUMNS: dict[Kind, dict[str, Column]] = {
    "herd": {column.name: column for column in _HERD},
    "site": {column.name: column for column in _SITE},
}
ALL_COLUMNS = COLUMNS["herd"] | COLUMNS["site"]

# The columns that say whose month a row is.
KEYS: dict[Kind, tuple[str, ...]] = {"herd": ("month", "farm", "herd"), "site": ("month", "site")}

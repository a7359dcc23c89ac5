"""How each column is kept day by day, and which can be read off a meter. No Django."""

from monitoring.records.columns import ALL_COLUMNS, COLUMNS, SLOTS, Column, Kind, in_slot

_METERED_UNITS = ("m³", "litres", "kWh", "MWh", "GJ", "TJ")

# Kept only to check other figures against: they enter no equation.
CROSS_CHECKS = frozenset(
    {"bought", "born", "sold", "died", "feed_tonnes", "invoiced_mwh", "export_receipt_mwh"}
    | {"energy_hours"}
    | {name for name in ALL_COLUMNS if "receipt" in name}
)
# A book notes these on the days when they happen, so a blank in a day's row does not leave the day open.
OCCASIONAL = CROSS_CHECKS | {"animals_produced", "manure_dry_tonnes", "manure_wet_tonnes", "manure_m3"}
# Totals that cause project emissions: leaving a day out of these would raise the reductions.
EMITTING = frozenset(
    {"electricity_mwh", "manure_trucked_tonnes", "residue_trucked_tonnes", "composted_tonnes"}
    | {in_slot("sludge_dry_tonnes", slot) for slot in SLOTS}
    | {f"{fuel}_litres" for fuel in ("diesel", "petrol", "kerosene", "fuel_oil")}
    | {f"{fuel}_tonnes" for fuel in ("lpg", "natural_gas", "coal")}
)
GAS = ("produced_m3", "flared_m3", "energy_m3", "sold_m3")


def counts_by_day(name: str) -> bool:
    """Whether a figure speaks only for its own days. A weight or a methane content holds all month."""
    return name == "animals" or ALL_COLUMNS[name].roll_up == "total"


def _reading_of(column: Column) -> Column | None:
    if column.name == "operating_days":
        return Column("operating_hours_reading", "Running hours, meter reading", "hours", "mean")
    if column.roll_up != "total" or column.unit not in _METERED_UNITS or column.name in CROSS_CHECKS:
        return None
    # Electricity meters show kWh.
    unit = "kWh" if column.unit == "MWh" else column.unit
    name = column.name.replace("_mwh", "_kwh")
    return Column(f"{name}_reading", f"{column.label}, meter reading", unit, "mean")


# By the name of the total that each gives.
METERS = {name: reading for name, column in ALL_COLUMNS.items() if (reading := _reading_of(column))}
READING_COLUMNS = {reading.name: reading for reading in METERS.values()}
# From a column of readings to its total.
TOTAL_OF = {reading.name: name for name, reading in METERS.items()}
# All that a file, a form or the API can give.
GIVEN_COLUMNS = ALL_COLUMNS | READING_COLUMNS


def per_total_unit(reading: str) -> float:
    """How far the meter moves for one unit of its total."""
    return {"hours": 24, "kWh": 1000}.get(READING_COLUMNS[reading].unit, 1)


def kind_of(name: str) -> Kind:
    return "herd" if TOTAL_OF.get(name, name) in COLUMNS["herd"] else "site"

"""A herd's month: its records laid over its design."""

from operator import itemgetter

from calculations.case.quantities import Sourced, adjusted, sourced
from calculations.defaults.systems import mcf
from calculations.methodologies.declarations import Methodology
from cpas.design.gaps import needs_weight
from cpas.design.history import routes_of
from cpas.design.items import HerdDesign
from cpas.design.values import Value
from cpas.estimates.case_data import HerdData, StorageData
from cpas.estimates.plan import calendar_days
from monitoring.assembly.readings import Readings, amount
from monitoring.records.asked import COUNT_COLUMNS, MANURE_COLUMNS, AmountKey
from monitoring.records.columns import SLOTS, in_slot

_DESIGNED_AMOUNTS: tuple[AmountKey, ...] = ("animals", "produced", "days_alive", "manure_dry_tonnes", "svs")
_WAITS = {slot: in_slot("storage_days", slot) for slot in SLOTS}
_share_of = itemgetter("share")


def monitored_herd(
    herd: HerdDesign, planned: HerdData, readings: Readings, rules: Methodology, days: float
) -> HerdData | None:
    """None if the record lacks something; `readings.lacking` says what."""

    def handling(column: str, designed: Sourced) -> Sourced:
        return readings.need(column) if herd.records_handling else readings.get(column) or designed

    data = planned.copy()
    for designed_key in _DESIGNED_AMOUNTS:
        if designed_key in data:
            del data[designed_key]
    for key, column in _amount_columns(herd, readings).items():
        data[key] = readings.need(column)
    if data.get("animals") and rules.uses("herds.animal_days") and readings.is_from_days("animals"):
        data["animal_days"] = adjusted(data.pop("animals"), calendar_days(days))
    if needs_weight(herd, rules):
        data["weight_kg"] = readings.need("weight_kg")
    if solids := planned.get("vs_diet"):
        data["vs_diet"] = {
            **solids,
            "digestibility_percent": handling("digestibility_percent", solids["digestibility_percent"]),
            "gross_energy_mj": handling("gross_energy_mj", solids["gross_energy_mj"]),
        }
    if nitrogen := planned.get("nex_diet"):
        data["nex_diet"] = {
            **nitrogen,
            "crude_protein_percent": handling("crude_protein_percent", nitrogen["crude_protein_percent"]),
            "gross_energy_mj": handling("gross_energy_mj", nitrogen["gross_energy_mj"]),
        }
    data["project"] = [
        {**designed, "share": handling(in_slot("manure_percent", route.slot), designed["share"])}
        for route, designed in zip(routes_of(herd, "project"), planned["project"], strict=True)
    ]
    if "storage" in planned:
        data["storage"] = [
            {
                **designed,
                "share": handling(in_slot("storage_percent", store.slot), designed["share"]),
                "interval_days": handling(in_slot("storage_days", store.slot), designed["interval_days"]),
                "dry_matter": handling("dry_matter_percent", designed["dry_matter"]),
            }
            for store, designed in zip(herd.stores, planned["storage"], strict=True)
        ]
    if not readings.lacking:
        _check_shares(data, readings)
    return None if readings.lacking else data


def undesigned_stores(
    herd: HerdDesign, part: HerdData, readings: Readings, temperature_c: float
) -> list[StorageData]:
    """Manure that is recorded as waiting emits, even if the design has no store for it."""
    stores: list[StorageData] = []
    for slot, column in _WAITS.items():
        interval = readings.get(column)
        if not interval or amount(interval) <= 1 or any(store.slot == slot for store in herd.stores):
            continue
        left = max(0.0, 1 - sum(amount(other["share"]) for other in (*part["storage"], *stores)))
        rest = sourced(left, "correction", "All the manure that no other store takes")
        store: StorageData = {
            "name": f"Store {slot}",
            "share": min(readings.get(in_slot("storage_percent", slot)) or rest, rest, key=amount),
            "interval_days": interval,
            "dry_matter": readings.get("dry_matter_percent")
            or sourced(0, "correction", "Not recorded, so taken as wet enough to emit"),
            "mcf": Value(herd, "", "MCF", "fraction", mcf("slurry", temperature_c, "project")).quantity(),
        }
        stores.append(store)
    return stores


def _amount_columns(herd: HerdDesign, readings: Readings) -> dict[AmountKey, str]:
    if herd.solids in MANURE_COLUMNS:
        return MANURE_COLUMNS[herd.solids]
    # Either way of counting gives the average stock, so a record may use the one that the design does not.
    ways = COUNT_COLUMNS[herd.counting], *COUNT_COLUMNS.values()
    for way in ways:
        if all(map(readings.has, way.values())):
            return way
    return ways[0]


def _check_shares(part: HerdData, readings: Readings) -> None:
    """Some recorded shares and some designed ones can come to more than all the manure."""
    for column, takers in (("manure_percent", part["project"]), ("storage_percent", part.get("storage"))):
        if takers and sum(map(amount, map(_share_of, takers))) > 1 + 1e-9:
            readings.lacking.append(column)

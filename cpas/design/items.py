"""A site, farm, herd or other row of a design as it stood on one day. No Django.

Each type declares its model's fields. A design stored before a field existed reads the default given here.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import cache
from types import MappingProxyType
from typing import Any, ClassVar, Literal, NamedTuple, Self, TypedDict, TypeVar

from calculations.refusal import Refusal

T = TypeVar("T")


class Override(TypedDict):
    value: float
    source: str
    reason: str


class Parent(NamedTuple):
    kind: str
    # The name under which the parent lists its children of this kind.
    lists_as: str


ITEM_TYPES: dict[str, type["Item"]] = {}


class Item:
    """What every item has. `Item("herd", 3, values)` gives a `HerdDesign`."""

    parent: ClassVar[Parent | None] = None
    item_kind: str
    id: int
    overrides: Mapping[str, Override] = MappingProxyType({})

    def __init_subclass__(cls, kind: str, parent: Parent | None = None) -> None:
        cls.item_kind, cls.parent = kind, parent
        ITEM_TYPES[kind] = cls

    def __new__(cls, item_kind: str = "", *args: Any, **kwargs: Any) -> Any:
        return super().__new__(ITEM_TYPES.get(item_kind, cls))

    def __init__(self, item_kind: str, item_id: int, values: Mapping[str, Any]) -> None:
        vars(self).update(values)
        vars(self).update({name: [] for name in _lists_of(item_kind)})
        self.item_kind = item_kind
        self.id = item_id

    @classmethod
    def of(cls, values: Mapping[str, Any], item_id: int = 0) -> Self:
        """One that stands alone, such as what a form holds before it is saved."""
        return cls(cls.item_kind, item_id, values)

    @property
    def ref(self) -> str:
        return f"{self.item_kind}:{self.id}"

    @property
    def holder(self) -> "Item | None":
        """The item that lists this one. A site has none."""
        return getattr(self, self.parent.kind) if self.parent else None

    @property
    def owner_name(self) -> str:
        """Its name or, if its kind has none, that of what it belongs to."""
        holder = self.holder
        return getattr(self, "name", None) or (holder.owner_name if holder else "")

    def children(self) -> Iterator["Item"]:
        for name in _lists_of(self.item_kind):
            yield from getattr(self, name)

    def field_values(self) -> dict[str, Any]:
        """By name, with the defaults of fields that are newer than the design."""
        names = {"overrides", *type(self).__annotations__}
        values = {name: getattr(self, name) for name in names if hasattr(self, name)}
        return values | {"overrides": dict(self.overrides)}


@cache
def _lists_of(kind: str) -> tuple[str, ...]:
    parents = (item_type.parent for item_type in ITEM_TYPES.values())
    return tuple(parent.lists_as for parent in parents if parent and parent.kind == kind)


def given(value: T | None) -> T:
    """An optional field that the design's choices require. `gaps_in` names any that is empty."""
    if value is None:
        raise Refusal("The design is not complete. Its site's page lists what it lacks.")
    return value


class SiteDesign(Item, kind="site"):
    farms: list["FarmDesign"]
    burners: list["BurnerDesign"]
    equipment: list["EquipmentDesign"]
    fuels: list["FuelDesign"]
    transport: list["TransportDesign"]
    energy_uses: list["EnergyUseDesign"]

    cpa_id: int
    name: str
    latitude: float
    longitude: float
    temperature_c: float
    temperature_source: str
    climate_zone: str = ""
    # As ISO dates. `life` gives them as days.
    starts_on: str | None = None
    ends_on: str | None = None
    digester_m3: float | None = None
    retention_days: float | None = None
    figures_source: str = ""
    plant_before: str = ""
    rations: str = ""
    digestate_handling: str = ""
    energy_purpose: str = ""
    laboratory: str = ""
    make: str = ""
    model: str = ""
    commissioned_on: str | None = None
    lifetime_years: float | None = None

    produced_metered: bool = True
    energy_metered_apart: bool = True
    gas_basis: Literal["20", "0", "15", "actual"] = "20"
    atmospheric_kpa: float | None = None
    methane_method: Literal["continuous", "sampled", "default"] = "continuous"
    methane_accuracy_percent: float | None = None
    flow_accuracy_percent: float | None = None
    pipeline_m: float | None = None
    evidence_id: int | None = None
    fills_gaps: bool = False
    expected_gas_m3: float | None = None
    leakage: str = ""
    digestate: str = ""
    composted_per_year: float | None = None
    composted_most_per_month: float | None = None
    digestate_on_site: bool = False

    supply: Literal["metered", "unmetered", "own"] = "metered"
    rated_kw: float
    expected_mwh: float | None = None
    expected_export_mwh: float | None = None
    export_accuracy_percent: float | None = None
    baseline_mwh_1: float | None = None
    baseline_mwh_2: float | None = None
    baseline_mwh_3: float | None = None
    baseline_power_on_site: bool = False
    baseline_heat_mj_1: float | None = None
    baseline_heat_mj_2: float | None = None
    baseline_heat_mj_3: float | None = None
    baseline_heat_fuel: str = ""
    land_measured: bool = False

    @property
    def life(self) -> tuple[date, date]:
        """The digester's first and last day."""
        return (
            date.fromisoformat(self.starts_on) if self.starts_on else date.min,
            date.fromisoformat(self.ends_on) if self.ends_on else date.max,
        )

    @property
    def places(self) -> list["SiteDesign | FarmDesign"]:
        """What has coordinates: the digester, and then its farms."""
        return [self, *self.farms]


class FarmDesign(Item, kind="farm", parent=Parent("site", "farms")):
    site: SiteDesign
    herds: list["HerdDesign"]
    streams: list["StreamDesign"]

    site_id: int
    name: str
    place: str = ""
    latitude: float
    longitude: float
    waste: Literal["manure", "offal", "wastewater"] = "manure"
    keeps_site_records: bool = True


class HerdDesign(Item, kind="herd", parent=Parent("farm", "herds")):
    farm: FarmDesign
    routes: list["RouteDesign"]
    stores: list["StorageDesign"]
    # The day on which its size was last given, from which its growth is counted.
    sized_on: date | None = None

    farm_id: int
    name: str
    animal: str
    region: str
    productivity: str = ""
    counting: Literal["average", "produced"] = "average"
    animals: float | None = None
    produced_per_year: float | None = None
    days_alive: float | None = None
    weight_kg: float | None = None
    growth_percent: float = 0
    solids: Literal["default", "weight", "diet", "dry", "wet", "volume"] = "default"
    epa_vs_kg_per_day: float | None = None
    epa_weight_kg: float | None = None
    gross_energy_mj: float | None = None
    digestibility_percent: float | None = None
    crude_protein_percent: float | None = None
    dry_tonnes_per_year: float | None = None
    svs: float | None = None
    nitrogen: Literal["diet", "published", "weight"] = "weight"
    records_handling: bool = False


class RouteDesign(Item, kind="route", parent=Parent("herd", "routes")):
    herd: HerdDesign

    herd_id: int
    side: Literal["baseline", "project"]
    slot: int = 0
    share_percent: float
    systems: Sequence[str] = ()


class StorageDesign(Item, kind="storage", parent=Parent("herd", "stores")):
    herd: HerdDesign

    herd_id: int
    slot: int = 0
    system: str
    share_percent: float
    interval_days: float
    dry_matter_percent: float


class StreamDesign(Item, kind="stream", parent=Parent("farm", "streams")):
    farm: FarmDesign

    farm_id: int
    name: str
    slot: int = 0
    m3_per_year: float
    most_m3_per_day: float
    warm_percent: float
    cod_in_mg_l: float
    cod_digested_mg_l: float
    cod_out_mg_l: float | None = None
    cod_method: Literal["monthly", "sampled"] = "monthly"
    baseline_treatment: str
    baseline_removed_percent: float
    baseline_basis: Literal["records", "campaign"]
    baseline_discharge: str = "river"
    baseline_outfall: str = ""
    open_stage: str = ""
    discharge: str = "river"
    outfall: str = ""
    sludge_site: str
    sludge_per_year: float | None = None
    most_sludge_per_month: float | None = None
    is_mixed: bool = False
    held_without_air: bool = False


class BurnerDesign(Item, kind="burner", parent=Parent("site", "burners")):
    site: SiteDesign

    site_id: int
    name: str
    kind: Literal["open", "enclosed", "low-height", "engine", "boiler", "sold"]
    share_percent: float
    capacity_m3h: float | None = None
    logged: bool = False
    tool: Literal[1, 4] = 1
    temp_low_c: float | None = None
    temp_high_c: float | None = None
    flow_low_m3h: float | None = None
    flow_high_m3h: float | None = None
    efficiency_percent: float | None = None
    evidence_id: int | None = None
    evidence_shows: str = ""
    engine_efficiency_percent: float | None = None
    electric_kw: float | None = None
    thermal_kw: float | None = None
    make: str = ""
    model: str = ""
    commissioned_on: str | None = None
    lifetime_years: float | None = None

    @property
    def flare_kind(self) -> Literal["open", "enclosed", "low-height"]:
        """Of a flare."""
        assert self.kind != "engine" and self.kind != "boiler" and self.kind != "sold"
        return self.kind


class EnergyUseDesign(Item, kind="energyuse", parent=Parent("site", "energy_uses")):
    site: SiteDesign

    site_id: int
    use: Literal["exported", "on_site", "heat"]
    per_year: float
    captive_percent: float | None = None
    replaces: str = ""
    third_party: bool = False
    evidence_id: int | None = None


class EquipmentDesign(Item, kind="equipment", parent=Parent("site", "equipment")):
    site: SiteDesign

    site_id: int
    name: str
    rated_kw: float
    make: str = ""
    model: str = ""
    commissioned_on: str | None = None
    lifetime_years: float | None = None


class FuelDesign(Item, kind="fuel", parent=Parent("site", "fuels")):
    site: SiteDesign

    site_id: int
    fuel: str
    per_year: float
    most_per_month: float


class TransportDesign(Item, kind="transport", parent=Parent("site", "transport")):
    site: SiteDesign

    site_id: int
    cargo: Literal["manure", "residue"]
    per_year: float
    most_per_month: float
    truck_tonnes: float
    km: float
    kg_co2_per_km: float

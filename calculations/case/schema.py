"""The keys of a case file, each number with its symbol, unit and limits."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, StrictBool

from calculations.case.quantities import Quantity, fraction
from calculations.expressions.nodes import Expr
from calculations.refusal import Refusal

Maybe = Expr | None


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", arbitrary_types_allowed=True)

    # A slot, since pydantic's private attributes would double the time that validation takes.
    __slots__ = ("_path",)

    def stand_at(self, path: str) -> None:
        object.__setattr__(self, "_path", path)

    def place(self, key: str) -> str:
        path = getattr(self, "_path", "")
        return f"{path}.{key}" if path else key

    def need(self, key: str) -> Expr:
        """A value that only some methodologies or options ask for, now that an equation does."""
        value: Maybe = getattr(self, key)
        if value is None:
            raise Refusal(f"{self.place(key)}: is missing, and the equations need it")
        return value


class Stage(Part):
    name: str = ""
    kind: Literal["open", "digester", "aerobic"] = "open"
    mcf: Annotated[Maybe, fraction("MCF_{j}", "Methane conversion factor", (0, 0.8))] = None
    rvs: Annotated[Maybe, fraction("R_{VS,n}", "Share of the volatile solids that a stage removes")] = None
    rn: Annotated[Maybe, fraction("R_{N,n}", "Share of the nitrogen that a stage removes")] = None
    n2o_direct: Annotated[Maybe, fraction("EF_{N2O,D,j}", "Direct N₂O emission factor", (0, 0.1))] = None
    n2o_indirect: Annotated[Maybe, fraction("EF_{N2O,ID,j}", "Indirect N₂O emission factor", (0, 0.05))] = (
        None
    )
    volatilised: Annotated[Maybe, fraction("F_{gasm,j}", "Share of the nitrogen that volatilises")] = None


class ProjectStage(Stage):
    mcf: Annotated[Maybe, fraction("MCF_{sl}", "Methane conversion factor of an open stage", (0, 0.8))] = None


class Route(Part):
    name: str = ""
    share: Annotated[Expr, fraction(r"MS\%_{i}", "Share of the manure in a project route")]
    stages: list[Stage] = Field(min_length=1)


class BaselineRoute(Route):
    share: Annotated[Expr, fraction(r"MS\%_{Bl,j}", "Share of the manure in a baseline route")]


class ProjectRoute(Route):
    stages: list[ProjectStage] = Field(min_length=1)  # type: ignore[assignment]


class Storage(Part):
    name: str = ""
    share: Annotated[Expr, fraction(r"MS\%_{l}", "Share of the manure that is stored first")]
    interval_days: Annotated[
        Expr, Quantity("AI_{l}", "days", "Interval from collection to delivery", 3660, (0, 45))
    ]
    dry_matter: Annotated[Expr, fraction("DM_{l}", "Dry matter of the manure as it leaves the barn")]
    mcf: Annotated[Expr, fraction("MCF_{l}", "Methane conversion factor of the store", (0, 0.8))]


_GROSS_ENERGY = Quantity("GE_{LT}", "MJ/head/day", "Gross energy intake", likely=(0.1, 600))


class SolidsDiet(Part):
    gross_energy_mj: Annotated[Expr, _GROSS_ENERGY]
    digestibility_percent: Annotated[
        Expr, Quantity("DE_{LT}", "%", "Digestible energy of the feed", 100, (40, 95))
    ]
    urinary_fraction: Annotated[Expr, fraction("UE", "Urinary energy as a share of gross energy", (0, 0.06))]
    ash_fraction: Annotated[Expr, fraction("ASH", "Ash as a share of the dry feed", (0, 0.3))]
    energy_density_mj_per_kg: Annotated[
        Expr, Quantity("ED_{LT}", "MJ/kg", "Energy density of the feed", likely=(14, 23), above_zero=True)
    ]


class NitrogenDiet(Part):
    gross_energy_mj: Annotated[Expr, _GROSS_ENERGY]
    crude_protein_percent: Annotated[Expr, Quantity("CP", "%", "Crude protein in the feed", 100, (5, 35))]
    retention: Annotated[
        Expr, fraction("N_{retention}", "Share of its nitrogen that the animal keeps", (0, 0.6))
    ]


class Herd(Part):
    name: str = ""
    animals: Annotated[Maybe, Quantity("N_{LT}", "head", "Average number of animals")] = None
    produced: Annotated[Maybe, Quantity("N_{p}", "head", "Animals produced")] = None
    days_alive: Annotated[
        Maybe, Quantity("N_{da}", "days", "Days an animal is alive on the farm", likely=(1, 364))
    ] = None
    animal_days: Annotated[Maybe, Quantity("N_{AA}", "head-days", "Daily stock of animals, summed")] = None
    b0: Annotated[Expr, Quantity("B_{0,LT}", "m³ CH₄/kg VS", "Maximum methane potential", likely=(0.05, 0.6))]
    vs_kg_per_day: Annotated[
        Maybe, Quantity("VS_{default}", "kg/head/day", "Volatile solids excreted", likely=(0.005, 10))
    ] = None
    weight_kg: Annotated[
        Maybe, Quantity("W_{site}", "kg", "Average weight at the site", likely=(0.2, 1000))
    ] = None
    vs_default_weight_kg: Annotated[
        Maybe, Quantity("W_{default}", "kg", "Weight to which the default solids belong", above_zero=True)
    ] = None
    vs_epa_kg_per_day: Annotated[
        Maybe, Quantity("VS_{EPA}", "kg/head/day", "Volatile solids, by the US-EPA", likely=(0.005, 10))
    ] = None
    vs_epa_weight_kg: Annotated[
        Maybe, Quantity("W_{EPA}", "kg", "Weight to which the US-EPA's solids belong", above_zero=True)
    ] = None
    vs_diet: SolidsDiet | None = None
    manure_dry_tonnes: Annotated[Maybe, Quantity("Q_{manure}", "t", "Manure treated, dry")] = None
    manure_wet_tonnes: Annotated[Maybe, Quantity("Q_{wet}", "t", "Manure treated, as weighed")] = None
    manure_m3: Annotated[Maybe, Quantity("V_{manure}", "m³", "Manure treated, by volume")] = None
    manure_density: Annotated[
        Maybe, Quantity("D_{manure}", "t/m³", "Density of the manure", 3, (0.3, 1.3))
    ] = None
    dry_matter: Annotated[Maybe, fraction("DM", "Dry matter of the manure")] = None
    svs: Annotated[Maybe, fraction("SVS_{LT}", "Volatile solids per tonne of dry manure", (0.3, 0.95))] = None
    nex_kg_per_year: Annotated[
        Maybe, Quantity("NEX_{default}", "kg N/head/year", "Nitrogen excreted", likely=(0.1, 250))
    ] = None
    nex_default_weight_kg: Annotated[
        Maybe,
        Quantity("W_{default,N}", "kg", "Weight to which the default nitrogen belongs", above_zero=True),
    ] = None
    nex_diet: NitrogenDiet | None = None
    baseline: list[BaselineRoute]
    project: list[ProjectRoute]
    storage: list[Storage] = []


_METHANE_FRACTION = fraction("w_{CH4}", "Methane in the biogas, by volume", (0.35, 0.8))


class Stream(Part):
    name: str = ""
    use: Literal["energy", "flare"]
    m3: Annotated[Maybe, Quantity("BG_{burnt}", "m³", "Biogas sent to a burner")] = None
    methane_fraction: Annotated[Maybe, _METHANE_FRACTION] = None
    efficiency: Annotated[Maybe, fraction("FE", "Share of the methane that a burner destroys")] = None
    generated_mwh: Annotated[Maybe, Quantity("EG", "MWh", "Electricity generated from biogas")] = None
    engine_efficiency: Annotated[
        Maybe, Quantity("EE", "fraction", "Efficiency of the engine", 1, (0.25, 0.5), above_zero=True)
    ] = None
    # A meter log, already reduced hour by hour.
    methane_m3: Annotated[Maybe, Quantity("V_{CH4,sent}", "m³", "Methane sent to a burner, from its log")] = (
        None
    )
    destroyed_m3: Annotated[Maybe, Quantity("V_{CH4,destroyed}", "m³", "Methane destroyed, from the log")] = (
        None
    )


class Biogas(Part):
    produced_m3: Annotated[Maybe, Quantity("BG_{produced}", "m³", "Biogas produced")] = None
    produced_methane_m3: Annotated[
        Maybe, Quantity("V_{CH4,logged}", "m³", "Methane produced, from its log")
    ] = None
    methane_fraction: Annotated[Maybe, _METHANE_FRACTION] = None
    # Without these two, volumes are at reference conditions. With `atmospheric_kpa`, pressure is gauge.
    gas_temp_c: Annotated[Maybe, Quantity("T", "°C", "Gas temperature", 150, (0, 60), lowest=-50)] = None
    pressure_kpa: Annotated[Maybe, Quantity("P", "kPa", "Gas pressure", 2000, (-10, 200), lowest=-100)] = None
    atmospheric_kpa: Annotated[
        Maybe, Quantity("P_{atm}", "kPa", "Air pressure at the site", 110, (70, 105))
    ] = None
    leak_fraction: Annotated[Maybe, fraction("LF", "Share of the methane produced that leaks")] = None
    digestate_fraction: Annotated[
        Maybe, fraction("F_{digestate}", "Share of the methane lost from digestate")
    ] = None
    lf_ad: Annotated[Maybe, fraction("LF_{AD}", "Leakage from the digester", (0.15, 1))] = None
    credited_share: Annotated[
        Maybe, fraction("f_{gas}", "Share of the gas that comes from manure that is credited")
    ] = None
    # The pipeline is shown not to leak, so the burners' meters may stand in for the outlet's.
    pipeline_tight: StrictBool = False
    burnt: list[Stream]


class Electricity(Part):
    consumed_mwh: Annotated[Maybe, Quantity("EC", "MWh", "Electricity consumed")] = None
    rated_mw: Annotated[
        Maybe, Quantity("CP_{rated}", "MW", "Rated power of the equipment", likely=(0, 5))
    ] = None
    tco2_per_mwh: Annotated[
        Expr, Quantity("EF_{EL}", "tCO₂/MWh", "Emission factor of electricity", likely=(0.1, 1.5))
    ]
    losses: Annotated[Expr, fraction("TDL", "Grid losses", (0, 0.4))]


class Fuel(Part):
    name: str = ""
    tonnes: Annotated[Maybe, Quantity("FC", "t", "Fuel burnt")] = None
    litres: Annotated[Maybe, Quantity("FV", "litres", "Fuel burnt, by volume")] = None
    density_kg_per_m3: Annotated[
        Maybe, Quantity("D_{fuel}", "kg/m³", "Density of the fuel", likely=(500, 1050))
    ] = None
    tco2_per_tonne: Annotated[Maybe, Quantity("COEF", "tCO₂/t", "CO₂ per tonne of fuel", likely=(1, 3.7))] = (
        None
    )
    carbon_fraction: Annotated[Maybe, fraction("w_{C}", "Carbon in the fuel, by mass", (0.3, 0.95))] = None
    ncv_gj_per_tonne: Annotated[Maybe, Quantity("NCV", "GJ/t", "Net calorific value", likely=(10, 55))] = None
    tco2_per_tj: Annotated[
        Maybe, Quantity("EF_{CO2}", "tCO₂/TJ", "CO₂ factor of the fuel", likely=(50, 120))
    ] = None


class Transport(Part):
    name: str = ""
    tonnes: Annotated[Expr, Quantity("Q_{transp}", "t", "Manure or residue carried, wet")]
    truck_tonnes: Annotated[Expr, Quantity("CT", "t", "Load of one truck", likely=(0.5, 60), above_zero=True)]
    km: Annotated[Expr, Quantity("DAF", "km", "Extra distance per load, return included", likely=(0, 400))]
    kg_co2_per_km: Annotated[
        Expr, Quantity("EF_{km}", "kg CO₂/km", "Emission factor of the truck", likely=(0.1, 3))
    ]


class BaselineEnergy(Part):
    electricity_mwh: Annotated[
        Maybe, Quantity("EG_{Bl}", "MWh", "Electricity that the baseline would use")
    ] = None
    electricity_tco2_per_mwh: Annotated[
        Maybe,
        Quantity("CEF_{Bl,elec}", "tCO₂/MWh", "Emission factor of baseline electricity", likely=(0, 1.5)),
    ] = None
    exported_mwh: Annotated[Maybe, Quantity("EG_{d}", "MWh", "Electricity exported to the grid")] = None
    grid_tco2_per_mwh: Annotated[
        Maybe, Quantity("CEF_{grid}", "tCO₂/MWh", "Emission factor of the grid", likely=(0, 1.5))
    ] = None
    heat_mj: Annotated[Maybe, Quantity("HG_{Bl}", "MJ", "Heat that the baseline would use")] = None
    heat_tco2_per_mj: Annotated[
        Maybe, Quantity("CEF_{Bl,therm}", "tCO₂/MJ", "Emission factor of baseline heat", likely=(0, 0.0003))
    ] = None


class Land(Part):
    ef1: Annotated[Expr, fraction("EF_{1}", "Direct N₂O from soil", (0.003, 0.03))]
    ef4: Annotated[Expr, fraction("EF_{4}", "N₂O from volatilised nitrogen", (0.002, 0.05))]
    ef5: Annotated[Expr, fraction("EF_{5}", "N₂O from leached nitrogen", (0.0005, 0.025))]
    f_leach: Annotated[Expr, fraction("F_{leach}", "Share of the nitrogen on land that leaches", (0, 0.8))]
    f_gasm: Annotated[
        Expr, fraction("F_{gasm}", "Share of the nitrogen on land that volatilises", (0.05, 0.5))
    ]
    applied_kg: Annotated[Maybe, Quantity("Q_{DM}", "kg", "Treated manure applied to land")] = None
    applied_n_fraction: Annotated[
        Maybe, fraction("N_{DM}", "Nitrogen in the manure applied", (0.0001, 0.1))
    ] = None


class Interval(Part):
    """A stretch of time with one design and one set of readings."""

    days: Annotated[Expr, Quantity("days", "days", "Length of the period", 366, above_zero=True)]
    operating_days: Annotated[Expr, Quantity("nd", "days", "Days on which the system operated", 366)]
    herds: list[Herd] = Field(min_length=1)
    biogas: Biogas
    electricity: Electricity
    fuels: list[Fuel] = []
    transport: list[Transport] = []
    baseline_energy: BaselineEnergy | None = None
    land: Land | None = None

    @property
    def label(self) -> str:
        return ""

    @property
    def earns(self) -> bool:
        return True


class Month(Interval):
    """A month or part of one. Time without data is not `credited`: only its project emissions count."""

    name: str = Field(min_length=1)
    credited: StrictBool = True

    @property
    def label(self) -> str:
        return self.name

    @property
    def earns(self) -> bool:
        return self.credited


class Case(Part):
    format: Literal[1] = 1
    methodology: str
    ex_ante: StrictBool = False
    gwp_ch4: Annotated[
        Expr,
        Quantity(
            "GWP_{CH4}", "tCO₂e/t", "Global warming potential of methane", likely=(21, 30), above_zero=True
        ),
    ]
    gwp_n2o: Annotated[
        Maybe,
        Quantity(
            "GWP_{N2O}", "tCO₂e/t", "Global warming potential of N₂O", likely=(265, 310), above_zero=True
        ),
    ] = None

    @property
    def intervals(self) -> list[Interval]:
        raise NotImplementedError


class WholeCase(Case, Interval):
    """A period given by its totals."""

    @property
    def intervals(self) -> list[Interval]:
        return [self]


class MonthlyCase(Case):
    """A period given month by month. Limits are still taken on its totals."""

    months: list[Month] = Field(min_length=1)

    @property
    def intervals(self) -> list[Interval]:
        return list(self.months)

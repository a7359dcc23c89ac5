"""The keys of a case file, each number with its symbol, unit and limits."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool

from calculations.case.displaced import Displaced
from calculations.case.herds import Herd as Herd
from calculations.case.parts import Maybe as Maybe
from calculations.case.parts import Part as Part
from calculations.case.quantities import Quantity, fraction
from calculations.case.wastewater import WastewaterStream
from calculations.expressions.nodes import Expr
from calculations.old_names import moved_names

# What feeds the digester under each activity: an interval has exactly one of these keys.
FEEDS = {"manure": "herds", "wastewater": "wastewater"}

_METHANE_FRACTION = fraction("w_{CH4}", "Methane in the biogas, by volume", (0.35, 0.8))


class Stream(Part):
    name: str = ""
    # Gas that is sold counts as gas for energy, but gives the site no power or heat to claim.
    use: Literal["energy", "flare", "sold"]
    m3: Annotated[Maybe, Quantity("BG_{burnt}", "m³", "Biogas sent to a combustion device")] = None
    methane_fraction: Annotated[Maybe, _METHANE_FRACTION] = None
    efficiency: Annotated[Maybe, fraction("FE", "Share of the methane that a combustion device destroys")] = (
        None
    )
    generated_mwh: Annotated[Maybe, Quantity("EG", "MWh", "Electricity generated from biogas")] = None
    engine_efficiency: Annotated[
        Maybe, Quantity("EE", "fraction", "Efficiency of the engine", 1, (0.25, 0.5), above_zero=True)
    ] = None
    # A meter log, already reduced hour by hour.
    methane_m3: Annotated[
        Maybe, Quantity("V_{CH4,sent}", "m³", "Methane sent to combustion, from its log")
    ] = None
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
    composted_tonnes: Annotated[Maybe, Quantity("Q_{comp}", "t", "Digestate composted, wet")] = None
    # Inside the boundary, the digestate's emissions are project emissions and not leakage.
    digestate_on_site: StrictBool = False
    lf_ad: Annotated[Maybe, fraction("LF_{AD}", "Leakage from the digester", (0.15, 1))] = None
    credited_share: Annotated[
        Maybe, fraction("f_{gas}", "Share of the gas that comes from what is credited")
    ] = None
    # The pipeline is shown not to leak, so the combustion devices' meters may stand in for the outlet's.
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
    tonnes: Annotated[Expr, Quantity("Q_{transp}", "t", "Manure or digestate carried, wet")]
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
    """Days with one design and one set of readings."""

    days: Annotated[Expr, Quantity("days", "days", "Length of the period", 366, above_zero=True)]
    operating_days: Annotated[Expr, Quantity("nd", "days", "Days on which the system operated", 366)]
    herds: list[Herd] = Field(default_factory=list, min_length=1)
    wastewater: list[WastewaterStream] = Field(default_factory=list, min_length=1)
    biogas: Biogas
    electricity: Electricity
    fuels: list[Fuel] = Field(default_factory=list, json_schema_extra={"default": []})
    transport: list[Transport] = Field(default_factory=list, json_schema_extra={"default": []})
    baseline_energy: BaselineEnergy | None = None
    land: Land | None = None
    displaced: Displaced | None = None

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
    downward_adjustment: Annotated[
        Maybe, fraction("f_{adj}", "Share of the baseline that the standard takes off", (0, 0.5))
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


_OF_HERDS = "Stage ProjectStage Route BaselineRoute ProjectRoute Storage SolidsDiet NitrogenDiet"
moved_names(__name__, **{name: f"calculations.case.herds:{name}" for name in _OF_HERDS.split()})

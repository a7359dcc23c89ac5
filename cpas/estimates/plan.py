"""A design as the parts of a case. Estimates use them as they are; monitoring lays its readings over them."""

import math
from collections.abc import Callable, Hashable, Mapping
from datetime import date
from functools import cached_property
from typing import Any, Final, Literal, TypeVar

from calculations.case.quantities import Sourced, adjusted, sourced
from calculations.defaults.fuels import FUELS
from calculations.defaults.gwp import gwp
from calculations.old_names import moved_names, renamed_attribute
from calculations.refusal import Refusal
from calculations.revisions import Revision
from cpas.design.activities import ACTIVITIES, activities_of
from cpas.design.digestate import composts, digestate_needs_outlet, gas_is_unknown
from cpas.design.flares import tool_of, within_limits
from cpas.design.framework import Framework
from cpas.design.gaps import gaps_in
from cpas.design.history import USES, burners_for, rated_kw
from cpas.design.items import BurnerDesign, Item, SiteDesign, TransportDesign, given
from cpas.design.values import from_default, fuel_values, site_values, three_years
from cpas.estimates.activities import PLANNED, PlannedActivity
from cpas.estimates.case_data import (
    BaselineEnergyData,
    BiogasData,
    BurntData,
    CaseData,
    ElectricityData,
    FuelData,
    LandData,
    MonthData,
    TransportData,
    designed,
    yearly,
)

_LAND_KEYS: Final = ("ef1", "ef4", "ef5", "f_leach", "f_gasm")
_FUEL_FACTORS: Final = ("ncv_gj_per_tonne", "tco2_per_tj", "density_kg_per_m3")

Planned = TypeVar("Planned", bound=PlannedActivity)
Worked = TypeVar("Worked")


def case_header(framework: Framework, year: int) -> CaseData:
    header: CaseData = {"format": 1, "methodology": framework.methodology}
    header["gwp_ch4"] = from_default(gwp("ch4", framework.gwp_rule, year))
    if framework.rules.uses("gwp_n2o"):
        header["gwp_n2o"] = from_default(gwp("n2o", framework.gwp_rule, year))
    if framework.adjustment is not None:
        header["downward_adjustment"] = sourced(framework.adjustment, "design", framework.adjustment_source)
    return header


def case_of(framework: Framework, year: int, months: list[MonthData]) -> CaseData:
    case = case_header(framework, year)
    # Where composting is the one source of nitrous oxide, a site that does not compost has no use for its GWP.
    if framework.rules.uses("biogas.composted_tonnes") and not any(
        "composted_tonnes" in month["biogas"] for month in months
    ):
        del case["gwp_n2o"]
    return case | {"months": months}


def calendar_days(days: float) -> Sourced:
    return sourced(days, "calendar", "The calendar")


class PlannedSite:
    """One design in one year. Raises `Refusal` if the design is not complete."""

    def __init__(
        self, site: SiteDesign, framework: Framework, day: date, temperature_c: float | None = None
    ) -> None:
        framework = framework.on(day)
        self.site, self.framework, self.rules = site, framework, framework.rules
        if gaps := gaps_in(site, self.rules):
            raise Refusal(*(gap.text for gap in gaps))
        self.values = {
            key: value.quantity()
            for key, value in site_values(site, self.rules, framework.is_renewed(day)).items()
        }
        self.first_day, self.year = max(framework.crediting_start, site.life[0]), day.year
        self.temperature_c = site.temperature_c if temperature_c is None else temperature_c
        self._worked: dict[Hashable, Any] = {}
        self.activities = [activity(self) for activity in PLANNED.types_of(site, self.rules)]

    def activity(self, kind: type[Planned]) -> Planned:
        return next(activity for activity in self.activities if isinstance(activity, kind))

    def source(self, herd: Item, days: float) -> Any:
        """A herd, or whatever else feeds the digester, as part of a month."""
        return self.activities[0].source(herd, days)

    herd = renamed_attribute("source")

    def once(self, work: Callable[..., Worked], *arguments: Hashable) -> Worked:
        """`work(plan, *arguments)`, for what follows from the design alone and every month needs. Do not change it."""
        if (key := (work, *arguments)) not in self._worked:
            self._worked[key] = work(self, *arguments)
        worked: Worked = self._worked[key]
        return worked

    def month(self, name: str, days: float) -> MonthData:
        month: MonthData = {
            "name": name,
            "days": calendar_days(days),
            "operating_days": sourced(days, "design", "The design: it runs every day", self.site.ref),
            "biogas": self._expected_biogas(days),
            "electricity": self.electricity(self._expected_power(days)),
            "fuels": [
                self.fuel(item, item.fuel, yearly(designed(item, item.per_year), days))
                for item in self.site.fuels
            ],
        }
        if composts(self.site, self.rules):
            composted = designed(self.site, given(self.site.composted_per_year))
            month["biogas"]["composted_tonnes"] = yearly(composted, days)
        if self.rules.uses("transport"):
            month["transport"] = [
                self.transport(leg, yearly(designed(leg, leg.per_year), days)) for leg in self.site.transport
            ]
        if self.rules.uses("land"):
            month["land"] = self.land()
        if self.rules.uses("baseline_energy"):
            expected = self.site.expected_export_mwh
            exported = None if expected is None else yearly(designed(self.site, expected), days)
            month["baseline_energy"] = self.baseline_energy(days, exported)
        for activity in self.activities:
            activity.add_to(month, days)
        return month

    @cached_property
    def daily_potential_m3(self) -> Mapping[Item, float]:
        """The most methane that each source could give in a day, at its designed size."""
        return self.activities[0].daily_potential_m3()

    @cached_property
    def digestate_needs_outlet(self) -> bool:
        return self.framework.follows(Revision.V21_CONDITIONS) and digestate_needs_outlet(
            self.site, self.rules
        )

    def leakage(self) -> BiogasData:
        """The keys of `biogas` that the design settles."""
        return self._leakage.copy()

    @cached_property
    def _leakage(self) -> BiogasData:
        site, rules = self.site, self.rules
        chosen: BiogasData = {}
        is_barred = self.framework.follows(Revision.V21_CONDITIONS) and gas_is_unknown(site, rules)
        if site.leakage in rules.leak_fractions and not is_barred:
            chosen["leak_fraction"] = designed(site, rules.leak_fractions[site.leakage], site.leakage)
        if site.digestate in rules.digestate_fractions:
            chosen["digestate_fraction"] = designed(
                site, rules.digestate_fractions[site.digestate], site.digestate
            )
        if site.digestate_on_site and rules.uses("biogas.digestate_on_site"):
            chosen["digestate_on_site"] = True
        if "lf_ad" in self.values:
            chosen["lf_ad"] = self.values["lf_ad"]
        if rules.meters_production and not site.produced_metered and site.evidence_id:
            chosen["pipeline_tight"] = True
        return chosen

    def electricity(self, amount: ElectricityData) -> ElectricityData:
        return {**amount, "tco2_per_mwh": self.values["tco2_per_mwh"], "losses": self.values["losses"]}

    def rated_mw(self) -> Sourced:
        return self._rated_mw

    @cached_property
    def _rated_mw(self) -> Sourced:
        return designed(self.site, rated_kw(self.site) / 1000, "rated power of the equipment")

    def no_power_bought(self) -> Sourced:
        return designed(self.site, 0, "no electricity is bought; power from biogas counts as zero")

    def fuel(self, item: Item, fuel: str, amount: Sourced) -> FuelData:
        data: FuelData = {"name": FUELS[fuel].label}
        if FUELS[fuel].unit == "litres":
            data["litres"] = amount
        else:
            data["tonnes"] = amount
        factors = fuel_values(item, fuel)
        for key in _FUEL_FACTORS:
            if key in factors:
                data[key] = factors[key].quantity()
        return data

    def transport(self, leg: TransportDesign, tonnes: Sourced) -> TransportData:
        return {
            "name": leg.cargo.capitalize(),
            "tonnes": tonnes,
            "truck_tonnes": designed(leg, leg.truck_tonnes),
            "km": designed(leg, leg.km),
            "kg_co2_per_km": designed(leg, leg.kg_co2_per_km),
        }

    def land(self) -> LandData:
        land: LandData = {}
        for key in _LAND_KEYS:
            land[key] = self.values[key]
        return land

    def baseline_energy(self, days: float, exported: Sourced | None) -> BaselineEnergyData:
        energy: BaselineEnergyData = {}
        if power := self._mean_of_three_years("baseline_mwh", days):
            energy["electricity_mwh"] = power
            energy["electricity_tco2_per_mwh"] = self.values["electricity_tco2_per_mwh"]
        if heat := self._mean_of_three_years("baseline_heat_mj", days):
            energy["heat_mj"], energy["heat_tco2_per_mj"] = heat, self.values["heat_tco2_per_mj"]
        if exported:
            energy["exported_mwh"], energy["grid_tco2_per_mwh"] = exported, self.values["grid_tco2_per_mwh"]
        return energy

    def _mean_of_three_years(self, field: str, days: float) -> Sourced | None:
        history = three_years(self.site, field)
        note = f"the mean of three years, {', '.join(f'{year:g}' for year in history)}"
        return yearly(designed(self.site, math.fsum(history) / 3, note), days) if history else None

    def _expected_power(self, days: float) -> ElectricityData:
        if self.site.supply == "own":
            return {"consumed_mwh": self.no_power_bought()}
        if self.site.supply == "unmetered" or self.site.expected_mwh is None:
            return {"rated_mw": self.rated_mw()}
        return {"consumed_mwh": yearly(designed(self.site, self.site.expected_mwh), days)}

    def _expected_biogas(self, days: float) -> BiogasData:
        site, methane = self.site, self.values["methane_fraction"]
        if site.expected_gas_m3 is None:
            potential = math.fsum(self.daily_potential_m3.values()) * 365 / methane["value"]
            note = f"a year's biogas at the {ACTIVITIES.main(self.rules).feedstock}'s full potential"
            in_a_year = adjusted(designed(site, potential, note), self.values["conversion"])
        else:
            in_a_year = adjusted(designed(site, site.expected_gas_m3), *self.activities[0].growth_of_gas())
        produced = yearly(in_a_year, days)
        shares = math.fsum(burner.share_percent for burner in site.burners)
        streams: list[BurntData] = []
        for burner in site.burners:
            share = burner.share_percent / shares if shares else 1 / len(site.burners)
            volume = adjusted(produced, designed(burner, share, "this combustion device's share of the gas"))
            use = case_use(USES[burner.kind])
            streams.append(
                {"name": burner.name, "use": use, "m3": volume, **self._expected_efficiency(burner)}
            )
        return {"produced_m3": produced, "methane_fraction": methane, "burnt": streams, **self.leakage()}

    def _expected_efficiency(self, burner: BurnerDesign) -> BurntData:
        use, flares = USES[burner.kind], burners_for(self.site, "flare")
        if use == "sold":
            return {} if burner.evidence_id else {"efficiency": without_evidence(burner)}
        if use == "energy" and (self.site.energy_metered_apart or not flares):
            return {}
        flare = burner if use == "flare" else flares[0]
        rule, entered = within_limits(flare, tool_of(flare, self.framework)), flare.efficiency_percent
        most = rule.best_efficiency if self.framework.follows(Revision.FLARE_TESTS) else 1
        if entered is not None and entered / 100 <= most:
            return {"efficiency": designed(flare, entered / 100)}
        text = f"Default of the flaring tool, version {rule.tool}"
        return {"efficiency": sourced(rule.best_efficiency, "default", text)}


class Plans:
    """One plan serves all the years that its design reads the same in, and both estimates and monitoring."""

    def __init__(self) -> None:
        self._made: dict[tuple[object, ...], PlannedSite] = {}

    def of(
        self, site: SiteDesign, framework: Framework, day: date, temperature_c: float | None = None
    ) -> PlannedSite:
        framework = framework.on(day)
        grows = any(activity.changes_by_year(site) for activity in activities_of(site, framework.rules))
        temperature = site.temperature_c if temperature_c is None else temperature_c
        key = site, framework, framework.is_renewed(day), day.year if grows else None, temperature
        if key not in self._made:
            self._made[key] = PlannedSite(site, framework, day, temperature_c)
        return self._made[key]


def case_use(use: str) -> Literal["flare", "energy"]:
    """What a case calls this use of the gas."""
    return "flare" if use == "flare" else "energy"


def without_evidence(burner: BurnerDesign) -> Sourced:
    what = "what became of the gas" if burner.kind == "sold" else "its efficiency"
    return sourced(0, "design", f"{burner.name} has no evidence of {what}, so none is credited", burner.ref)


moved_names(__name__, Plan="PlannedSite")

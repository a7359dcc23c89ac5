"""Power and heat from the gas, which take the place of the grid's power or a boiler's fuel."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from calculations.defaults import fuels
from calculations.defaults.tables import Default
from calculations.formatting import listed, number
from calculations.methodologies.ams_i.conditions import MOST_ELECTRIC_MW, MOST_THERMAL_MW, within_capacity
from calculations.methodologies.ams_i.versions import BOILER_EFFICIENCY, CAPTIVE_TCO2_PER_MWH
from calculations.methodologies.declarations import Methodology
from cpas.design.activities import Activity
from cpas.design.diagrams import MeteringPoint, Sketch
from cpas.design.eligibility import Answer, Facts, Status
from cpas.design.energy_uses import (
    USES,
    capacity_of,
    claimed_uses,
    claims_power,
    covered_uses,
    greatest_capacity,
    makers_of,
    why_uncredited,
)
from cpas.design.gaps import Gap
from cpas.design.history import burners_for
from cpas.design.items import EnergyUseDesign, SiteDesign
from cpas.design.values import Value, export_factor
from poa.figures import Box

HOURS_A_YEAR = 8760
GJ_PER_MWH = 3.6
# Below the fallback of 1.3, which a baseline may never take.
MOST_TCO2_PER_MWH = 1.2
GRID_FACTOR = "grid_tco2_per_mwh"

_CAPTIVE = Default(
    CAPTIVE_TCO2_PER_MWH, "tCO₂/MWh", "Default of the CDM tool for electricity, for a baseline"
)
_BOILER = Default(
    BOILER_EFFICIENCY,
    "fraction",
    "The methodology's default, without evidence of another",
    note="A lower value must be measured on a like unit, or be the higher of two makers' figures.",
)
_METERS = {
    "exported": ("E2", "Electricity exported to the grid"),
    "on_site": ("E3", "Electricity used on the site, after the project's own equipment"),
    "heat": ("H", "Heat delivered, after what warms the digester"),
}


def heat_factor_key(fuel: str) -> str:
    """An override speaks for one fuel."""
    return f"heat_tco2_per_tj.{fuel}"


def needs_grid_factor(use: EnergyUseDesign) -> bool:
    return use.use == "exported" or (use.use == "on_site" and (use.captive_percent or 0) < 100)


def _capacity(facts: Facts) -> Answer:
    electric, thermal = facts.cpa_capacity or greatest_capacity(facts.cpa_sites or [facts.site])
    text = f"The CPA installs {number(electric)} MW electric" + (
        f" and {number(thermal)} MW thermal" if thermal else ""
    )
    if within_capacity(electric, thermal):
        return Status.MET, f"{text}."
    limit = (
        f"{MOST_THERMAL_MW} MW thermal, with each electric MW as 3" if thermal else f"{MOST_ELECTRIC_MW} MW"
    )
    return Status.NOT_MET, f"{text}, which is above the limit of {limit}."


def _net(facts: Facts) -> Answer:
    if claimed_uses(facts.site, facts.rules):
        return Status.ATTEST, "Only a visit or a line diagram shows where the meters stand."
    return Status.MET, "No power or heat is claimed here."


def _contract(facts: Facts) -> Answer:
    supplied = [use for use in facts.site.energy_uses if use.third_party]
    if unbound := [use for use in supplied if not use.evidence_id]:
        return Status.NOT_MET, f"{USES[unbound[0].use].label} goes to a third party. Attach their contract."
    if supplied:
        return Status.MET, "The design holds the contract."
    if any(use.use == "exported" for use in facts.site.energy_uses):
        return (
            Status.MET,
            "No third party is supplied but the grid. This CPA claims the reductions from those exports.",
        )
    return Status.MET, "Nothing is supplied to a third party."


def _fossil_heat(facts: Facts) -> Answer:
    heat = next((use for use in facts.site.energy_uses if use.use == "heat"), None)
    if heat is None:
        return Status.MET, "No heat is claimed here."
    if heat.replaces in fuels.FUELS:
        return Status.ATTEST, f"The design says that it replaces {fuels.FUELS[heat.replaces].label.lower()}."
    return Status.NOT_MET, f"{why_uncredited(heat)} Remove this use from the design."


class Energy(Activity):
    name = "energy"
    criteria = {
        "energy_capacity": _capacity,
        "energy_net": _net,
        "energy_contract": _contract,
        "heat_fossil": _fossil_heat,
    }

    def applies(self, site: SiteDesign, rules: Methodology) -> bool:
        return bool(rules.energy)

    def attested_basis(self, site: SiteDesign) -> Iterator[str]:
        return (f"{use.ref} {use.use} {use.replaces}".strip() for use in site.energy_uses)

    def gaps(self, site: SiteDesign, rules: Methodology) -> Iterator[Gap]:
        if not (site.energy_uses or rules.credits_methane):
            yield Gap(site, "add_energyuse", f"{site.name}: the CPA claims energy alone, so add a use of it.")
        parts = listed(part.name for part in rules.energy)
        for use in site.energy_uses:
            what = USES[use.use].label.lower()
            if use.use not in covered_uses(rules):
                text = f"{what} is not covered by {parts}. Remove it, or change the CPA's methodologies."
                yield Gap(use, "remove", f"{site.name}: {text}")
            elif not (makers := makers_of(use)):
                devices = " or ".join(USES[use.use].made_by)
                yield Gap(site, "add_burner", f"{site.name}: add the {devices} that gives the {what}.")
            elif use.use == "heat" and not any(
                maker.kind == "boiler" or maker.thermal_kw for maker in makers
            ):
                text = f"give the heat that is recovered from {makers[0].name}, or add a boiler."
                yield Gap(makers[0], "edit", f"{site.name}: {text}")
        for device in burners_for(site, "energy"):
            if not (device.electric_kw if device.kind == "engine" else device.thermal_kw):
                text = f"give the rated output of {device.name}. Power and heat are limited by capacity."
                yield Gap(device, "edit", f"{site.name}: {text}")

    def conflicts(self, site: SiteDesign) -> Iterator[str]:
        for use, count in Counter(use.use for use in site.energy_uses).items():
            if count > 1:
                yield f"{site.name} already has “{USES[use].label}”. Edit that one, so that nothing counts twice."
        if any(use.use == "heat" and not use.replaces for use in site.energy_uses):
            yield f"{site.name}: say what the heat would have come from."

    def notices(self, site: SiteDesign) -> Iterator[Gap]:
        for use in site.energy_uses:
            if why := why_uncredited(use):
                yield Gap(use, "edit", f"{site.name}: {why}")
        capacity, power = capacity_of(site), [use for use in site.energy_uses if use.use != "heat"]
        heat = [use for use in site.energy_uses if use.use == "heat"]
        for uses, most in ((power, capacity.electric_mw), (heat, capacity.thermal_mw * GJ_PER_MWH)):
            expected, most = sum(use.per_year for use in uses), most * HOURS_A_YEAR
            if most and expected > most:
                unit = USES[uses[0].use].unit
                text = f"{number(expected)} {unit} a year is more than the {number(most, 0)} that the rated output"
                yield Gap(uses[0], "edit", f"{site.name}: {text} gives, day and night. Check the unit.")

    def site_values(self, site: SiteDesign, rules: Methodology, renewed: bool) -> Iterator[Value]:
        uses = claimed_uses(site, rules)
        if any(map(needs_grid_factor, uses)):
            label = "Emission factor of the grid power displaced"
            yield replace(export_factor(site, renewed), label=label, highest=MOST_TCO2_PER_MWH)
        for use in uses:
            if use.use == "on_site" and use.captive_percent:
                label = "Emission factor of the site's old generator"
                yield Value(site, "captive_tco2_per_mwh", label, "tCO₂/MWh", _CAPTIVE, MOST_TCO2_PER_MWH)
            if use.use == "heat":
                label, factor = (
                    "CO₂ factor of the old boiler's fuel",
                    fuels.displaced_fuel_factor(use.replaces),
                )
                yield Value(site, heat_factor_key(use.replaces), label, "tCO₂/TJ", factor, highest=120)
                label = "Efficiency of the old boiler"
                yield Value(site, "boiler_efficiency", label, "fraction", _BOILER, highest=1, lowest=0.4)

    def metering_points(self, site: SiteDesign, rules: Methodology) -> Iterator[MeteringPoint]:
        for use in claimed_uses(site, rules):
            tag, text = _METERS[use.use]
            yield MeteringPoint(tag, use.ref, text)
        if claims_power(site, rules):
            yield MeteringPoint("EG", "generated", "Electricity generated")

    def draw_baseline(self, sketch: Sketch, site: SiteDesign, rules: Methodology) -> list[str]:
        for use in claimed_uses(site, rules):
            sketch.box(_user_of(use))
            suppliers = ["Grid power stations"] if needs_grid_factor(use) else []
            if use.use == "heat":
                suppliers = [f"Boiler burning {fuels.FUELS[use.replaces].label.lower()}"]
            elif use.use == "on_site" and use.captive_percent:
                suppliers.append("The site's generator")
            for supplier in suppliers:
                sketch.box(Box(supplier, supplier, ["Fossil CO₂"], "burner"))
                sketch.arrow(supplier, use.ref)
        return []

    def draw_project(self, sketch: Sketch, site: SiteDesign, rules: Methodology) -> list[str]:
        for use in claimed_uses(site, rules):
            sketch.box(_user_of(use))
            if use.use == "heat":
                for maker in makers_of(use):
                    sketch.arrow(maker.ref, use.ref, meters=sketch.meters(use.ref))
                continue
            for maker in makers_of(use):
                sketch.meter_in(maker.ref, "generated")
                sketch.arrow(maker.ref, use.ref, meters=sketch.meters(use.ref))
        return []


def _user_of(use: EnergyUseDesign) -> Box:
    title = {"exported": "The grid's users", "on_site": "Power used on the site", "heat": "Heat used"}[
        use.use
    ]
    return Box(use.ref, title, [f"{number(use.per_year)} {USES[use.use].unit} a year"], "other")

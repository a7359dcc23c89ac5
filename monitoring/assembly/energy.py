"""A month's electricity, fuel, transport, composting and exports. What has no reading is taken at full capacity."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Final

from calculations.case.quantities import Sourced, adjusted, sourced
from calculations.formatting import number
from cpas.design.calendar import whole_month
from cpas.design.digestate import composts, most_composted
from cpas.design.items import FuelDesign, Item, TransportDesign, given
from cpas.estimates.case_data import (
    BaselineEnergyData,
    BiogasData,
    ElectricityData,
    FuelData,
    LandData,
    MonthData,
    designed,
)
from cpas.estimates.plan import PlannedSite
from monitoring.assembly.readings import Readings, amount
from monitoring.records.asked import FUEL_COLUMNS

MARGIN = sourced(1.1, "correction", "Electricity without a reading is taken at full capacity plus 10%")
_METERED_POWER: Final = ("exported_mwh", "electricity_mwh")


@dataclass
class EnergyMonth:
    plan: PlannedSite
    readings: Readings
    days: float
    # False for time without data, when even a reading counts only if it is above full capacity.
    credited: bool
    at_capacity: list[str] = field(default_factory=list)

    def parts(self) -> MonthData:
        plan = self.plan
        parts: MonthData = {
            "electricity": plan.electricity(self._electricity()),
            "fuels": list(self._fuels()),
        }
        if plan.rules.uses("transport"):
            parts["transport"] = [
                plan.transport(leg, self._use(f"{leg.cargo}_trucked_tonnes", leg))
                for leg in plan.site.transport
            ]
        if plan.rules.uses("land"):
            parts["land"] = plan.land() | self._applied()
        return parts

    def composting(self) -> BiogasData:
        """Digestate that is recorded as composted emits, even if the design has none."""
        site, rules = self.plan.site, self.plan.rules
        if composts(site, rules):
            return {"composted_tonnes": self._up_to(most_composted(site), "composted_tonnes", site)}
        if rules.uses("biogas.composted_tonnes") and self.readings.recorded("composted_tonnes"):
            return {"composted_tonnes": self.readings.need("composted_tonnes")}
        return {}

    def baseline_energy(self, credited_share: Sourced | None, is_running: bool) -> BaselineEnergyData:
        """A plant that did not run took the place of none of the baseline's power and heat."""
        site, exported = self.plan.site, None
        if site.expected_export_mwh is not None:
            exported = self.readings.get("exported_mwh")
        if exported and credited_share:
            exported = adjusted(exported, credited_share)
        energy = self.plan.baseline_energy(self.days if is_running else 0, exported)
        if self.plan.rules.deducts_accuracy:
            for key in _METERED_POWER:
                if key in energy:
                    accuracy = given(site.export_accuracy_percent)
                    text = f"Lowered by the meter's stated accuracy of {number(accuracy)}%"
                    energy[key] = adjusted(
                        energy[key], sourced(1 - accuracy / 100, "correction", text, site.ref)
                    )
        return energy

    def _electricity(self) -> ElectricityData:
        site, recorded = self.plan.site, self.readings.get("electricity_mwh")
        if recorded and self.credited and site.supply != "unmetered":
            return {"consumed_mwh": recorded}
        hours = sourced(24 * self.days, "calendar", f"The hours of {number(self.days)} days")
        full = adjusted(self.plan.rated_mw(), hours, MARGIN)
        if (
            site.supply == "unmetered"
            and self.credited
            and not (recorded and amount(recorded) > amount(full))
        ):
            return {"rated_mw": self.plan.rated_mw()}
        if site.supply == "own":
            return {"consumed_mwh": recorded or self.plan.no_power_bought()}
        return {"consumed_mwh": self._reading_or(full, "electricity_mwh")}

    def _fuels(self) -> Iterator[FuelData]:
        planned = {item.fuel: item for item in self.plan.site.fuels}
        for fuel, column in FUEL_COLUMNS.items():
            if fuel in planned:
                yield self.plan.fuel(planned[fuel], fuel, self._use(column, planned[fuel]))
            elif self.readings.recorded(column):
                yield self.plan.fuel(self.plan.site, fuel, self.readings.need(column))

    def _use(self, column: str, item: FuelDesign | TransportDesign) -> Sourced:
        return self._up_to(item.most_per_month, column, item)

    def _up_to(self, most_per_month: float, column: str, item: Item) -> Sourced:
        full = designed(item, most_per_month, "a month at full capacity")
        if self.days != (month_days := whole_month(self.readings.span.start).days):
            full = adjusted(full, part_of_month(self.days, month_days))
        return self._reading_or(full, column)

    def _reading_or(self, full: Sourced, column: str) -> Sourced:
        recorded = self.readings.get(column)
        if recorded and (self.credited or amount(recorded) > amount(full)):
            return recorded
        self.at_capacity.append(column)
        return full

    def _applied(self) -> LandData:
        """Measured batches stand in for the model only in a period that has some."""
        dossier, span = self.readings.dossier, self.readings.span
        if not (self.plan.site.land_measured and dossier.batches):
            return {}
        batches = [batch for batch in dossier.batches if span.start <= batch.day <= span.end]
        kg = math.fsum(batch.kg for batch in batches)
        nitrogen = math.fsum(batch.kg * batch.nitrogen_fraction for batch in batches)
        if not (kg or self.credited):
            return {}
        text, ref = (
            f"{len(batches)} batches in the register of digestate put on land",
            f"batches:{dossier.site_id}",
        )
        applied = sourced(kg, "register", text, ref)
        return {
            "applied_kg": applied
            if self.days == span.days
            else adjusted(applied, part_of_month(self.days, span.days)),
            "applied_n_fraction": sourced(
                min(1.0, nitrogen / kg) if kg else 0, "register", f"Mean of {text}", ref
            ),
        }


def part_of_month(days: float, of_days: float) -> Sourced:
    return sourced(days / of_days, "calendar", f"{number(days)} of the month's {number(of_days)} days")

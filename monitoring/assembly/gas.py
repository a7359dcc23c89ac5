"""A month's gas: from the meter logs where they govern, else from the monthly totals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from calculations.case.quantities import Sourced, adjusted, sourced
from calculations.formatting import number
from calculations.formatting import span as span_text
from calculations.tools.reference_conditions import REFERENCE_KPA
from cpas.design.history import burners_for
from cpas.design.items import BurnerDesign, given
from cpas.estimates.case_data import BiogasData, BurntData, designed
from cpas.estimates.plan import PlannedSite, case_use, without_evidence
from monitoring.assembly.dossier import LoggedDay
from monitoring.assembly.flares import EFFICIENCY, ceilings, lowered_by_record, untested_ceilings
from monitoring.assembly.logged import is_mixed, methane_in
from monitoring.assembly.readings import Readings, amount
from monitoring.records.asked import GAS_COLUMNS, by_output

DEFAULT_METHANE = 0.6
STREAM_NAMES = {"flare": "Flare", "energy": "Engine or boiler", "sold": "Gas sold"}


@dataclass(slots=True)
class GasMonth:
    plan: PlannedSite
    readings: Readings
    logs: Sequence[LoggedDay]

    def biogas(self) -> BiogasData:
        site, readings = self.plan.site, self.readings
        part: BiogasData = {"burnt": self._streams(), **self.plan.leakage()}
        if self._is_logged("produced"):
            part["produced_methane_m3"] = self._from_log("produced", "sent_m3", "produced_m3")
        elif site.produced_metered or readings.has("produced_m3") or self.plan.digestate_needs_outlet:
            part["produced_m3"] = self.readings.need("produced_m3")
        volumes = {stream["m3"].get("value") for stream in part["burnt"] if "m3" in stream}
        if "produced_m3" in part:
            volumes.add(part["produced_m3"].get("value"))
        if volumes == {0}:
            part["methane_fraction"] = readings.get("methane_percent") or designed(site, 0, "no gas flowed")
        elif volumes:
            part["methane_fraction"] = self._methane()
            part |= self._conditions()
        return part

    def _streams(self) -> list[BurntData]:
        flares = self._streams_for("flare")
        return [*flares, *self._streams_for("energy", flares), *self._streams_for("sold")]

    def _streams_for(self, use: str, flares: Sequence[BurntData] = ()) -> list[BurntData]:
        burners, metered = self.plan.once(_burners, use)
        streams = [self._engine_output(burners)] if len(metered) < len(burners) else []
        if self.logs and metered and all(self._is_logged(str(burner.id)) for burner in metered):
            return streams + [self._logged_stream(burner, use, flares) for burner in metered]
        # Gas recorded for a use that the design does not have still leaves the digester.
        if metered or (not burners and self.readings.recorded(GAS_COLUMNS[use])):
            stream: BurntData = {
                "name": STREAM_NAMES[use],
                "use": case_use(use),
                "m3": self.readings.need(GAS_COLUMNS[use]),
            }
            streams.append(stream | self._efficiency(use, metered, flares))
        return streams

    def _engine_output(self, burners: list[BurnerDesign]) -> BurntData:
        engine = max(
            (burner for burner in burners if by_output(burner, self.plan.rules)),
            key=lambda burner: given(burner.engine_efficiency_percent),
        )
        return {
            "name": "Engine, by its output",
            "use": "energy",
            "generated_mwh": self.readings.need("generated_mwh"),
            "engine_efficiency": designed(engine, given(engine.engine_efficiency_percent) / 100),
        }

    def _efficiency(self, use: str, burners: list[BurnerDesign], flares: Sequence[BurntData]) -> BurntData:
        site = self.plan.site
        if not burners:
            return {
                "efficiency": designed(
                    site, 0, "it has no combustion device for this gas, so none is credited"
                )
            }
        if use == "energy" and not site.energy_metered_apart:
            return {
                "efficiency": min(
                    map(_efficiency_of, flares), key=amount, default=designed(site, 0, "no flare")
                )
            }
        if use == "energy":
            return {}
        if unproven := self.plan.once(_unproven, use, *burners):
            return {"efficiency": unproven}
        if use != "flare":
            return {}
        readings = self.readings
        if readings.dossier.flare_tests:
            tested = (most for flare in burners for most in ceilings(flare, readings.dossier, readings.span))
            entered = min([_entered(burners), *tested], key=amount)
        else:
            entered = self.plan.once(_untested, *burners)
        entered = adjusted(entered, *readings.corrections(EFFICIENCY))
        # The evidence is for the design's figure, so a month's record may only lower it.
        recorded = readings.get(EFFICIENCY)
        return {"efficiency": min(recorded, entered, key=amount) if recorded else entered}

    def _methane(self) -> Sourced:
        if self.plan.site.methane_method == "default":
            return sourced(DEFAULT_METHANE, "default", "The methodology's default of 60%")
        measured = self.readings.need("methane_percent")
        return measured and adjusted(measured, *self._accuracy(measured["value"]))

    def _accuracy(self, fraction: float) -> list[Sourced]:
        points = self.plan.site.methane_accuracy_percent
        if not (self.plan.rules.deducts_accuracy and points and fraction):
            return []
        text = f"The methane content is lowered by its stated accuracy of {number(points)} percentage points"
        return [sourced(max(0.0, 1 - points / 100 / fraction), "correction", text, self.plan.site.ref)]

    def _conditions(self) -> BiogasData:
        site = self.plan.site
        if site.gas_basis == "20":
            return {}
        if site.gas_basis != "actual":
            note = "the conditions to which the meters correct"
            return {
                "gas_temp_c": designed(site, float(site.gas_basis), note),
                "pressure_kpa": designed(site, REFERENCE_KPA, note),
            }
        conditions: BiogasData = {
            "gas_temp_c": self.readings.need("gas_temp_c"),
            "pressure_kpa": self.readings.need("pressure_kpa"),
        }
        if site.atmospheric_kpa is not None:
            conditions["atmospheric_kpa"] = designed(site, site.atmospheric_kpa)
        if (
            conditions["pressure_kpa"]
            and amount(conditions["pressure_kpa"]) + (site.atmospheric_kpa or 0) <= 0
        ):
            self.readings.lacking.append("pressure_kpa")
        return conditions

    def _is_logged(self, point: str) -> bool:
        return bool(self.logs) and any(point in day.points for day in self.logs)

    def _logged_stream(self, burner: BurnerDesign, use: str, flares: Sequence[BurntData]) -> BurntData:
        point, column = str(burner.id), GAS_COLUMNS[use]
        destroyed = self._from_log(point, "destroyed_m3", column)
        if use == "flare":
            readings = self.readings
            lowered = lowered_by_record(
                burner, readings.dossier, readings.span, readings.recorded(EFFICIENCY)
            )
            destroyed = adjusted(destroyed, *readings.corrections(EFFICIENCY), *lowered)
        elif use == "sold" and not burner.evidence_id:
            destroyed = without_evidence(burner)
        elif use == "energy" and not self.plan.site.energy_metered_apart:
            efficiency = amount(self._efficiency(use, [burner], flares)["efficiency"])
            text = "Not metered apart, so credited at the flare's efficiency"
            destroyed = adjusted(destroyed, sourced(efficiency, "correction", text, self.plan.site.ref))
        return {
            "name": burner.name,
            "use": case_use(use),
            "methane_m3": self._from_log(point, "sent_m3", column),
            "destroyed_m3": destroyed,
        }

    def _from_log(self, point: str, measure: str, column: str) -> Sourced:
        days = [day.points[point] for day in self.logs if point in day.points]
        span, site = self.readings.span, self.plan.site
        ref = f"log:{site.id}:{point}:{measure}:{span.start}:{span.end}"
        logged = math.fsum(getattr(day, measure) for day in days)
        volume = sourced(logged, "log", f"The meter log, {span_text(*span)}", ref)
        factors = self.readings.corrections(column, "gas_temp_c", "pressure_kpa")
        if all(day.is_methane for day in days) or is_mixed(days):
            # Points of accuracy are a share of the month's content; without one, of a lean gas.
            content = (self.readings.recorded("methane_percent") or 50) / 100
            analyser = [*self.readings.corrections("methane_percent"), *self._accuracy(content)]
            if is_mixed(days) and (methane := self._methane()):
                # The month's figure has borne the analyser's corrections already.
                borne = math.prod(factor["value"] for factor in analyser) or 1
                factors += methane_in(days, measure, amount(methane) / borne)
            return adjusted(volume, *factors, *analyser)
        if methane := self._methane():
            content_factor: Sourced = {"value": methane["value"], "source": methane["source"]}
            factors += [content_factor, *methane.get("factors", ())]
        return adjusted(volume, *factors)


def _burners(plan: PlannedSite, use: str) -> tuple[list[BurnerDesign], list[BurnerDesign]]:
    """All for this use, and those of them whose gas is metered."""
    burners = burners_for(plan.site, use)
    return burners, [burner for burner in burners if not by_output(burner, plan.rules)]


def _worst(flares: Sequence[BurnerDesign]) -> BurnerDesign:
    return min(flares, key=lambda flare: flare.efficiency_percent or 0)


def _unproven(_: PlannedSite, use: str, *burners: BurnerDesign) -> Sourced | None:
    lacking = [burner for burner in burners if not burner.evidence_id]
    if use == "flare" and _worst(burners).efficiency_percent is None:
        lacking.append(_worst(burners))
    return without_evidence(lacking[0]) if lacking else None


def _entered(flares: Sequence[BurnerDesign]) -> Sourced:
    return designed(worst := _worst(flares), given(worst.efficiency_percent) / 100, "with evidence")


def _untested(plan: PlannedSite, *flares: BurnerDesign) -> Sourced:
    return min(
        [_entered(flares), *(most for flare in flares for most in untested_ceilings(plan, flare))], key=amount
    )


def _efficiency_of(flare: BurntData) -> Sourced:
    if "efficiency" in flare:
        return flare["efficiency"]
    sent = amount(flare["methane_m3"])
    efficiency = min(1.0, amount(flare["destroyed_m3"]) / sent) if sent else 0
    return sourced(
        efficiency, "correction", f"Not metered apart, so the efficiency of {flare['name']} in its log"
    )

"""What the plan monitors and the records lack, with what was used in its place."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from calculations.defaults.countries import USUAL_HOST, country_named
from calculations.expressions.trace import Trace
from calculations.formatting import number, tonnes
from calculations.methodologies.declarations import Parameter
from cpas.write_up.practice import is_called_for
from cpas.write_up.values import kind_of
from monitoring.assembly import temperature
from monitoring.assembly.dossier import Dossier
from monitoring.assembly.part_months import share_within
from monitoring.reports.document.building_blocks import Workings, designs_in
from monitoring.reports.snapshot import CpaPart, SitePart, SiteResult

TRUCK_LOAD, EXPORT_FACTOR, EFFLUENT = "truck_load", "export_factor", "effluent"


class Unmonitored(NamedTuple):
    site: SitePart
    result: SiteResult
    parameter: Parameter
    instead: str
    # The baseline or project emissions that rest on what was used instead.
    tonnes: float = 0


def unmonitored(cpa: CpaPart, workings: Workings) -> Iterator[Unmonitored]:
    for site, result in cpa.site_results:
        worked = workings[result.id]
        monitored = {parameter.key: parameter for parameter in cpa.rules.parameters if parameter.monitored}
        for key, parameter in monitored.items():
            resting = 0.0
            if key == EXPORT_FACTOR:
                resting = _on_the_standing_factor(parameter, monitored["exported"], worked.trace)
                instead = _standing_grid_factor(resting)
            elif key == TRUCK_LOAD:
                resting = result.values.get("PE_transp", 0)
                instead = _designed_loads(worked.dossier, resting)
            else:
                instead = _instead(parameter, worked.dossier)
            if instead:
                yield Unmonitored(site, result, parameter, instead, resting)


def _on_the_standing_factor(factor: Parameter, exported: Parameter, trace: Trace) -> float:
    factors = {line.scope[:1]: line.value for line in factor.lines_in(trace) if kind_of(line) == "default"}
    return math.fsum(line.value * factors.get(line.scope[:1], 0) for line in exported.lines_in(trace))


def _standing_grid_factor(resting: float) -> str:
    return (
        f"No factor is entered for this year, so the programme's stands, from {country_named(USUAL_HOST).grid_study}. "
        f"{tonnes(resting)} tCO₂e of the baseline rest on it."
    ) * bool(resting)


def _designed_loads(dossier: Dossier, resting: float) -> str:
    loads = sorted({leg.truck_tonnes for design in designs_in(dossier) for leg in design.transport})
    shown = " and ".join(f"{number(load)} t" for load in loads)
    return (
        f"Loads are not averaged: the design's {shown} gives the number of trips. {tonnes(resting)} tCO₂e of "
        f"project emissions rest on it. Lighter loads mean more trips: a tenth lighter would add "
        f"{tonnes(resting / 0.9 - resting)} tCO₂e, and half loads {tonnes(resting)}."
    ) * bool(loads)


def _instead(parameter: Parameter, dossier: Dossier) -> str:
    if parameter.lines or not parameter.columns or _is_recorded(parameter, dossier):
        return ""
    if not is_called_for(parameter, designs_in(dossier)):
        return ""
    if temperature.COLUMN in parameter.columns:
        return temperature_used(dossier)
    if parameter.key == EFFLUENT:
        return "No equation takes it, so nothing stands in for it."
    return "No equation takes it, so nothing stands in for it, and the check that it gives was not made."


def _is_recorded(parameter: Parameter, dossier: Dossier) -> bool:
    return any(
        column in record.values and share_within(record, column, dossier.span)
        for record in dossier.records
        for column in parameter.columns
    )


def temperature_used(dossier: Dossier) -> str:
    design = designs_in(dossier)[-1]
    used = temperature.site_temperature(dossier, design.temperature_c)
    if used != design.temperature_c:
        return f"The methane conversion factors were chosen at {number(used)} °C, from the records."
    return (
        f"The design's {number(used)} °C ({design.temperature_source.rstrip('.')}) chose the methane conversion "
        "factors, in place of the year's mean."
    )

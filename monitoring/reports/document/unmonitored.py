"""What the plan monitors and the records lack, with what was used in its place."""

from collections.abc import Iterator
from typing import NamedTuple

from calculations.formatting import number
from calculations.methodologies.declarations import Parameter
from cpas.write_up.practice import is_called_for
from monitoring.assembly import temperature
from monitoring.assembly.dossier import Dossier
from monitoring.assembly.part_months import share_within
from monitoring.reports.document.building_blocks import Workings, designs_in
from monitoring.reports.snapshot import CpaPart, SitePart, SiteResult

TRUCK_LOAD = "truck_load"


class Unmonitored(NamedTuple):
    site: SitePart
    result: SiteResult
    parameter: Parameter
    instead: str


def unmonitored(cpa: CpaPart, workings: Workings) -> Iterator[Unmonitored]:
    for site, result in cpa.site_results:
        dossier = workings[result.id].dossier
        for parameter in (parameter for parameter in cpa.rules.parameters if parameter.monitored):
            if instead := _instead(parameter, dossier):
                yield Unmonitored(site, result, parameter, instead)


def _instead(parameter: Parameter, dossier: Dossier) -> str:
    if parameter.key == TRUCK_LOAD:
        loads = sorted({leg.truck_tonnes for design in designs_in(dossier) for leg in design.transport})
        shown = " and ".join(f"{number(load)} t" for load in loads)
        return f"Loads are not averaged: the design's {shown} gives the number of trips." * bool(loads)
    if parameter.lines or not parameter.columns or _is_recorded(parameter, dossier):
        return ""
    if not is_called_for(parameter, designs_in(dossier)):
        return ""
    if temperature.COLUMN in parameter.columns:
        return temperature_used(dossier)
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

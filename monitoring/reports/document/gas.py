"""Flares that are credited without the record that their tool needs."""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby

from calculations.formatting import day, month, number, percent, tonnes
from calculations.months import month_ordinal
from cpas.design.flares import allowed_tool
from cpas.design.history import burners_for
from monitoring.assembly.dossier import Dossier
from monitoring.reports.document.building_blocks import FileOf, Workings, designs_in, designs_of
from monitoring.reports.snapshot import CpaPart
from poa.documents import content as c

# As the data check words it, whatever the tool.
HOURLY = "an hourly record"
_RECORDS = {1: HOURLY, 4: "a record by the minute"}
_UNLOGGED = (
    "The flaring tool gives an efficiency of 0 to time without {record} of the flare. In the months below, a flare is "
    "credited at the efficiency of its design instead. That is a deviation, which must be accepted for this period "
    "with the flare's own records: see “Data checks”. The tonnes are what the result would lose if the flare had "
    "destroyed nothing, so that its methane was a project emission."
)


def record_needed(cpas: Iterable[CpaPart], workings: Workings) -> str:
    """By the version of the tool that each flare follows."""
    tools = {
        allowed_tool(flare, cpa.rules)
        for cpa in cpas
        for design in designs_of(cpa, workings)
        for flare in burners_for(design, "flare")
    }
    return _RECORDS[tools.pop()] if len(tools) == 1 else "a record by the hour or minute"


def unlogged_flares(file_of: FileOf, cpa: CpaPart, workings: Workings) -> list[c.Block]:
    sites = {result.id: site.name for site, result in cpa.site_results}
    own = cpa.flare_deviations
    if not own:
        return []
    rows = [
        [
            sites[found.result_id],
            month_runs(found.months),
            " ".join(_grounds(file_of, workings[found.result_id].dossier, found.months)),
            tonnes(found.tonnes),
        ]
        for found in own
    ]
    total = ["Total", "", "", tonnes(math.fsum(found.tonnes for found in own))] if len(own) > 1 else None
    columns = [
        c.Column("Site", width=2.2),
        c.Column("Months", width=2.6),
        c.Column("Efficiency, and its evidence", width=7),
        c.Column("tCO₂e that rest on it", "right", 1.8),
    ]
    record = record_needed([cpa], workings)
    table = c.Table(columns, rows, total, f"Flares credited without {record}")
    return [c.Paragraph(_UNLOGGED.format(record=record)), table]


def _grounds(file_of: FileOf, dossier: Dossier, unlogged: Sequence[date]) -> Iterator[str]:
    flares = [flare for design in designs_in(dossier) for flare in burners_for(design, "flare")]
    for flare in {(own.id, own.efficiency_percent, own.evidence_id): own for own in flares}.values():
        if flare.efficiency_percent and (file := file_of(flare.evidence_id)):
            yield f"{flare.name}: {number(flare.efficiency_percent)}% in the design. Evidence: {file.name}."
            yield f"{flare.evidence_shows.rstrip('.') or 'Its date and result are not entered'}."
    if tests := [f"{percent(test.efficiency)} on {day(test.day)}" for test in dossier.flare_tests]:
        yield f"Exhaust tests under the tool: {'; '.join(tests)}."
    points = {str(flare.id) for flare in flares}
    logged = {own.day.replace(day=1) for own in dossier.logs if not points.isdisjoint(own.points)}
    if fine := sorted(logged.difference(unlogged)):
        yield f"It was logged as the tool needs in {month_runs(fine)}."
    else:
        yield "None of these days has the log that the tool needs."


def month_runs(months: Sequence[date]) -> str:
    """Such as "Jan 2025 to Mar 2025, Jun 2025"."""
    runs = groupby(enumerate(months), lambda numbered: month_ordinal(numbered[1]) - numbered[0])
    ends = ([first for _, first in run] for _, run in runs)
    return ", ".join(" to ".join(dict.fromkeys([month(run[0]), month(run[-1])])) for run in ends)

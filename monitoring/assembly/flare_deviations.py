"""The months in which a flare earns by its entered efficiency. The flaring tool itself gives such time 0."""

import math
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from cpas.design.calendar import Span
from cpas.design.history import burners_for
from cpas.estimates.case_data import MonthData
from monitoring.assembly.assemble import Assembly, assemble
from monitoring.assembly.dossier import Dossier, Row
from monitoring.assembly.flares import EFFICIENCY, without_flare_credit
from monitoring.assembly.months import Piece
from monitoring.assembly.readings import amount


class UnloggedMonth(NamedTuple):
    month: date
    span: Span
    # It has a log, but one that is too coarse for the tool.
    is_coarse: bool


class FlareDeviation(Row):
    result_id: int
    months: list[date]
    # What the result would lose if the flare destroyed nothing in them.
    tonnes: float


def unlogged_months(assembly: Assembly) -> Iterator[UnloggedMonth]:
    """A month that a change of design cuts may come once for each part."""
    for piece in assembly.pieces:
        for entry in (entry for entry in piece.entries if entry.get("credited", True)):
            if _rests_on_totals(piece, entry):
                yield UnloggedMonth(piece.month, piece.span, is_coarse=False)
            elif _rests_on_a_coarse_log(piece):
                yield UnloggedMonth(piece.month, piece.span, is_coarse=True)


def flare_deviation(result_id: int, dossier: Dossier) -> FlareDeviation | None:
    assembly = assemble(dossier)
    months = sorted({unlogged.month for unlogged in unlogged_months(assembly)})
    if not months:
        return None
    without = assembly.varied(without_flare_credit(dossier, months))
    return FlareDeviation(result_id=result_id, months=months, tonnes=assembly.reductions - without.reductions)


def _rests_on_totals(piece: Piece, entry: MonthData) -> bool:
    streams = entry["biogas"]["burnt"]
    flares = [stream for stream in streams if stream["use"] == "flare" and "m3" in stream]
    if not any(amount(flare["efficiency"]) for flare in flares):
        return False
    # Gas for energy that has no meter of its own takes the flare's efficiency too.
    credited = flares if piece.plan.site.energy_metered_apart else streams
    return any(amount(stream[key]) for stream in credited for key in ("m3", "methane_m3") if key in stream)


def _rests_on_a_coarse_log(piece: Piece) -> bool:
    points = [str(flare.id) for flare in burners_for(piece.plan.site, "flare")]
    days = (day for day in piece.dossier.logs if piece.span.start <= day.day <= piece.span.end)
    entered = math.fsum(
        day.points[point].entered_m3 for day in days for point in points if point in day.points
    )
    return bool(entered) and piece.readings(None, piece.span.days).recorded(EFFICIENCY) != 0

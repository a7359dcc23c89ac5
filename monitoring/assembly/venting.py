"""Gas that was produced and reached no combustion device.

The small-scale equations charge nothing for it, so venting would earn more than flaring. It enters the case as a
stream of which nothing is destroyed.
"""

import math
from collections.abc import Mapping, Sequence

from calculations.case.quantities import sourced
from calculations.engine import Calculation
from calculations.formatting import number
from cpas.design.gas_balance import MOST_EXCUSED as MOST_EXCUSED
from cpas.design.gas_balance import USUAL_ACCURACY as USUAL_ACCURACY
from cpas.design.gas_balance import excused_share as excused_share
from cpas.estimates.case_data import BurntData, MonthData
from monitoring.assembly.months import Piece

NAME = "Gas not accounted for"
# In m³. Less is the rounding of a sum.
_NONE = 1e-6
_OUTLET = ("produced_m3", "produced_methane_m3")


def vented_streams(pieces: Sequence[Piece], calculation: Calculation) -> dict[str, BurntData]:
    """By the name of the case's month. What the total lacks is shared among the months that fall short."""
    metered = [
        (entry["name"], piece.plan.site)
        for piece in pieces
        for entry in piece.entries
        if entry.get("credited", True) and not entry["biogas"].keys().isdisjoint(_OUTLET)
    ]
    months = calculation.outcome.months
    lacking = {name: months[name]["produced"] - months[name]["sent"] for name, _ in metered}
    excused = math.fsum(months[name]["produced"] * excused_share(site) for name, site in metered)
    missing = math.fsum(lacking.values())
    if missing - excused < _NONE:
        return {}
    short = {name: methane for name, methane in lacking.items() if methane > _NONE}
    text = (
        f"Over the whole result, {number(missing, 1)} m³ of the methane produced reached no combustion device, "
        f"and the meters' accuracy explains {number(excused, 1)} m³. This is the month's share of the rest"
    )
    share = (missing - excused) / math.fsum(short.values())
    return {
        name: {
            "name": NAME,
            "use": "flare",
            "methane_m3": sourced(methane * share, "correction", text),
            "destroyed_m3": sourced(0, "correction", "Gas that is not accounted for counts as vented"),
        }
        for name, methane in short.items()
    }


def with_vented(entries: Sequence[MonthData], streams: Mapping[str, BurntData]) -> list[MonthData]:
    """Copies, since other attempts at the same result share the entries."""
    return [
        _with_stream(entry, streams[entry["name"]]) if entry["name"] in streams else entry
        for entry in entries
    ]


def _with_stream(entry: MonthData, stream: BurntData) -> MonthData:
    return {**entry, "biogas": {**entry["biogas"], "burnt": [*entry["biogas"]["burnt"], stream]}}

"""The table from which a logged flare's efficiency for the month can be followed."""

from collections.abc import Sequence

from calculations.formatting import MISSING, month, number, percent
from calculations.tools.flaring import VERY_HOT_C
from monitoring.reports.document.building_blocks import figures, words
from monitoring.reports.flare_hours import FlareHours, Tier
from poa.documents import content as c


def flare_hours_table(site_name: str, months: Sequence[FlareHours]) -> list[c.Block]:
    rows = [
        [
            month(own.month),
            own.flare,
            _shown(own.full),
            _shown(own.lowered),
            number(own.at_zero, 1),
            MISSING if own.very_hot is None else number(own.very_hot, 1),
        ]
        for own in months
    ]
    tiers = figures("At full efficiency", "At less", "At 0", f"Of all these, averaging above {VERY_HOT_C} °C")
    caption = f"{site_name}: the flare's recorded hours, by efficiency. The workbook has each hour"
    return [c.Table([*words("Month", "Flare"), *tiers], rows, caption=caption)] if rows else []


def _shown(tier: Tier) -> str:
    return number(tier.hours, 1) + (f" at {percent(tier.efficiency)}" if tier.efficiency else "")

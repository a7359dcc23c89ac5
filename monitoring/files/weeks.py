"""Weekly rows. A week may lie in two months, so each row is shared among its days."""

import statistics
from collections.abc import Collection
from datetime import date, timedelta
from itertools import pairwise

from monitoring.files.dates import When

WEEK = 7
WEEK_CHOICES = {
    "week_ending": "Each row is the week that ends on its date",
    "week_starting": "Each row is the week that starts on its date",
}


def look_weekly(dates: Collection[When]) -> bool:
    days = sorted({date(*when) for when in dates if when.day})
    gaps = [(later - earlier).days for earlier, later in pairwise(days)]
    return bool(gaps) and abs(statistics.median(gaps) - WEEK) <= 1


def weeks_of(dates: Collection[When], period: str) -> dict[When, list[When]]:
    """The days that each row covers: seven, or fewer where the row beside it is nearer."""
    step = -1 if period == "week_ending" else 1
    taken = {date(*when) for when in dates if when.day}
    weeks = {}
    for anchor in taken:
        days = [anchor]
        while len(days) < WEEK and (day := days[-1] + timedelta(step)) not in taken:
            days.append(day)
        weeks[_when(anchor)] = sorted(map(_when, days))
    return weeks


def _when(day: date) -> When:
    return When(day.year, day.month, day.day)

"""Late calibration: the days that an instrument's history leaves uncovered, and the error for each."""

import calendar
from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import Literal, NamedTuple

from calculations.months import month_from_ordinal, month_ordinal


class Calibration(NamedTuple):
    """`error_found` is a fraction of the reading (0.02 for 2%), of either sign."""

    on: date
    error_found: float | None = None


class Uncovered(NamedTuple):
    """Both days are included. `closed_by` is the late calibration, or None while there is none."""

    start: date
    end: date
    error: float
    closed_by: Calibration | None

    @property
    def is_open(self) -> bool:
        """The true error is not known yet, so `error` is provisional and these days cannot be signed."""
        return self.closed_by is None

    def days_within(self, first: date, last: date) -> int:
        return max(0, (min(self.end, last) - max(self.start, first)).days + 1)

    def factor(self, direction: Literal["down", "up"]) -> float:
        """What a reading is multiplied by. The caller tries both directions and keeps the lower ER."""
        return max(0.0, 1 - self.error) if direction == "down" else 1 + self.error


@lru_cache(maxsize=4096)
def due_after(calibrated: date, interval_months: int) -> date:
    """The first day that a calibration no longer covers."""
    first = month_from_ordinal(month_ordinal(calibrated) + interval_months)
    return first.replace(day=min(calibrated.day, calendar.monthrange(first.year, first.month)[1]))


def uncovered_spans(
    history: Iterable[Calibration], interval_months: int, permissible_error: float, first: date, last: date
) -> list[Uncovered]:
    """The uncovered days from `first` to `last`, in order. Give the whole history, later calibrations too.

    Days before the first calibration are uncovered. So is the day of a late one, in its earlier hours.
    """
    spans, due = [], first
    # Of two calibrations on one day, the one that found more closes the span.
    for calibration in sorted(
        history, key=lambda calibration: (calibration.on, -abs(calibration.error_found or 0))
    ):
        if calibration.on > due:
            error = max(permissible_error, abs(calibration.error_found or 0))
            spans.append(Uncovered(due, calibration.on, error, calibration))
        due = due_after(calibration.on, interval_months)
    spans.append(Uncovered(due, last, permissible_error, None))
    return [
        Uncovered(max(start, first), min(end, last), error, closed_by)
        for start, end, error, closed_by in spans
        if max(start, first) <= min(end, last)
    ]

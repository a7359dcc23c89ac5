"""The value that a monitoring plan may put in place of missing flow or methane readings."""

import math
from collections.abc import Sequence
from functools import cache

# Fewer degrees of freedom give a lower limit, so stopping here is conservative.
_MOST_DEGREES = 500


def window_hours(gap_hours: float) -> int | None:
    """How far to look on either side of a gap. None where it is too long to fill."""
    if gap_hours < 6:
        return 4
    if gap_hours <= 24:
        return 24
    return 72 if gap_hours <= 7 * 24 else None


def substitute(gap_hours: float, readings: Sequence[float]) -> float:
    """The mean for a gap under 6 hours, and otherwise the lower end of its 95% confidence interval."""
    count = len(readings)
    mean = math.fsum(readings) / count
    if gap_hours < 6:
        return mean
    deviation = math.sqrt(math.fsum((reading - mean) ** 2 for reading in readings) / (count - 1))
    return max(mean - _student_95(min(count - 1, _MOST_DEGREES)) * deviation / math.sqrt(count), 0)


@cache
def _student_95(degrees: int) -> float:
    """Bisects the finite series for Student's distribution, in the angle atan(t / √degrees)."""
    low, high, odd = 0.0, math.pi / 2, degrees % 2
    for _ in range(50):
        angle = (low + high) / 2
        term, series = math.cos(angle) ** odd, 0.0
        for power in range(odd, degrees - 1, 2):
            series += term
            term *= math.cos(angle) ** 2 * (power + 1) / (power + 2)
        within = (angle + math.sin(angle) * series) * 2 / math.pi if odd else math.sin(angle) * series
        low, high = (angle, high) if within < 0.95 else (low, angle)
    return math.sqrt(degrees) * math.tan(high)

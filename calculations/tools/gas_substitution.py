"""The value that a monitoring plan may put in place of missing flow or methane readings."""

import math
from collections.abc import Sequence

from calculations.tools.student import t_value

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
    return max(mean - t_value(0.95, min(count - 1, _MOST_DEGREES)) * deviation / math.sqrt(count), 0)

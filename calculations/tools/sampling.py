"""What a set of samples shows: its precision, the samples still needed, and the value that may be used."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from calculations.refusal import Refusal
from calculations.tools.student import t_value, z_value

CONFIDENCE = 0.90
# For one sampling plan that covers several CPAs.
SHARED_PLAN_CONFIDENCE = 0.95
TARGET_PRECISION = 0.10
# A miss up to here is cured by the cautious end of the interval; beyond it, only by more samples.
BOUND_LIMIT = 0.15

# Binary noise must not turn a precision of exactly 10% into a miss.
_NOISE = 1e-12


@dataclass(frozen=True)
class Estimate:
    """`margin` is half the confidence interval. One sample has no deviation, and so no precision."""

    count: int
    mean: float
    deviation: float | None
    margin: float | None
    confidence: float
    population: int | None

    @property
    def precision(self) -> float | None:
        """The margin as a fraction of the mean; None where the samples cannot show it."""
        if self.margin is None or (self.margin and not self.mean):
            return None
        return self.margin / abs(self.mean) if self.margin else 0.0

    @property
    def verdict(self) -> Literal["met", "bound", "insufficient"]:
        if self.precision is None or self.precision > BOUND_LIMIT + _NOISE:
            return "insufficient"
        return "met" if self.precision <= TARGET_PRECISION + _NOISE else "bound"

    @property
    def needed(self) -> int | None:
        """The size that would meet the target at this spread; None if no size would."""
        if self.verdict == "met" and self.count == 1:
            return 1
        return samples_needed(self.mean, self.deviation or 0.0, self.confidence, self.population)

    @property
    def still_needed(self) -> int | None:
        needed = self.needed
        return None if needed is None else max(0, needed - self.count)

    def bound(self, end: Literal["lower", "upper"]) -> float | None:
        if self.margin is None:
            return None
        return self.mean - self.margin if end == "lower" else self.mean + self.margin

    def usable(self, cautious_end: Literal["lower", "upper"]) -> float | None:
        """The mean, or the end that credits less, or None where more samples are required."""
        return {"met": self.mean, "bound": self.bound(cautious_end), "insufficient": None}[self.verdict]


def estimate(
    values: Sequence[float], confidence: float = CONFIDENCE, population: int | None = None
) -> Estimate:
    """A gas stream has no `population`. Give temperatures in kelvin, since precision is relative."""
    count = len(values)
    if not count or not all(map(math.isfinite, values)):
        raise Refusal("Precision needs at least one sample, and every sample must be a finite number.")
    if population is not None and count > population:
        raise Refusal(f"There are {count} samples, but only {population} in the population.")
    mean = statistics.fmean(values)
    if count == 1:
        return Estimate(1, mean, None, 0.0 if population == 1 else None, confidence, population)
    deviation = statistics.stdev(values)
    return Estimate(
        count, mean, deviation, margin_of(deviation, count, confidence, population), confidence, population
    )


def margin_of(deviation: float, count: int, confidence: float, population: int | None = None) -> float:
    unsampled = 1 - count / population if population else 1
    return t_value(confidence, count - 1) * deviation / math.sqrt(count) * math.sqrt(unsampled)


def samples_needed(
    mean: float, deviation: float, confidence: float = CONFIDENCE, population: int | None = None
) -> int | None:
    """The smallest n ≥ 2 that meets the target. Counting up always ends, which iterating on t need not."""
    if deviation > abs(mean) * 1e4:
        return population
    allowed = (TARGET_PRECISION + _NOISE) * abs(mean)
    # t is never below z, so no smaller sample than the planning size can do.
    count = max(2, planning_size(mean, deviation, confidence, population) - 1) if deviation else 2
    while count < (population or math.inf) and margin_of(deviation, count, confidence, population) > allowed:
        count += 1
    return min(count, population or count)


def planning_size(
    mean: float, deviation: float, confidence: float = CONFIDENCE, population: int | None = None
) -> int:
    """The size by the normal distribution, for a plan made before there are samples."""
    if not mean:
        raise Refusal("A sample size cannot be planned for an expected mean of 0.")
    size = (z_value(confidence) * deviation / (TARGET_PRECISION * mean)) ** 2
    return max(1, math.ceil(size / (1 + size / population) if population else size))

"""Two-sided critical values of the normal distribution and of Student's t."""

import math
from functools import lru_cache
from statistics import NormalDist

# From here on the expansion about z is as exact as the series, whose length grows with the degrees.
_LARGE = 500


def z_value(confidence: float) -> float:
    return NormalDist().inv_cdf((1 + confidence) / 2)


@lru_cache(maxsize=4096)
def t_value(confidence: float, degrees: int) -> float:
    if degrees >= _LARGE:
        return _expansion(z_value(confidence), degrees)
    low, high = 0.0, math.pi / 2
    for _ in range(55):
        middle = (low + high) / 2
        low, high = (middle, high) if _probability_within(middle, degrees) < confidence else (low, middle)
    return math.sqrt(degrees) * math.tan(high)


def _probability_within(angle: float, degrees: int) -> float:
    """P(|T| < √degrees × tan(angle)), which is a finite series for whole degrees of freedom."""
    is_odd, cosine = degrees % 2, math.cos(angle)
    term, series = cosine if is_odd else 1.0, 0.0
    for power in range(is_odd, degrees - 1, 2):
        series += term
        term *= cosine * cosine * (power + 1) / (power + 2)
    series *= math.sin(angle)
    return (angle + series) * 2 / math.pi if is_odd else series


def _expansion(z: float, degrees: int) -> float:
    """Fisher's expansion in powers of 1 / degrees."""
    first = (z**3 + z) / 4
    second = (5 * z**5 + 16 * z**3 + 3 * z) / 96
    third = (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384
    return z + first / degrees + second / degrees**2 + third / degrees**3

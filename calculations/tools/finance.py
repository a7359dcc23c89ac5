"""Net present value and internal rate of return of yearly cash flows. The first flow is not discounted."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

import pyxirr

from calculations.refusal import Refusal

# Rates from −99% to about 10,000%, in steps of 0.5% of (1 + rate).
_RATES = [0.01 * 1.005**step - 1 for step in range(1850)]


def npv(rate: float, flows: Sequence[float]) -> float:
    if rate <= -1:
        raise Refusal("A discount rate must be above −100%.")
    return float(pyxirr.npv(rate, flows) or 0.0) if flows else 0.0


def irr(flows: Sequence[float]) -> float | None:
    """None where no rate, or more than one, brings the NPV to zero: the NPV then decides alone."""
    values = [
        (rate, value) for rate in _worth_trying(flows) if (value := npv(rate, flows)) and math.isfinite(value)
    ]
    crossings = [(low, high) for (low, a), (high, b) in pairwise(values) if (a < 0) != (b < 0)]
    if len(crossings) != 1:
        return None
    low, high = crossings[0]
    rate = pyxirr.irr(flows, guess=(low + high) / 2, silent=True)
    return rate if rate is not None and low - 1e-9 <= rate <= high + 1e-9 else None


def _worth_trying(flows: Sequence[float]) -> list[float]:
    """Flows that change sign once have one rate of return (Descartes' rule), which halving finds."""
    signs = [flow < 0 for flow in flows if flow]
    if sum(a != b for a, b in pairwise(signs)) != 1 or not math.isfinite(npv(_RATES[0], flows)):
        return _RATES
    # At high rates the NPV has the sign of the first flow.
    place = bisect_left(_RATES, True, key=lambda rate: (npv(rate, flows) < 0) == signs[0])
    return _RATES[max(place - 2, 0) : place + 2]

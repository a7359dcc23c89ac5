"""How large a misstatement may be before it matters."""

import math
from typing import NamedTuple

from monitoring.reports.snapshot import CpaPart, Snapshot

SMALL_SCALE = 0.05


class Threshold(NamedTuple):
    cpa: CpaPart
    scale: str
    share: float

    @property
    def tonnes(self) -> float:
        return self.cpa.credits * self.share


def large_scale_share(yearly_tonnes: float) -> float:
    if yearly_tonnes <= 300_000:
        return 0.02
    return 0.01 if yearly_tonnes < 500_000 else 0.005


def thresholds(snapshot: Snapshot) -> list[Threshold]:
    """Large-scale CPAs are sized together, at their yearly rate, which gives the stricter share."""
    large = (cpa for cpa in snapshot.cpas if cpa.yearly_cap is None)
    share = large_scale_share(math.fsum(max(0, cpa.reductions) * 365 / cpa.span.days for cpa in large))
    return [
        Threshold(cpa, "Small", SMALL_SCALE) if cpa.yearly_cap else Threshold(cpa, "Large", share)
        for cpa in snapshot.cpas
    ]

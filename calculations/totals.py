"""From reductions to credits: the yearly cap, negative amounts made good, whole tonnes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from calculations.expressions.nodes import Expr, Named, Term, maximum, minimum, round_down, total
from calculations.tools.energy import TONNES

YEARLY_LIMIT = Term("ER_{limit}", f"{TONNES}/year", "Most that a small-scale CPA may claim")
CAP = Term("ER_{cap}", TONNES, "The yearly limit for these days")
CER = Term("CER", TONNES, "Whole tonnes claimable")
CPA_REDUCTIONS = Term("ER_{CPA}", TONNES, "Reductions of the CPA's sites together")
DAYS = Term("days", "days", "Days of this vintage in the period")
BROUGHT_FORWARD = Term("ER_{owed}", TONNES, "Negative reductions brought forward")
NET = Term("ER_{net}", TONNES, "Reductions within the limit, less what was owed")
CARRIED_FORWARD = Term("ER_{carried}", TONNES, "Negative reductions carried forward")


class Vintage(NamedTuple):
    """One CPA's claim for the part of one calendar year inside a monitoring period."""

    reductions: Named
    cap: Named | None
    net: Named
    credits: Named
    carried_forward: Named


def cap_for(days: Expr, yearly_cap: float) -> Named:
    return CAP(YEARLY_LIMIT.fixed(yearly_cap, "Set by the methodology") * minimum(days, 365) / 365)


def claimable(reductions: Expr, days: Expr, yearly_cap: float | None) -> Named:
    """What a site could claim if it were its CPA's only one."""
    return _whole_tonnes(minimum(reductions, cap_for(days, yearly_cap)) if yearly_cap else reductions)


def vintage(sites: Sequence[Expr], days: int, yearly_cap: float | None, owed: Expr | float = 0.0) -> Vintage:
    """`owed` is the `carried_forward` of the vintage before. The cap comes first, which credits less."""
    if not isinstance(owed, Expr):
        owed = BROUGHT_FORWARD.fixed(math.fabs(owed), "Earlier monitoring periods")
    reductions = CPA_REDUCTIONS(total(sites, "site"))
    cap = cap_for(DAYS.fixed(days, "The monitoring period"), yearly_cap) if yearly_cap else None
    net = NET((minimum(reductions, cap) if cap else reductions) - owed)
    return Vintage(reductions, cap, net, _whole_tonnes(net), CARRIED_FORWARD(maximum(0, -net)))


def _whole_tonnes(reductions: Expr) -> Named:
    return CER(round_down(maximum(0, reductions)))

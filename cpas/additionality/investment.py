"""Cash flows by year, the most attractive alternative, and how firmly it is so."""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from typing import NamedTuple

from calculations.tools.finance import irr, npv
from cpas.additionality.models import Alternative, CashFlow

Category = CashFlow.Category
Flows = Mapping[Alternative, Sequence[CashFlow]]


class Appraisal(NamedTuple):
    alternative: Alternative
    # Costs are negative.
    by_category: dict[str, list[float]]
    net: list[float]
    npv: float
    irr: float | None


class Comparison(NamedTuple):
    appraisals: list[Appraisal]
    # Asked for by staff, with a reason. It applies only while no rate is worth having.
    prefers_npv: bool = False

    @property
    def has_rates(self) -> bool:
        return all(appraisal.irr is not None for appraisal in self.appraisals)

    @property
    def none_pays(self) -> bool:
        """No alternative earns the discount rate."""
        return all(appraisal.npv < 0 for appraisal in self.appraisals)

    @property
    def measure(self) -> str:
        """Rates can be ranked only if every alternative has one."""
        return "IRR" if self.has_rates and not (self.prefers_npv and self.none_pays) else "NPV"

    @property
    def leaders(self) -> list[Alternative]:
        by_rate = self.measure == "IRR"
        scores = [(appraisal.irr or 0.0) if by_rate else appraisal.npv for appraisal in self.appraisals]
        return [
            appraisal.alternative
            for appraisal, score in zip(self.appraisals, scores, strict=True)
            if math.isclose(score, max(scores), abs_tol=1e-9)
        ]

    @property
    def best(self) -> Alternative:
        """A tie goes to the project, which credits least."""
        return max(self.leaders, key=lambda alternative: alternative.is_project)


class Variation(NamedTuple):
    label: str
    # The alternative whose figures are shown.
    subject: Alternative
    lowered: Comparison
    raised: Comparison


def appraise(
    alternative: Alternative, flows: Sequence[CashFlow], years: int, rate: float, scaled: Mapping[str, float]
) -> Appraisal:
    by_category = {category: [0.0] * years for category in Category.values}
    for flow in flows:
        signed = flow.per_year if flow.category == Category.REVENUE else -flow.per_year
        for year in range(flow.first_year, min(flow.last_year, years) + 1):
            by_category[flow.category][year - 1] += signed * scaled.get(flow.category, 1)
    net = [math.fsum(year) for year in zip(*by_category.values(), strict=True)]
    # Money that comes in before it goes out is a loan: its rate is a cost, and cannot be ranked as a return.
    invests_first = next((value < 0 for value in net if value), False)
    return Appraisal(alternative, by_category, net, npv(rate, net), irr(net) if invests_first else None)


def carried_on(flows: Sequence[CashFlow], years: int, until: int) -> list[CashFlow]:
    """Copies, in which each that recurs up to the last of these `years` lasts `until` a later one."""
    copies = [copy(flow) for flow in flows]
    for flow in copies:
        if flow.first_year < flow.last_year == years:
            flow.last_year = until
    return copies


def compare(flows: Flows, years: int, rate: float, prefers_npv: bool = False) -> Comparison:
    return Comparison(
        [appraise(alternative, own, years, rate, {}) for alternative, own in flows.items()], prefers_npv
    )


def variations(flows: Flows, base: Comparison, years: int, rate: float, swing: float) -> list[Variation]:
    """One input at a time: each category of each alternative, then the discount rate."""

    def varied(alternative: Alternative, category: str, factor: float) -> Comparison:
        changed = appraise(alternative, flows[alternative], years, rate, {category: factor})
        return base._replace(
            appraisals=[
                changed if appraisal.alternative == alternative else appraisal
                for appraisal in base.appraisals
            ]
        )

    factors = (1 - swing, 1 + swing)
    found = [
        Variation(
            f"{alternative}: {label.lower()}",
            alternative,
            *(varied(alternative, category, factor) for factor in factors),
        )
        for alternative, own in flows.items()
        for category, label in Category.choices
        if any(flow.category == category and flow.per_year for flow in own)
    ]
    first = next(iter(flows))
    rates = (compare(flows, years, rate * factor, base.prefers_npv) for factor in factors)
    return [*found, Variation(f"{first}: discount rate", first, *rates)]

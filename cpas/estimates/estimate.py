"""What a site's design should earn in a site-year."""

from collections.abc import Iterator
from typing import NamedTuple

from calculations.engine import Calculation, calculate
from calculations.formatting import span as span_text
from cpas.design.activities import sources_of
from cpas.design.calendar import Span
from cpas.design.framework import Framework
from cpas.design.history import History
from cpas.design.items import SiteDesign
from cpas.estimates.case_data import CaseData
from cpas.estimates.plan import Plans, case_of


class Estimate(NamedTuple):
    case: CaseData
    calculation: Calculation
    stretches: list[Span]

    @property
    def reductions(self) -> float:
        return self.calculation.values["ER"]

    def within(self, span: Span) -> float:
        shares = (terms["ER"] for terms in self.calculation.outcome.months.values())
        return sum(
            share * part.overlap(span).days / part.days
            for part, share in zip(self.stretches, shares, strict=True)
        )


def designed_stretches(
    history: History, framework: Framework, span: Span
) -> Iterator[tuple[Span, SiteDesign]]:
    """Each stretch with one design. Days on which nothing feeds the digester are left out."""
    renewal = [framework.renewed_from] if framework.renewed_from else []
    return (
        (part, site) for part, site in history.stretches(span, *renewal) if sources_of(site, framework.rules)
    )


def estimate(
    history: History, framework: Framework, span: Span, plans: Plans | None = None
) -> Estimate | None:
    """None where nothing feeds the digester on these days. Raises `Refusal` if the design is not complete."""
    framework = framework.on(span.start)
    stretches = list(designed_stretches(history, framework, span))
    if not stretches:
        return None
    plans = plans or Plans()
    months = [
        plans.of(site, framework, part.start).month(span_text(*part), part.days) for part, site in stretches
    ]
    case = case_of(framework, span.start.year, months) | {"ex_ante": True}
    return Estimate(case, calculate(case), [part for part, _ in stretches])

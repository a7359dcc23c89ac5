"""What a site's design should earn in a site-year."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

from calculations.engine import Calculation, calculate
from calculations.formatting import span as span_text
from calculations.variants import Variants
from cpas.design.activities import sources_of
from cpas.design.calendar import Span
from cpas.design.framework import Framework
from cpas.design.history import History
from cpas.design.items import SiteDesign
from cpas.estimates.case_data import CaseData, unconfirmed_defaults
from cpas.estimates.plan import PlannedSite, Plans, case_header, case_of


class _Estimate(NamedTuple):
    case: CaseData
    calculation: Calculation
    stretches: list[Span]


# A subclass, since a named tuple itself can have no cached property.
class Estimate(_Estimate):
    @property
    def reductions(self) -> float:
        return self.calculation.outcome.results["ER"].value

    @cached_property
    def unconfirmed_defaults(self) -> list[str]:
        return unconfirmed_defaults(self.case)

    def within(self, span: Span) -> float:
        tonnes: float = 0
        for part, terms in zip(self.stretches, self.calculation.outcome.months.values(), strict=True):
            tonnes += terms["ER"] * part.overlap(span).days / part.days
        return tonnes


def designed_stretches(
    history: History, framework: Framework, span: Span
) -> Iterator[tuple[Span, SiteDesign]]:
    """Each stretch with one design. Days on which nothing feeds the digester are left out."""
    renewal = [framework.renewed_from] if framework.renewed_from else []
    return (
        (part, site) for part, site in history.stretches(span, *renewal) if sources_of(site, framework.rules)
    )


def estimate(history: History, framework: Framework, span: Span) -> Estimate | None:
    """None where nothing feeds the digester on these days. Raises `Refusal` if the design is not complete."""
    return _estimate(_planned(history, framework, span, Plans()), framework, span)


def _planned(history: History, framework: Framework, span: Span, plans: Plans) -> dict[Span, PlannedSite]:
    framework = framework.on(span.start)
    stretches = designed_stretches(history, framework, span)
    return {part: plans.of(site, framework, part.start) for part, site in stretches}


def _estimate(
    planned: dict[Span, PlannedSite],
    framework: Framework,
    span: Span,
    work_out: Callable[[CaseData], Calculation] = calculate,
) -> Estimate | None:
    if not planned:
        return None
    months = [plan.month(span_text(*part), part.days) for part, plan in planned.items()]
    case = case_of(framework.on(span.start), span.start.year, months) | {"ex_ante": True}
    return Estimate(case, work_out(case), list(planned))


class Estimates:
    """For one site's years in turn. Years of one design and length have the same figures."""

    def __init__(self) -> None:
        self.plans = Plans()
        self._made: dict[tuple[object, ...], Estimate | None] = {}

    def like(self, history: History, framework: Framework, span: Span) -> Estimate | None:
        """`estimate`, except that its case and working may bear another year's dates. Use only its figures."""
        planned = _planned(history, framework, span, self.plans)
        header = repr(case_header(framework.on(span.start), span.start.year))
        if (key := (header, *((plan, part.days) for part, plan in planned.items()))) not in self._made:
            self._made[key] = _estimate(planned, framework, span, Variants().calculate)
        found = self._made[key]
        return found and found._replace(stretches=list(planned))

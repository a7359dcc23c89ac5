"""The assessment's tables, the same on the page and in the design document."""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate

from calculations.formatting import counted, day, number, percent, tonnes
from cpas.additionality.analysis import Analysis
from cpas.additionality.investment import Appraisal, Comparison, Variation
from cpas.additionality.models import CashFlow, RenewalReview
from cpas.design.items import given
from poa.documents import content as c
from poa.evidence.models import Evidence

# More columns of millions than this overflow a page.
_MOST_YEARS_ACROSS = 7

MEASURES = (
    "The net present value (NPV) is the sum of the yearly cash flows, each discounted to year 1. The internal "
    "rate of return (IRR) is the discount rate at which the NPV is zero. The alternative with the highest IRR "
    "is the baseline or, if any alternative has no IRR, the one with the highest NPV."
)


def _columns(words: Iterable[str], figures: Iterable[str] = ()) -> list[c.Column]:
    return [*map(c.Column, words), *(c.Column(heading, align="right") for heading in figures)]


def cited(text: str, evidence: Evidence | None) -> str:
    return f"{text} ({evidence.name})" if evidence else text


def alternatives(analysis: Analysis) -> c.Table:
    rows = [
        [
            analysis.described(alternative),
            ": ".join(
                filter(None, [alternative.get_legality_display() or "Not screened", alternative.legal_note])
            ),
            "Yes" if alternative.is_common else "No",
        ]
        for alternative in analysis.alternatives
    ]
    return c.Table(_columns(["Alternative", "Legal screen", "Common practice"]), rows, caption="Alternatives")


def barrier_matrix(analysis: Analysis) -> c.Table:
    rows = [
        [
            str(alternative),
            *(
                ("Prevents" if barrier.is_proven else "Unproven")
                if alternative.pk in barrier.prevents
                else "No"
                for barrier in analysis.barriers
            ),
            "Remains" if alternative in analysis.remaining else "Ruled out",
        ]
        for alternative in analysis.lawful
    ]
    headings = ["Alternative", *(f"Barrier {n}" for n in range(1, len(analysis.barriers) + 1)), "Outcome"]
    return c.Table(_columns(headings), rows, caption="Which barrier prevents which alternative")


def years_of(flow: CashFlow) -> str:
    return (
        str(flow.first_year) if flow.first_year == flow.last_year else f"{flow.first_year}–{flow.last_year}"
    )


def assumptions(flows: Sequence[CashFlow], name: str, currency: str) -> c.Table:
    rows = [
        [
            f.description,
            f.get_category_display(),
            cited(f.source, f.evidence),
            years_of(f),
            number(f.per_year, 2),
        ]
        for f in flows
    ]
    columns = _columns(["Item", "Category", "Source"], ["Years", f"{currency} a year"])
    return c.Table(columns, rows, caption=f"Assumptions: {name}")


def cash_flows(appraisal: Appraisal, currency: str) -> list[c.Table]:
    lines = {label: appraisal.by_category[category] for category, label in CashFlow.Category.choices}
    lines |= {"Subtotal": appraisal.net, "Total to date": list(accumulate(appraisal.net))}
    years = range(len(appraisal.net))
    across = math.ceil(len(years) / math.ceil(len(years) / _MOST_YEARS_ACROSS))
    return [
        c.Table(
            _columns(["Costs and benefits"], (f"Year {year + 1}" for year in part)),
            [[label, *(number(values[year], 0) for year in part)] for label, values in lines.items()],
            caption=f"Cash flows ({currency}), years {part[0] + 1}–{part[-1] + 1}: {appraisal.alternative}",
        )
        for part in (years[start : start + across] for start in years[::across])
    ]


def _rate(appraisal: Appraisal) -> str:
    return "None exists" if appraisal.irr is None else percent(appraisal.irr, 1)


def ranking(analysis: Analysis) -> list[c.Table]:
    found = analysis.assessment
    if analysis.emissions:
        rows = [[str(alternative), tonnes(value)] for alternative, value in analysis.emissions.items()]
        columns = _columns(["Alternative"], ["tCO₂e a year"])
        return [c.Table(columns, rows, caption="Emissions in the first whole year, from the design's herds")]
    if analysis.comparison is None:
        return []
    appraisals = analysis.comparison.appraisals
    rows = [[str(a.alternative), number(sum(a.net), 0), number(a.npv, 0), _rate(a)] for a in appraisals]
    npv = f"NPV at {number(found.discount_percent)}% ({found.currency})"
    columns = _columns(["Alternative"], [f"Total ({found.currency})", npv, "IRR"])
    caption = f"Compared by {analysis.comparison.measure}, without credit revenue; year 1 is not discounted"
    return [c.Table(columns, rows, caption=caption), _sensitivity(analysis), *_over_lifetime(analysis)]


def period_of(analysis: Analysis) -> str:
    years, longer = analysis.assessment.years, analysis.over_lifetime
    text = f"The analysis covers {counted(years, 'year')}"
    if not analysis.lifetime:
        return (
            f"{text}. The design gives no lifetime for the digester, so the value left in it is not tested."
        )
    if longer is None:
        return f"{text}, which is no less than the digester's lifetime."
    outcome = "stays the same" if longer.best == analysis.baseline else f"would be “{longer.best}”"
    return (
        f"{text}, and the digester lasts {analysis.lifetime}. To count the value left in it, the last table carries "
        f"each recurring cost and revenue on to year {analysis.lifetime}, and replaces no equipment, which favours "
        f"the project. The baseline then {outcome}."
    )


def _over_lifetime(analysis: Analysis) -> list[c.Table]:
    if analysis.over_lifetime is None:
        return []
    rows = [
        [str(short.alternative), number(long.npv - short.npv, 0), number(long.npv, 0), _rate(long)]
        for short, long in zip(
            given(analysis.comparison).appraisals, analysis.over_lifetime.appraisals, strict=True
        )
    ]
    columns = _columns(["Alternative"], ["Value of the later years, discounted", "NPV", "IRR"])
    caption = f"Over the digester's lifetime of {analysis.lifetime} years ({analysis.assessment.currency})"
    return [c.Table(columns, rows, caption=caption)]


def _sensitivity(analysis: Analysis) -> c.Table:
    def figures(variation: Variation, comparison: Comparison) -> list[str]:
        own = next(
            appraisal for appraisal in comparison.appraisals if appraisal.alternative == variation.subject
        )
        return [number(own.npv, 0), _rate(own)]

    def effect(variation: Variation) -> str:
        ends = (("Lowered", variation.lowered.best), ("Raised", variation.raised.best))
        return "; ".join(f"{end}: {best}" for end, best in ends if best != analysis.baseline) or "Unchanged"

    swing = number(analysis.assessment.swing_percent)
    headings = [f"{measure}, {sign}{swing}%" for sign in "−+" for measure in ("NPV", "IRR")]
    rows = [
        [
            variation.label,
            *figures(variation, variation.lowered),
            *figures(variation, variation.raised),
            effect(variation),
        ]
        for variation in analysis.variations
    ]
    return c.Table([*_columns(["Input varied"], headings), c.Column("Baseline")], rows, caption="Sensitivity")


def reviews(found: Sequence[RenewalReview]) -> c.Table:
    latest = {review.renewal: review for review in found}
    rows = [
        [
            f"{growth.get_renewal_display()}, reviewed on {day(growth.reviewed_at.date())} by {growth.reviewed_by}",
            cited(growth.regulation_changes, growth.evidence),
            f"{number(growth.animals_before)} before, {number(growth.animals_now)} now. {growth.stock_note}",
            growth.get_conclusion_display() + ("" if latest[growth.renewal] == growth else " (superseded)"),
        ]
        for growth in found
    ]
    columns = _columns(["Review", "Changes in the rules", "Animals", "Conclusion"])
    return c.Table(columns, rows, caption="Reviews at renewal")

"""Sections C and F: dates, and how each criterion is met."""

from datetime import timedelta

from calculations.formatting import day, number, span
from cpas.additionality.document import sections as additionality_sections
from cpas.design.calendar import years_after
from cpas.design.eligibility import Status
from cpas.design.models.cpa import CPA, RENEWABLE_YEARS
from cpas.design_document.narratives import evidence_for, text_of
from cpas.design_document.subject import Subject
from cpas.inclusion.conditions import ADDITIONAL, milestones_of, programme_end
from cpas.inclusion.criteria import Assessed
from cpas.inclusion.double_counting import NO_LARGE_PROGRAMME
from cpas.inclusion.models import Milestones
from poa.documents import content as c

_SEE_ALSO = {
    ADDITIONAL.key: " Section F.2 gives the argument.",
    NO_LARGE_PROGRAMME.key: " See also section A.7.",
}


def how_met(assessed: Assessed) -> list[c.Inline]:
    parts: list[c.Inline] = []
    for judgement in assessed.summary:
        cited = [
            f"{proof.statement} (Evidence: {proof.evidence_name}; attested by {proof.by}, {proof.on}.)"
            for proof in judgement.proofs
        ]
        parts += ["\n" if parts else "", c.Emphasis(f"{judgement.place}: ") if judgement.place else ""]
        if judgement.status != Status.MET:
            parts.append(c.Bold(f"{judgement.status.capitalize()}. "))
        parts.append(" ".join(cited) or judgement.sentence)
    return parts


def dates(subject: Subject) -> c.Section:
    cpa = subject.cpa
    milestones = [milestones_of(site) for site in subject.sites]
    blocks: list[c.Block] = []
    if commitments := [milestone.committed_on for milestone in milestones if milestone.committed_on]:
        blocks.append(
            c.Paragraph(f"The CPA's start date is {day(min(commitments))}, the day of its first contract.")
        )
    columns = [c.Column(heading) for heading in ("Site", *Milestones.labels(), "Earns from")]
    rows = [
        [milestone.site.name, *map(day, milestone.dates), day(milestone.site.credited_span[0])]
        for milestone in milestones
    ]
    blocks.append(c.Table(columns, rows, caption="Milestones. A date later than this document's is planned"))
    length = "ended early" if cpa.is_cut_short else f"{number(cpa.crediting_years)} years"
    facts = [
        ("Kind", cpa.get_crediting_display()),
        ("Period", f"{span(cpa.crediting_start, cpa.crediting_end)} ({length})"),
        *_renewed_periods(cpa),
        *([("Included on", day(cpa.included_on))] if cpa.included_on else []),
        *([("Closed on", day(cpa.closed_on))] if cpa.closed_on else []),
        ("The programme", span(subject.programme.start_date, programme_end(subject.programme))),
    ]
    return c.Section(
        "Dates and crediting period",
        [
            c.Section("Start date and milestones", blocks),
            c.Section("Crediting period", [c.Parameters(facts)]),
        ],
    )


def section(subject: Subject) -> c.Section:
    rows: list[list[c.Text]] = [
        [
            str(place),
            assessment.criterion.text,
            assessment.criterion.evidence,
            [*how_met(assessment), _SEE_ALSO.get(assessment.criterion.key, "")],
        ]
        for place, assessment in enumerate(subject.assessed, 1)
    ]
    widths = {"No.": 1.1, "Criterion": 5, "Evidence required": 3.5, "How it is met": 8}
    table = c.Table(
        [c.Column(name, width=width) for name, width in widths.items()],
        rows,
        caption="Criteria for inclusion",
    )
    return c.Section(
        "Eligibility", [c.Section("Criteria", [table]), c.Section("Additionality", _additionality(subject))]
    )


def is_assessed_in_full(subject: Subject) -> bool:
    return subject.is_assessed_in_full


def _additionality(subject: Subject) -> list[c.Block]:
    argument = c.UserText(text_of(subject, "additionality"))
    cited = evidence_for(subject, "additionality")
    if is_assessed_in_full(subject):
        return [argument, *cited, *additionality_sections(subject.cpa)]
    found = next(assessment for assessment in subject.assessed if assessment.criterion == ADDITIONAL)
    return (
        [c.Paragraph("Additionality has not yet been shown.")]
        if found.unmet
        else [argument, *cited, c.Paragraph(["The criterion is attested as follows. ", *how_met(found)])]
    )


def _renewed_periods(cpa: CPA) -> list[tuple[str, str]]:
    names = ("First period", "Second period", "Third period")[: cpa.renewals + 1] if cpa.renewals else ()
    starts = [years_after(cpa.crediting_start, RENEWABLE_YEARS * n) for n in range(len(names) + 1)]
    return [(name, span(starts[n], starts[n + 1] - timedelta(days=1))) for n, name in enumerate(names)]

"""The assessment as sections of a CPA's design document."""

from typing import Any

from calculations.formatting import number
from cpas.additionality import tables
from cpas.additionality.analysis import Analysis
from cpas.additionality.models import RenewalReview
from cpas.design.models import CPA
from poa.documents import content as c
from poa.evidence.models import Evidence


def sections(cpa: CPA) -> list[c.Section]:
    analysis = Analysis(cpa)
    found = [_regulations(analysis)]
    if analysis.assessment.pk and not analysis.by_regulation:
        found += [_alternatives(analysis), _barriers(analysis), _choice(analysis)]
    if reviews := list(RenewalReview.objects.filter(cpa=cpa).select_related("evidence", "reviewed_by")):
        found.append(c.Section("Step 4: review at renewal", [tables.reviews(reviews)], numbered=False))
    return [*found, _conclusion(analysis)]


def evidence_of(cpa: CPA) -> list[Evidence]:
    """The files that the assessment rests on."""
    analysis = Analysis(cpa)
    found = analysis.assessment
    files = [found.regulation_evidence, found.practice_evidence, found.opinion_evidence]
    files += [barrier.evidence for barrier in analysis.barriers]
    files += [flow.evidence for flow in analysis.cash_flows]
    files += [review.evidence for review in RenewalReview.objects.filter(cpa=cpa).select_related("evidence")]
    return list(dict.fromkeys(filter(None, files)))


def _stated(heading: str, text: str, evidence: Evidence | None = None) -> list[Any]:
    blocks: list[Any] = [c.Paragraph(c.Bold(heading)), c.UserText(text or "Not yet given.")]
    return [*blocks, c.Paragraph(f"Evidence: {evidence.name}")] if evidence else blocks


def _regulations(analysis: Analysis) -> c.Section:
    found = analysis.assessment
    blocks = _stated("Rules that apply", found.regulations, found.regulation_evidence)
    answer = found.get_capture_required_display() or "Not yet answered"
    blocks.append(c.Paragraph(f"Does any rule require methane capture? {answer}."))
    if analysis.by_regulation:
        rules = analysis.cpa.first_rules
        blocks.append(c.Paragraph(f"This test is that of {rules.name}, {rules.additionality_clause}."))
    return c.Section("Relevant regulations", blocks, numbered=False)


def _alternatives(analysis: Analysis) -> c.Section:
    found = analysis.assessment
    blocks = [
        tables.alternatives(analysis),
        *_stated("Why the other IPCC systems are not realistic", found.systems_left_out),
        *_stated("Common practice", found.common_practice, found.practice_evidence),
    ]
    return c.Section("Step 1: alternatives", blocks, numbered=False)


def _barriers(analysis: Analysis) -> c.Section:
    blocks: list[Any] = [] if analysis.barriers else [c.Paragraph("No barrier is claimed.")]
    for position, barrier in enumerate(analysis.barriers, 1):
        heading = f"Barrier {position}: {barrier} ({barrier.get_kind_display().lower()})"
        blocks += _stated(heading, barrier.explanation)
        blocks.append(c.Paragraph(f"Evidence: {tables.cited(barrier.get_proof_display(), barrier.evidence)}"))
    return c.Section("Step 2: barriers", [*blocks, tables.barrier_matrix(analysis)], numbered=False)


def _choice(analysis: Analysis) -> c.Section:
    found = analysis.assessment
    blocks: list[Any] = []
    if analysis.comparison:
        rate = f"Discount rate: {number(found.discount_percent)}%. Source: {found.discount_source}"
        blocks += [
            c.Paragraph(tables.MEASURES),
            c.Paragraph(rate),
            c.Paragraph(tables.period_of(analysis)),
            *_stated("Expert opinion", found.expert_opinion, found.opinion_evidence),
        ]
        for appraisal in analysis.comparison.appraisals:
            flows = analysis.flows[appraisal.alternative]
            blocks.append(tables.assumptions(flows, str(appraisal.alternative), found.currency))
            blocks += tables.cash_flows(appraisal, found.currency)
    elif analysis.by_emissions:
        blocks.append(c.Paragraph("In its place, the alternative with the lowest emissions is taken."))
    else:
        blocks.append(c.Paragraph("Not yet done." if analysis.by_investment else "Not needed."))
    blocks += tables.ranking(analysis)
    if analysis.upsets:
        blocks += _stated("Why a variation that changes the baseline is unlikely", found.sensitivity_note)
    return c.Section("Step 3: investment analysis", blocks, numbered=False)


def _conclusion(analysis: Analysis) -> c.Section:
    verdict = analysis.verdict
    blocks: list[Any] = [c.Paragraph([c.Bold(f"{verdict.status.capitalize()}. "), verdict.sentence])]
    if verdict.baseline:
        blocks.append(c.Paragraph(f"Baseline scenario: {verdict.baseline}."))
    if verdict.missing:
        blocks.append(c.Bullets(list(verdict.missing)))
    blocks += [c.Note(caution, warning=True) for caution in verdict.cautions]
    if verdict.design_conflict:
        blocks.append(c.Note(verdict.design_conflict, warning=True))
    return c.Section("Baseline scenario and additionality", blocks, numbered=False)

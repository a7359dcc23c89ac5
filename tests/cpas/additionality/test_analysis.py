import io
from datetime import date

import docx
import pytest
from pytest import approx

from calculations.refusal import Refusal
from cpas.additionality import services
from cpas.additionality.analysis import Analysis, renewal_review, verdict
from cpas.additionality.document import sections
from cpas.additionality.models import Assessment, RenewalReview
from cpas.additionality.tables import period_of
from cpas.design.models import CPA, Route
from cpas.design.services import save_item
from poa.documents.content import Document
from poa.documents.word import render_docx
from tests.designs import make_cpa


def include(cpa):
    CPA.objects.filter(pk=cpa.pk).update(status="included")
    cpa.refresh_from_db()


def test_an_untouched_cpa_is_unfinished(programme, staff):
    found = verdict(make_cpa(staff))
    assert (found.status, found.missing[0]) == ("unfinished", "List the relevant laws and regulations.")


def test_npv_decides_where_an_alternative_has_only_costs(study):
    study.money(revenue=400)
    analysis = Analysis(study.cpa)
    project, current = analysis.comparison.appraisals
    assert project.net == [-1000, 400, 400]
    assert project.npv == approx(-1000 + 400 / 1.1 + 400 / 1.21)
    # 400x² + 400x = 1,000 gives x = (√11 − 1) / 2.
    assert project.irr == approx(2 / (11**0.5 - 1) - 1)
    assert (current.npv, current.irr) == (approx(-27.355, abs=0.001), None)
    assert analysis.comparison.measure == "NPV"
    assert analysis.verdict.is_additional
    assert analysis.verdict.baseline == "The current situation continues (uncovered anaerobic lagoon)"


def test_a_project_that_pays_is_not_additional(study):
    study.money(revenue=800)
    assert verdict(study.cpa).status == "not additional"


def test_irr_decides_where_all_have_one(study):
    # 20% on 1,000 has the higher NPV, but 50% on 100 has the higher IRR.
    for alternative, cost, income in ((study.project, 1000, 1200), (study.current, 100, 150)):
        study.flow(alternative, "equipment", cost)
        study.flow(alternative, "revenue", income, 2)
    comparison = Analysis(study.cpa).comparison
    assert [appraisal.irr for appraisal in comparison.appraisals] == approx([0.2, 0.5])
    assert (comparison.measure, comparison.best) == ("IRR", study.current)


def test_missing_cash_flows_are_not_zero_and_a_tie_goes_to_the_project(study):
    study.flow(study.project, "equipment", 1000)
    assert "Enter the costs and revenues of “The current" in verdict(study.cpa).missing[0]
    study.flow(study.current, "equipment", 1000)
    assert verdict(study.cpa).status == "not additional"


def test_a_close_result_needs_its_sensitivity_explained(study):
    # NPV −62.81 against −27.36; with 594 a year it is +30.91.
    study.money(revenue=540)
    analysis = Analysis(study.cpa)
    revenue = next(variation for variation in analysis.variations if "revenues" in variation.label)
    assert revenue.raised.appraisals[0].npv == approx(30.91, abs=0.01)
    assert "Another baseline wins" in analysis.verdict.missing[0]
    study.set(sensitivity_note="The tariff and the price are fixed by contract.")
    assert verdict(study.cpa).is_additional


@pytest.mark.parametrize("weak", [{"proof": "anecdote"}, {"evidence": None}])
def test_only_a_documented_barrier_rules_anything_out(study, staff, weak):
    barrier = study.bar(study.project, **weak)
    assert study.project in Analysis(study.cpa).remaining
    services.withdraw(staff, barrier, "No proof")
    study.bar(study.project)
    assert verdict(study.cpa).is_additional


def test_a_project_that_the_law_demands_is_not_additional(study):
    study.bar(study.project, title="Cost")
    study.set(capture_required="yes")
    assert "cannot comply" in verdict(study.cpa).missing[0]
    study.screen(study.current, "breaks", is_common=True)
    assert "No alternative is left" in verdict(study.cpa).missing[0]
    services.withdraw(study.user, Analysis(study.cpa).barriers[0], "The law overrides it")
    assert verdict(study.cpa).status == "not additional"


def test_lowest_emissions_and_the_warning_when_the_design_differs(study):
    heap = study.other("heap")
    study.bar(study.project)
    study.set(choice="emissions")
    analysis = Analysis(study.cpa)
    # 1,000 × 1.9 × 365 × 0.13 × 0.00067 × 21 × 0.94 = 1,192.372, times the MCF.
    assert analysis.emissions == approx({study.current: 1192.372 * 0.78, heap: 1192.372 * 0.04})
    assert analysis.verdict.is_additional
    assert "the design's is “Uncovered anaerobic lagoon”" in analysis.verdict.design_conflict


def test_lowest_emissions_picks_an_unhindered_project_over_a_lagoon(study):
    study.set(choice="emissions")
    assert verdict(study.cpa).status == "not additional"


@pytest.mark.parametrize("methodology", ["AMS-III.D v18", "ACM0010 v04"])
def test_aerobic_and_combined_alternatives_have_emissions(make_study, methodology):
    study = make_study(methodology=methodology)
    aerobic, combined = study.other("aerobic_forced"), study.other("pit_short", "lagoon")
    study.set(choice="emissions")
    emissions = Analysis(study.cpa).emissions
    assert emissions[aerobic] < emissions[combined]


def test_the_rule_of_regulation_needs_evidence_and_a_methodology_that_has_it(make_study):
    study = make_study(methodology="AMS-III.D v21")
    study.set(route="regulation")
    assert verdict(study.cpa).missing == ("Attach evidence of what the rules require.",)
    study.set(regulation_evidence=study.file)
    assert verdict(study.cpa).is_additional
    study.cpa.methodology = "AMS-III.D v18"
    assert verdict(study.cpa).status == "unfinished"
    study.cpa.methodology = "AMS-III.D v21"
    study.set(capture_required="yes")
    assert verdict(study.cpa).status == "not additional"


def test_bad_entries_are_refused(study, staff):
    study.money(revenue=400)
    for words, act in {
        "ends with year 3": lambda: study.flow(study.project, "other", 1, 1, 4),
        "before the first": lambda: study.flow(study.project, "other", 1, 3, 2),
        "always among": lambda: services.withdraw(staff, study.project, "Unwanted"),
        "runs to year 3": lambda: study.set(years=2),
    }.items():
        with pytest.raises(Refusal, match=words):
            act()


def test_inclusion_freezes_all_but_the_review(make_study, staff):
    study = make_study(crediting="renewable")
    barrier = study.bar(study.project)
    before = verdict(study.cpa)
    include(study.cpa)
    for act in (
        lambda: study.set(years=5),
        lambda: study.other("heap"),
        lambda: study.flow(study.project, "other", 1),
        lambda: services.withdraw(staff, barrier, "Second thoughts"),
    ):
        with pytest.raises(Refusal, match="Inclusion fixed"):
            act()
    route = Route.objects.get(side="baseline")
    route.systems = ["slurry"]
    save_item(staff, route, date(2026, 1, 1), "Resurveyed")
    assert verdict(study.cpa) == before

    review = RenewalReview(
        cpa=study.cpa,
        renewal=1,
        regulation_changes="None",
        animals_before=10,
        animals_now=12,
        conclusion="holds",
    )
    with pytest.raises(Refusal, match="more animals"):
        services.review_baseline(staff, review)
    review.stock_note = "The lagoon had room."
    services.review_baseline(staff, review)
    assert renewal_review(study.cpa, 1) == review
    assert "Step 4: review at renewal" in [section.title for section in sections(study.cpa)]


def test_the_design_document_has_the_working(study):
    study.money(revenue=400)
    word = docx.Document(io.BytesIO(render_docx(Document("CPA", sections(study.cpa)))))
    rows = [[cell.text for cell in row.cells] for table in word.tables for row in table.rows]
    assert ["Subtotal", "−1,000", "400", "400"] in rows
    assert ["The project, without carbon credits", "−200", "−306", "−13.7%"] in rows
    assert any(paragraph.text.startswith("Additional.") for paragraph in word.paragraphs)


def two_years(study, project, current):
    for alternative, (cost, income) in ((study.project, project), (study.current, current)):
        study.flow(alternative, "equipment", cost)
        study.flow(alternative, "revenue", income, 2)


def test_a_rate_typed_as_a_fraction_is_refused_and_a_stored_one_is_caught(study):
    study.money(revenue=400)
    with pytest.raises(Refusal, match=r"write 12, and not 0\.12"):
        study.set(discount_percent=0.12)
    Assessment.objects.update(discount_percent=0.12)
    assert "in per cent" in verdict(study.cpa).missing[0]
    include(study.cpa)
    assert "in per cent" in verdict(study.cpa).cautions[0]


def test_ranking_two_losses_by_irr_draws_a_caution_and_has_a_way_out(study):
    # 4.4% and −23%, but at 12% the project loses 1,000 − 1,044 / 1.12 = 68 and the lagoon 10 − 7.7 / 1.12 = 3.
    study.set(discount_percent=12, sensitivity_note="Prices are fixed by contract.")
    two_years(study, project=(1000, 1044), current=(10, 7.7))
    found = verdict(study.cpa)
    assert found.status == "not additional"
    assert "an IRR of 4.4% and an NPV of −68 US$ it does not earn" in found.cautions[0]
    assert "compare by NPV" in found.cautions[1]
    study.set(npv_reason="Neither is an investment that anyone would make for its return.")
    found = verdict(study.cpa)
    assert found.is_additional
    assert [caution[:38] for caution in found.cautions] == ["The alternatives are compared by NPV, "]


def test_a_reason_for_npv_cannot_hide_a_project_that_pays(study):
    # 50% on 100 against 20% on 1,000, which has the higher NPV at 10%.
    study.set(npv_reason="It suits us.")
    two_years(study, project=(100, 150), current=(1000, 1200))
    assert verdict(study.cpa).status == "not additional"


def test_an_additional_project_that_pays_by_itself_draws_a_caution(study):
    study.set(sensitivity_note="Prices are fixed by contract.")
    two_years(study, project=(1000, 1200), current=(100, 150))
    found = verdict(study.cpa)
    assert found.is_additional
    assert "earns more than the discount rate of 10% without credits" in found.cautions[0]


def test_the_value_left_in_the_plant_is_tested_and_decides_nothing(study):
    study.money(revenue=400)
    study.site.lifetime_years = 5
    save_item(study.user, study.site)
    analysis = Analysis(study.cpa)
    project, current = analysis.over_lifetime.appraisals
    assert (project.net, current.net) == ([-1000, 400, 400, 400, 400], [-10] * 5)
    assert period_of(analysis).endswith(f"The baseline then would be “{study.project}”.")
    assert analysis.verdict.is_additional

import re
from datetime import date

import pytest

from calculations.defaults.systems import SYSTEMS
from calculations.refusal import Refusal
from cpas.design import services as design
from cpas.design.models import CPA, Fuel, Storage
from cpas.design_document import services
from cpas.design_document.document import design_document
from cpas.design_document.missing import missing_from
from cpas.design_document.phrases import IN_A_SENTENCE
from cpas.design_document.subject import Subject
from poa.documents import content as c
from poa.documents.outline import Heading, Outline
from tests.abattoirs import make_abattoir
from tests.cpas.design_document.writing import make_ready
from tests.cpas.standards.entering import enter
from tests.designs import FOR_MANURE, herd_of, make_cpa, make_herd, make_site

pytestmark = pytest.mark.usefixtures("programme")


def words(text):
    return "".join(getattr(part, "text", getattr(part, "latex", part)) for part in c.inlines(text))


def items(cpa, kind=object):
    document = design_document(Subject(CPA.objects.get(pk=cpa.pk)), 1, date(2024, 1, 1))
    return [item for item in Outline(document).items if isinstance(item, kind)]


def table(cpa, caption):
    found = next(table for table in items(cpa, c.Table) if caption in table.caption)
    return [[words(cell) for cell in row] for row in found.rows_and_total]


def parameters(cpa):
    tables = (parameters for parameters in items(cpa, c.Parameters) if parameters.heading)
    return {words(table.heading[1]): {label: words(text) for label, text in table.rows} for table in tables}


def missing(cpa):
    return " ".join(lack.text for lack in missing_from(Subject(cpa)))


@pytest.mark.parametrize("methodology", FOR_MANURE)
def test_each_methodology_prints_the_outline_the_minimum_and_the_herd_parameters(staff, methodology):
    cpa = make_site(staff, make_cpa(staff, methodology=methodology)).cpa
    assert [heading.number for heading in items(cpa, Heading) if heading.level == 1][:7] == [
        *"ABCDEF",
        "Appendix 1",
    ]
    limit = [
        equation
        for equation in items(cpa, c.Equation)
        if r"\min\left(ER_{baseline}, ER_{metered}" in equation.latex
    ]
    assert [bool(line.with_values) for line in limit] == [False, True]
    found = parameters(cpa)
    assert all(found[symbol]["At this CPA"] for symbol in ("N_{LT}", "W_{site}", r"MS\%_{i}"))
    assert "21 °C (Weather station)" in found["MCF_{j}"]["Why the default suits"]


def test_the_summary_gives_each_year_and_the_total(staff):
    # 21 × 0.00067 × 0.94 × 0.78 × 0.13 × 1,000 cows × 1.9 kg = 2.548083 t a day, for 365 and 3,653 days.
    rows = table(make_site(staff).cpa, "ex-ante estimate")
    assert (rows[1][:2], rows[-1][:2], len(rows)) == (["2025", "930.1"], ["Total", "9,308.1"], 11)


def test_the_boundary_follows_the_design_and_explains_every_exclusion(staff):
    site = make_site(staff)

    def included():
        rows = table(site.cpa, "Sources and gases")
        assert all(row[4] for row in rows)
        return {row[1] for row in rows if row[3] == "Yes"}

    before = included()
    store = {"system": "slurry", "share_percent": 50, "interval_days": 7, "dry_matter_percent": 8}
    design.save_item(staff, Storage(herd=herd_of(site), **store))
    assert included() - before == {"Manure stored before the digester"}
    assert "version 1, by the hour" in table(site.cpa, "Flare efficiency")[0][2]


def test_a_herd_that_joins_later_has_its_values_too(staff):
    site = make_site(staff)
    make_herd(staff, herd_of(site).farm, "Heifers", holds_from=date(2028, 7, 1), animals=321)
    herd = herd_of(site)
    herd.animals = 1200
    design.save_item(staff, herd, date(2026, 7, 1))
    found = parameters(site.cpa)
    assert found["N_{LT}"]["Value(s) applied"].replace(". Design value.", "").split("\n") == [
        "1,000 head for Dairy cows from 01/01/2024",
        "1,200 head for Dairy cows from 01/07/2026",
        "321 head for Heifers from 01/07/2028",
    ]
    assert found["nd"]["Value(s) applied"].count("365 days") == 1
    assert "from 01/" not in found["GWP_{CH4}"]["Value(s) applied"]
    assert [row[3:] for row in table(site.cpa, "Herds that feed")] == [
        ["1,000 head", "01/01/2024 to 30/06/2026"],
        ["1,200 head", "01/07/2026 to 31/12/2033"],
        ["321 head", "01/07/2028 to 31/12/2033"],
    ]


@pytest.mark.parametrize("methodology", FOR_MANURE)
def test_a_parameter_names_the_option_taken_and_a_source_in_words(staff, methodology):
    found = parameters(make_site(staff, make_cpa(staff, methodology=methodology)).cpa)
    said = " ".join(text for rows in found.values() for text in rows.values())
    assert not re.findall(r", or (?:else|the|a|IPCC)\b.{20}|Needed (?:only )?where|\bb0\b|africa|t21", said)
    assert "(dairy cows, Africa)" in said


def test_an_issue_needs_the_technical_description_and_a_whole_argument(staff):
    site = make_site(staff)
    assert "Digester: give its volume, retention time, source of figures, make, model" in missing(site.cpa)
    services.save_narrative(staff, make_ready(staff, site.cpa), "additionality", "It needs the credits.")
    assert missing(site.cpa).startswith("Finish the guided assessment, or write the whole argument")
    assert table(site.cpa, "Technical description")[0][1:3] == [
        "Invented Works X-1",
        "4,400 m³, 35 days' retention",
    ]


def test_a_design_value_cites_what_the_design_rests_on(staff):
    cpa = make_ready(staff, make_site(staff).cpa)
    cited = parameters(cpa)["N_{LT}"]["Value(s) applied"]
    assert cited.endswith(". Design value. Source: An invented feasibility study.")


def test_solids_that_are_scaled_by_weight_say_by_how_much(staff):
    cpa = make_site(staff, herd={"solids": "weight", "weight_kg": 550}).cpa
    assert parameters(cpa)["VS_{default}"]["Its fit to the feed at the site"].endswith(
        "not assessed against the feed."
    )
    said = parameters(cpa)["W_{default}"]["Why the solids are scaled"]
    assert said.endswith("Dairy cows: 550 kg (the design) against 275 kg, so 2.00 times the default solids.")


def test_a_leakage_share_under_v21_is_cited_to_its_tool_with_the_whole_class(staff):
    tank = "steel, lined concrete or fibreglass, with a gas holder"
    cpa = make_site(staff, make_cpa(staff, methodology="AMS-III.D v21"), leakage=tank).cpa
    assert parameters(cpa)["LF"]["Source of data"].startswith("TOOL14")
    assert "built in one piece" in repr(table(cpa, "Options chosen"))


def test_a_discharge_is_named_and_not_only_classed(staff):
    site = make_abattoir(staff)
    assert "name the river, lake or land that it reached before the project and reaches now" in missing(
        site.cpa
    )
    make_ready(staff, site.cpa)
    assert "name the river" not in missing(site.cpa)
    before, after = table(site.cpa, "Treatment of the wastewater")[0][1:3]
    assert before.endswith("Discharge: an invented stream.") and after.endswith(
        "Discharge: invented pasture."
    )


def test_the_sampling_plan_has_a_frame_and_a_size(staff):
    # At a spread of 10%: t(4) = 2.132 and 2.132 / √5 = 0.95, but t(3) = 2.353 and 2.353 / √4 = 1.18.
    site = make_site(staff, methane_method="sampled")
    assert table(site.cpa, "The sampling plan")[0][2:] == ["The days on which the digester runs", "10%", "5"]


def test_every_system_can_be_named_in_a_sentence():
    assert IN_A_SENTENCE.keys() == SYSTEMS.keys()


def test_a_plan_that_lacks_a_required_parameter_blocks_the_issue(staff):
    site = make_site(staff)
    assert missing(make_ready(staff, site.cpa)) == ""
    with pytest.raises(Refusal, match="cannot be empty"):
        services.save_plan(staff, site.cpa, {"weight": " "})
    design.save_item(staff, Fuel(site=site, fuel="diesel", per_year=100, most_per_month=20))
    with pytest.raises(Refusal, match=r"Say how the CPA monitors .*uel"):
        services.request_issue(staff, site.cpa)


@pytest.mark.parametrize("typed", ["24° 41′ S, 25° 50′ E", "-24.6812, 25.8333"])
def test_the_document_has_one_set_of_coordinates(staff, typed):
    site = make_site(staff)
    farm = herd_of(site).farm
    farm.latitude = -24.5
    design.save_item(staff, farm)
    assert table(site.cpa, "Digesters and farms")[1][2] == "24° 30′ 00.0″ S, 25° 54′ 00.0″ E"
    services.save_narrative(staff, make_ready(staff, site.cpa), "purpose", f"The farm is at {typed}.")
    assert "Take the coordinates out" in missing(site.cpa)


def test_edited_text_must_be_checked_when_its_data_changes(staff):
    site = make_site(staff)
    services.save_narrative(staff, make_ready(staff, site.cpa), "baseline", "A lagoon at 21 °C.")
    assert missing(site.cpa) == ""
    site.refresh_from_db()
    site.temperature_c = 19
    design.save_item(staff, site)
    assert "data behind this text has changed" in missing(site.cpa)


def test_saving_the_starting_text_does_not_stand_for_a_consultation(staff):
    cpa = make_ready(staff, make_site(staff).cpa)
    services.save_narrative(staff, cpa, "stakeholders")
    assert "how and when they were invited" in missing(cpa)


def test_a_change_since_inclusion_is_printed_with_its_difference(staff):
    site = make_site(staff)
    CPA.objects.filter(pk=site.cpa_id).update(status="included")
    herd = herd_of(site)
    herd.animals = 1200
    design.save_item(staff, herd, date(2026, 7, 1), "New barn")
    assert table(site.cpa, "Post-registration changes") == [
        ["2", "01/07/2026", "Changed Dairy cows\nAverage number of animals: 1,000 → 1,200", "New barn"]
    ]


def test_a_renewed_cpa_prints_each_of_its_periods(staff):
    cpa = make_site(staff, make_cpa(staff, crediting="renewable")).cpa
    CPA.objects.filter(pk=cpa.pk).update(renewals=1)
    rows = [
        row
        for parameters in items(cpa, c.Parameters)
        for row in parameters.rows
        if words(row[0]).endswith("period")
    ]
    assert rows[-2:] == [
        ("First period", "01/01/2024 to 31/12/2030"),
        ("Second period", "01/01/2031 to 31/12/2037"),
    ]


def test_the_summary_by_year_adds_up_with_a_downward_adjustment(staff):
    cpa = make_site(staff).cpa
    enter(staff, cpa, date(2026, 1, 1), adjustment_percent=5, adjustment_source="The standard")
    years = {
        row[0]: [float(cell.replace(",", "")) for cell in row[1:]] for row in table(cpa, "ex-ante estimate")
    }
    for baseline, project, leakage, adjustment, reductions, _ in years.values():
        assert baseline - project - leakage - adjustment == pytest.approx(reductions, abs=0.25)
    assert (years["2025"][3], years["2026"][3]) == (0, pytest.approx(0.05 * years["2026"][0], abs=0.06))
    assert " from 01/01/2026" in (applied := parameters(cpa)["f_{adj}"]["Value(s) applied"])
    assert "for from" not in applied

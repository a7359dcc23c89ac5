"""What verifiers have asked a CPA-DD to show."""

from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from calculations.engine import calculate
from cpas.design import services as design
from cpas.design.models import CPA
from cpas.design_document.ex_post import equations_of
from cpas.design_document.subject import Subject
from cpas.write_up.equations import Equations
from monitoring.instruments.models import Instrument, Measures
from poa.documents import content as c
from tests.calculations.cases import shared
from tests.cpas.design_document.test_content import items, table, words
from tests.cpas.standards.entering import enter
from tests.designs import make_cpa, make_site

pytestmark = pytest.mark.usefixtures("programme")


def said(cpa, kind=c.Paragraph):
    return " ".join(words(block.text) for block in items(cpa, kind))


def numbered(equations):
    return {block.latex: block.number for block in equations.listed() if isinstance(block, c.Equation)}


def test_a_report_of_other_cpas_too_gives_an_equation_the_same_number(staff):
    designed = numbered(equations_of(Subject(make_site(staff, gas_basis="actual").cpa)))
    traces = [calculate(shared("ams-dairy") | {"ex_ante": False}).trace]
    reported = numbered(Equations(traces))
    common = designed.keys() & reported.keys()
    assert len(common) > 5 and all(designed[latex] == reported[latex] for latex in common)
    # The estimate has neither a log nor a conversion of volumes.
    assert any("V_{CH4,destroyed}" in latex for latex in designed)
    assert any(latex.startswith("f_{ref} =") for latex in designed)


def test_an_adjusted_year_is_worked_with_the_minimum_and_an_old_version_is_flagged(staff):
    cpa = make_site(staff).cpa
    enter(
        staff, cpa, date(2026, 1, 1), standard="gold_standard", adjustment_percent=5, adjustment_source="It"
    )
    adjusted = [line for line in items(cpa, c.Equation) if line.number == "E7.7ma"]
    assert [bool(line.with_values) for line in adjusted] == [False, True]
    assert adjusted[0].latex.endswith(r"ER_{metered}\right) - BE_{adj}")
    assert "31/12/2033 is under AMS-III.D v18. AMS-III.D v21 has superseded" in said(cpa, c.Note)


def test_the_plan_fixes_each_instrument_and_prices_time_without_data(staff):
    site = make_site(staff, rated_kw=10, expected_gas_m3=365_000, flow_accuracy_percent=2)
    Instrument.objects.create(
        site=site,
        measures=Measures.POWER_IN,
        make="Meter",
        accuracy_percent=0.5,
        permissible_error_percent=1,
        installed_from=date(2023, 1, 1),
        interval_months=36,
    )
    rows = {row[0]: row[1:4] for row in table(site.cpa, "The instruments at")}
    assert rows["Electricity bought"] == ["Meter", "±0.5% of the reading", "36 months"]
    assert rows["Gas flow at the digester's outlet"][:2] == ["Not yet registered", "±2% of the reading"]
    ((_, taken, charged),) = table(site.cpa, "Time without data")
    assert "Biogas: 1,000 m³ a day" in taken and "10 kW, day and night, × 1.1" in taken
    # The leak is 0.1 × 0.01407 × 0.13 × 1,900 kg × 31 = 10.77, the flare 3,100 × 0.6 × 0.1 × 0.01407 = 2.62,
    # and power 8.184 MWh × 0.9644 × 1.2 = 9.47.
    assert charged.startswith("22.9 tCO₂e")


def test_a_small_cpa_discloses_a_large_one_in_its_programme(staff):
    cpa = make_site(staff).cpa
    large = make_cpa(staff, reference="CPA-L", methodology="ACM0010 v04", implementer="Others")
    make_site(staff, large, name="Far", latitude=cpa.sites.get().latitude + 1)
    assert "CPA-L" not in said(cpa)
    CPA.objects.filter(pk=large.pk).update(included_on=date(2023, 12, 1))
    assert "also holds CPA-L, which is large-scale (ACM0010 v04). It has another implementer" in said(cpa)


def test_the_old_plant_is_described_or_said_not_to_be(staff):
    site = make_site(staff)
    assert table(site.cpa, "The plant before")[0][1] == "Not described in the design."
    CPA.objects.filter(pk=site.cpa_id).update(status="included")
    site.refresh_from_db()
    site.plant_before = "A lagoon, 4 m deep."
    design.save_item(staff, site)
    assert table(site.cpa, "The plant before")[0][1] == "A lagoon, 4 m deep."


def test_a_section_cites_its_file_until_it_is_taken_off(staff, client):
    cpa = make_site(staff).cpa
    client.force_login(staff)
    url = reverse("design_document:narrative", args=[cpa.pk, "technology"])

    def save(**typed):
        version = client.get(url).context["row_version"]
        assert client.post(url, {"text": "A digester.", "row_version": version, **typed}).status_code == 302
        return "study.txt" in [row[0] for row in table(cpa, "Files that")]

    assert save(upload=SimpleUploadedFile("study.txt", b"Sizes"))
    assert save() and "Evidence: study.txt" in said(cpa)
    assert not save(take_file_off="on")

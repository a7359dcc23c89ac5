"""The pages keep tables, judgements and maps in memory, so each is opened before a change and after it."""

import lxml.html
import pytest
from django.urls import reverse

from cpas.design import services as design
from tests.designs import herd_of, make_site

pytestmark = pytest.mark.usefixtures("programme")


def test_the_criteria_and_the_map_follow_a_change_of_design(staff, client_for):
    site, client = make_site(staff), client_for(staff)
    address = reverse("inclusion:overview", args=[site.cpa_id])
    page = client.get(address).text
    assert "The annual mean is 21 °C." in page
    assert "Morula digester (Digester)" in page
    site.name, site.temperature_c = "Kgale digester", 22
    design.save_item(staff, site)
    page = client.get(address).text
    assert "The annual mean is 22 °C." in page
    assert "Kgale digester (Digester)" in page
    assert "Morula digester" not in page


def test_the_estimate_follows_a_change_of_design(staff, client_for):
    site, client = make_site(staff), client_for(staff)
    address = reverse("estimates:cpa", args=[site.cpa_id])
    before = client.get(address).context["table"].total["baseline"]
    herd = herd_of(site)
    herd.animals *= 2
    design.save_item(staff, herd)
    assert client.get(address).context["table"].total["baseline"] == pytest.approx(2 * before)


def test_only_the_criterion_that_was_chosen_starts_ticked(staff, client_for):
    address = reverse("inclusion:attest", args=[make_site(staff).cpa_id])
    page = lxml.html.fromstring(client_for(staff).get(address, {"key": "confined"}).text)
    assert len(page.xpath("//label/input[@name='keys']")) > 1
    assert page.xpath("//input[@name='keys'][@checked]/@value") == ["confined"]

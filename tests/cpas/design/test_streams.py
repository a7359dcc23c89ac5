"""Designing a site that digests wastewater."""

from datetime import date

import pytest
from django.urls import reverse
from pytest import approx

from calculations.refusal import Refusal
from cpas.additionality.forms import AlternativesForm
from cpas.additionality.models import Assessment
from cpas.design import eligibility, services
from cpas.design.activities.wastewater import Wastewater
from cpas.design.gaps import gaps_in
from cpas.design.models import CPA, Stream
from cpas.estimates.services import table_of
from tests.abattoirs import BY_HAND, III_H, STREAM, make_abattoir, make_stream
from tests.cpas.design import typed
from tests.designs import make_site

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("programme")]

TYPED = STREAM | {"cod_method": "monthly", "baseline_discharge": "river", "discharge": "river"}


def latest(site):
    return services.history_of(site).on(date.max)


def test_the_estimate_is_twelve_ordinary_months_of_which_84_percent_are_warm(staff):
    year = table_of(make_abattoir(staff).cpa).rows[0]
    assert year.baseline == approx(12 * (0.84 * BY_HAND["BE_ww"] + BY_HAND["BE_discharge"]))
    # The digester yields 70% of 984 t of COD × 0.25, and the flare takes a tenth and lets a tenth of that go.
    flare = 0.7 * 984 * 0.25 * 0.01 * 21
    others = ("PE_PL", "PE_ww", "PE_discharge", "PE_sludge", "PE_power")
    assert year.project == approx(12 * sum(BY_HAND[name] for name in others) + flare)


def test_a_stream_is_added_changed_and_removed_by_its_pages(staff, client_for):
    site, client = make_abattoir(staff), client_for(staff)
    services.remove_item(staff, Stream.objects.get())
    add = reverse("design:add", args=["stream", site.farms.get().pk])
    assert add in client.get(site.get_absolute_url()).text
    refused = client.post(add, TYPED | {"cod_out_mg_l": 1200, "baseline_removed_percent": 0.85})
    assert set(refused.context["form"].errors) == {"cod_out_mg_l", "baseline_removed_percent"}
    page = client.post(add, TYPED, follow=True).text
    stream = Stream.objects.get()
    assert stream.slot == 1 and "COD at discharge" in page and "herd" not in page.lower()
    client.post(
        reverse("design:edit", args=["stream", stream.pk]), TYPED | {"open_stage": "", "sludge_site": "soil"}
    )
    stream.refresh_from_db()
    assert (stream.cod_out_mg_l, stream.sludge_per_year) == (None, None)
    for route, pk in (("design:farm", stream.farm_id), ("design:site_history", site.pk)):
        assert "Slaughter floor" in client.get(reverse(route, args=[pk])).text
    client.post(reverse("design:remove", args=["stream", stream.pk]))
    assert not Stream.objects.exists()


def test_a_retention_time_that_the_flow_contradicts_is_noticed(staff):
    # 240,000 m³ a year is 657.5 m³ a day, so 3,300 m³ holds 5.0 days.
    site = make_abattoir(staff, stream={"m3_per_year": 240_000}, digester_m3=3300, retention_days=35)
    [notice] = Wastewater().notices(latest(site))
    assert "given as 35 days, but its volume holds 5.0 days" in notice.text
    site.retention_days = 4
    services.save_item(staff, site)
    assert not list(Wastewater().notices(latest(site)))


def test_a_site_has_herds_or_streams_and_never_both(staff, client_for):
    site = make_site(staff)
    farm, client = site.farms.get(), client_for(staff)
    assert client.get(reverse("design:add", args=["stream", farm.pk])).status_code == 404
    site.cpa.methodology = III_H
    services.save_cpa(staff, site.cpa)
    assert client.get(reverse("design:add", args=["herd", farm.pk])).status_code == 404
    make_stream(staff, farm)
    [gap] = gaps_in(latest(site), site.cpa.rules)
    assert reverse("design:remove", args=["herd", gap.item.id]) in client.get(site.get_absolute_url()).text
    assert client.get(reverse("design:herd", args=[gap.item.id])).status_code == 200
    assert table_of(site.cpa).problems
    services.remove_item(staff, farm.herds.get())
    assert not table_of(site.cpa).problems


def test_a_new_stream_keeps_out_of_the_columns_of_one_that_ran(staff):
    farm = make_abattoir(staff).farms.get()
    services.remove_item(staff, Stream.objects.get(), date(2026, 1, 1))
    assert [make_stream(staff, farm, name=name).slot for name in "AB"] == [2, 3]
    with pytest.raises(Refusal, match="share their monthly columns"):
        make_stream(staff, farm, name="C")
    assert make_stream(staff, farm, date(2026, 1, 1), name="C").slot == 1
    with pytest.raises(Refusal, match="at most 3"):
        make_stream(staff, farm, name="D")


@pytest.mark.parametrize(
    ("fields", "key", "status"),
    [
        ({}, "wastewater_only", "met"),
        ({"is_mixed": True}, "wastewater_only", "not met"),
        ({"held_without_air": True}, "aerobic_sludge", "not met"),
        ({}, "baseline_lagoon", "needs attestation"),
        ({"baseline_treatment": "septic"}, "baseline_lagoon", "met"),
    ],
)
def test_the_design_answers_the_criteria(staff, fields, key, status):
    site = make_abattoir(staff, stream=fields)
    judged = eligibility.judge_all(eligibility.Facts(latest(site), site.cpa.rules, 2000))
    assert {criterion.key: found for criterion, found, _ in judged}[key] == status


def test_a_new_site_asks_for_its_stream_and_then_gives_its_estimate(staff, client_for):
    client = client_for(staff)
    client.post(reverse("design:add_cpa"), typed.CPA | {"methodology": III_H})
    page = client.post(reverse("design:add", args=["site", CPA.objects.get().pk]), typed.SITE, follow=True)
    [task] = page.context["gaps"]
    assert task.label == "Add a wastewater stream"
    assert "The design is complete" in client.post(task.url, TYPED, follow=True).text


def test_additionality_offers_no_manure_systems(staff):
    form = AlternativesForm(
        {"systems_left_out": "No sewer"}, instance=Assessment(cpa=make_abattoir(staff).cpa)
    )
    assert list(form.fields) == ["systems_left_out"] and form.is_valid() and form.routes() == []

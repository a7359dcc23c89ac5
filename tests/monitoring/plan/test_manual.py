from datetime import date

import pytest
from django.db import IntegrityError, transaction
from django.urls import reverse

from calculations.refusal import Refusal
from cpas.design import services as design
from cpas.design.models import Burner
from monitoring.instruments.models import Instrument
from monitoring.instruments.services import save_instrument
from monitoring.plan.manual.document import manual_document
from monitoring.plan.manual.issuing import make_manual, request_manual
from monitoring.plan.models import Appointment, Manual
from poa.jobs.services import run_pending
from tests.designs import FOR_MANURE, make_cpa, make_farm, make_herd, make_site


def test_a_manual_is_issued_by_a_worker_kept_unchanged_and_read_by_its_operators(
    site, enter, manager, operator, make_user, client_for, pdf_words
):
    with pytest.raises(Refusal, match="responsible manager"):
        request_manual(manager, site.cpa)
    enter(Appointment, role="responsible", person=manager)
    enter(Appointment, role="monitoring", name="Herd clerk", site=site)
    meter = {"make": "Turbine", "serial": "T-77", "accuracy_percent": 1, "permissible_error_percent": 2}
    save_instrument(
        manager,
        Instrument(site=site, measures="outlet_flow", basis="wet", installed_from=date(2024, 1, 1), **meter),
    )
    client, page = client_for(manager), reverse("plan:manual", args=[site.cpa_id])
    client.post(page, {"draft": 1})
    for _ in range(2):
        job = request_manual(manager, site.cpa)
    assert not Manual.objects.exists()
    run_pending()
    issued, draft = Manual.objects.all()
    assert (issued.version, draft.version) == (1, None)
    assert make_manual(**job.arguments) == issued
    assert issued.stored.sha256 in client.get(page).text
    with pytest.raises(IntegrityError), transaction.atomic():
        Manual.objects.update(stored=draft.stored)

    assert not draft.copies.exists()
    address = issued.copies.get().get_absolute_url()
    assert address in client_for(operator).get("/", follow=True).text
    assert client_for(make_user("operator", "stranger")).get(address).status_code == 404
    words = pdf_words(client_for(operator).get(address).getvalue())
    # Ten years from 2024, and two more.
    for expected in (
        "Turbine T-77",
        "Herd clerk",
        "None registered yet",
        "until 31/12/2035",
        "500 to 1,100 °C",
    ):
        assert expected in words


def test_the_manual_follows_the_design(site, farm, staff):
    plain = repr(manual_document(site.cpa, 1))
    assert "AM0073" not in plain and "No gas is sold" in plain
    make_herd(staff, farm, "Pigs", solids="volume", dry_tonnes_per_year=100, svs=0.8)
    design.save_item(staff, Burner(site=site, name="Pipeline", kind="sold", share_percent=0))
    changed = repr(manual_document(site.cpa, 2))
    assert "annex 2 of the CDM methodology AM0073" in changed and "Density of the manure" in changed
    assert "Monthly, and at least 13 other samples a year" in changed
    assert "AMS-III.H" in changed and "This applies at Morula digester" in changed


def test_a_farms_copy_leaves_out_the_other_farms_and_sites(site, farm, staff):
    neighbour = make_farm(staff, site, "Neighbour")
    make_herd(staff, neighbour, "Boars")
    make_site(staff, site.cpa, "Far plant")
    whole, own, next_door = (
        repr(manual_document(site.cpa, 1, one_farm)) for one_farm in (None, farm, neighbour)
    )
    for name in ("Neighbour", "Boars", "Far plant"):
        assert name in whole and name not in own
    assert farm.name in own and farm.name not in next_door
    assert "Boars" in next_door and site.name in next_door


@pytest.mark.parametrize("methodology", FOR_MANURE)
def test_every_methodology_has_a_manual_with_or_without_sites(methodology, programme, staff):
    cpa = make_cpa(staff, methodology=methodology)
    assert "no site yet" in repr(manual_document(cpa, None))
    make_site(
        staff,
        cpa,
        gas_basis="actual",
        herd={"counting": "produced", "produced_per_year": 9, "days_alive": 90},
    )
    text = repr(manual_document(cpa, None))
    assert "Gas pressure (kPa)" in text and "Animals finished" in text

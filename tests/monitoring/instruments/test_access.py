from datetime import date

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from cpas.design import services as design
from poa.jobs.services import run_pending
from tests.designs import (
    make_site,
    record_months,
)
from tests.monitoring.checks.sound_site import (
    calibrate,
    make_instrument,
)

TYPED = {
    "measures": "power_in",
    "make": "Kilowatt 3",
    "serial": "K-1",
    "method": "continuous",
    "installed_from": "2024-01-01",
    "accuracy_percent": "0,5",
    "permissible_error_percent": "5",
    "interval_months": "12",
}


@pytest.fixture
def site(programme, staff):
    return make_site(staff)


def test_only_staff_open_the_register(client_for, staff, operator, verifier, site):
    design.add_operator(staff, site.farms.get(), operator)
    meter = make_instrument(staff, site, "power_in")
    pages = dict.fromkeys(("instrument", "edit", "calibrate", "withdraw"), meter.pk)
    pages |= {"site": site.pk, "add": site.pk, "withdraw_calibration": meter.calibrations.get().pk}
    for name, pk in pages.items():
        url = reverse(f"instruments:{name}", args=[pk])
        assert [client_for(user).get(url).status_code for user in (staff, operator, verifier)] == [
            200,
            403,
            403,
        ]
    with pytest.raises(PermissionDenied):
        calibrate(operator, meter, date(2025, 1, 1))


def test_a_late_calibration_entered_by_hand_shows_raw_beside_corrected(client_for, staff, site):
    client = client_for(staff)
    record_months(staff, site, months=[1], electricity_mwh=100)
    page = client.post(reverse("instruments:add", args=[site.pk]), TYPED).url
    typed = {"on": "2025-01-31", "error_found_percent": "7", "laboratory": "Standards bureau"}
    client.post(f"{page}calibrate/", typed | {"certificate": SimpleUploadedFile("c.pdf", b"%PDF")})
    run_pending()
    text = client.get(page).text
    assert "01/01/2024 to 31/01/2025" in text
    assert '>100</td><td class="number">1.0700</td><td class="number">107<' in text
    assert "<strong>8.1</strong> tCO₂e deducted" in text


def test_another_sites_burner_is_refused(client_for, staff, site):
    burner = make_site(staff, site.cpa, "Other digester").burners.first()
    typed = TYPED | {"measures": "burner_flow", "basis": "wet", "burner": burner.pk}
    assert (
        "burner"
        in client_for(staff).post(reverse("instruments:add", args=[site.pk]), typed).context["form"].errors
    )

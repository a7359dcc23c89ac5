import pytest
from django.urls import reverse

from monitoring.intake.services import import_file
from monitoring.records.models import Record
from tests.designs import make_site
from tests.monitoring.intake.pages import text_of

FILE = b"month,farm,herd,animals\n2025-01,Morula Dairy,Dairy cows,900\n"


@pytest.fixture
def addresses(operator, site, farm):
    upload, record = import_file(operator, "cows.csv", FILE), Record.objects.get()
    routes = {
        "intake:farm_records": [farm.pk],
        "intake:template": [farm.pk],
        "intake:month": [farm.pk, "2025-01"],
        "intake:receipt": [farm.pk, "2025-01"],
        "intake:site_send": [site.pk],
        "intake:upload": [upload.pk],
        "intake:original": [upload.pk],
        "intake:origin": [record.pk, "animals"],
        "records:record": [record.pk],
    }
    return [reverse(name, args=args) for name, args in routes.items()]


def test_a_farms_pages_open_to_its_operator_and_staff_only(
    addresses, staff, site, operator, verifier, make_user, client_for
):
    stranger = make_user("operator", "stranger")
    make_site(staff, site.cpa, "Thamaga digester").farms.get().operators.add(stranger)
    for user, status in ((operator, 200), (staff, 200), (stranger, 404), (verifier, 403), (None, 302)):
        client = client_for(user)
        assert {url: client.get(url).status_code for url in addresses} == dict.fromkeys(addresses, status)
    assert {client_for(stranger).post(url).status_code for url in addresses} == {404}
    assert "cows.csv" not in text_of(client_for(stranger).get(reverse("intake:uploads")))


def test_a_whole_sites_pages_are_for_staff(staff, site, phone, client_for):
    for name, more in (("site_records", []), ("site_template", []), ("site_month", ["2025-01"])):
        url = reverse(f"intake:{name}", args=[site.pk, *more])
        assert (client_for(staff).get(url).status_code, phone.get(url).status_code) == (200, 403)


def test_an_operator_is_not_shown_the_rest_of_a_file_that_staff_sent(staff, site, phone):
    make_site(staff, site.cpa, "Thamaga digester")
    import_file(staff, "all.csv", FILE + b"2025-01,Thamaga Dairy,Dairy cows,1234\n")
    page = text_of(phone.get(reverse("intake:origin", args=[site.records.get().pk, "animals"])))
    assert "900" in page and "Thamaga" not in page

import pytest
from django.db.models import Q
from django.urls import reverse

from calculations.expressions.nodes import Source
from calculations.tools.gas import Meter
from monitoring.intake.services import import_file
from monitoring.results.sources import address_of
from tests.designs import make_site, record_months, result_of
from tests.monitoring.intake.pages import submit, text_of

# The second hour is cold: 100 m³ at 60% is 0.0402 t of methane, of which 90% would have counted.
LOG = b"""time,flow_m3h,methane_percent,flare_temp_c
2025-03-01 01:00,100,60,650
2025-03-01 02:00,100,60,333
2025-03-01 03:00,100,60,650
"""


@pytest.fixture
def log(staff, programme):
    site = make_site(staff)
    import_file(staff, "flare.csv", LOG, site, str(site.burners.get(name="Flare").pk), Meter(normalised_c=20))
    return site.meter_logs.get()


def test_a_sites_logs_open_to_those_who_keep_its_records(
    log, staff, operator, verifier, make_user, client_for
):
    log.site.farms.get().operators.add(operator)
    urls = [
        reverse("meters:site", args=[log.site_id]),
        *(reverse(f"meters:{name}", args=[log.site_id, log.pk]) for name in ("original", "withdraw")),
        *(
            reverse("meters:period", args=[log.site_id, log.point, when])
            for when in ("2024", "2025-03", "2025-03-01")
        ),
    ]
    for user, status in (
        (staff, 200),
        (operator, 200),
        (make_user("operator", "stranger"), 404),
        (verifier, 403),
    ):
        assert [client_for(user).get(url).status_code for url in urls] == [status] * len(urls)
    url = reverse("meters:add_test", args=[log.site_id])
    assert [client_for(user).get(url).status_code for user in (staff, operator)] == [200, 403]


def test_a_verifier_follows_a_result_to_the_hour_even_after_its_log_is_withdrawn(
    log, staff, verifier, client_for, monkeypatch
):
    record_months(staff, log.site, months=[3])
    result, reader, desk = result_of(log.site), client_for(verifier), client_for(staff)
    ref = f"log:{log.site_id}:{log.point}:destroyed_m3:2025-03-01:2025-03-31"
    month = address_of(Source("log", "The meter log", ref), verifier, result)
    original = reverse("meters:result_original", args=[result.pk, log.pk])
    assert [reader.get(url).status_code for url in (month, original)] == [404, 404]
    monkeypatch.setattr("monitoring.results.access._grants", [lambda _: Q(pk=result.pk)])
    submit(desk, desk.get(reverse("meters:withdraw", args=[log.site_id, log.pk])), reason="Wrong file")
    hour = reverse("meters:result_period", args=[result.pk, log.point, "2025-03-01T01"])
    assert hour in reader.get(month).content.decode()
    page = text_of(reader.get(hour))
    assert "0.036 t of methane lost credit" in page and "not above 500 °C" in page and "333" in page
    assert b"".join(reader.get(original).streaming_content) == LOG
    assert "Withdrawn on" in text_of(desk.get(reverse("meters:site", args=[log.site_id])))

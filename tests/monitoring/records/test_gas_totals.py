import pytest

from monitoring.assembly.readings import amount
from tests.designs import make_site, record_months, result_of


@pytest.mark.parametrize(("recorded", "credited"), [(99, 0.9), (70, 0.7), (0, 0)])
def test_a_recorded_flare_efficiency_can_only_lower_the_one_with_evidence(
    staff, programme, recorded, credited
):
    site = make_site(staff)
    record_months(staff, site, months=[1], flare_efficiency_percent=recorded)
    assert amount(result_of(site).case["months"][0]["biogas"]["burnt"][0]["efficiency"]) == credited


@pytest.mark.parametrize(("flared", "status"), [(0, "stopped"), (None, "incomplete"), (5, "incomplete")])
def test_a_plant_with_no_gas_needs_no_methane_reading(staff, programme, flared, status):
    site = make_site(staff, gas_basis="actual")
    stopped = {"operating_days": 0, "produced_m3": 0, "energy_m3": 0, "methane_percent": None}
    record_months(staff, site, months=[1], flared_m3=flared, **stopped)
    assert result_of(site).months[0]["status"] == status

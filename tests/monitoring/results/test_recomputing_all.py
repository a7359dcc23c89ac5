import pytest

from monitoring.results.services import is_current
from poa.jobs.models import Job
from poa.programme.services import save_programme
from tests.designs import make_site, record_months, result_of


def test_one_job_takes_all_a_sites_years_to_a_new_gwp(programme, manager, staff):
    site = make_site(staff)
    for year in (2024, 2025):
        record_months(staff, site, year, months=[1])
    before = [result_of(site, year) for year in (2024, 2025)]
    programme.gwp_rule = next(
        rule for rule, _ in programme._meta.get_field("gwp_rule").choices if rule != programme.gwp_rule
    )
    save_programme(manager, programme, "Another standard")
    assert Job.objects.filter(status="queued", name__startswith="results.").count() == 1
    for old in before:
        new = result_of(site, old.start.year)
        assert new.values["BE"] == pytest.approx(old.values["BE"] * 28 / 21)
        assert is_current(new)

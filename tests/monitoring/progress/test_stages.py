import pytest

from monitoring.progress.stages import progress_of
from tests.designs import make_cpa, make_site, record_months


@pytest.fixture
def cpa(programme, staff):
    return make_cpa(staff)


def done(progress):
    return [stage.name for stage in progress.stages if stage.is_done]


def test_an_empty_cpa_is_led_to_its_first_site(cpa, staff):
    progress = progress_of(cpa, staff)
    assert progress.next_step.label == "Add the digester's site"
    assert done(progress) == []
    assert [stage.name for stage in progress.stages if stage.is_current] == ["Design"]


def test_records_that_come_early_do_not_hide_the_open_criteria(cpa, staff):
    record_months(staff, make_site(staff, cpa), months=[1])
    progress = progress_of(cpa, staff)
    assert done(progress) == ["Design", "First records"]
    assert progress.next_step.label == "Meet the criteria"


def test_the_overview_offers_the_step(cpa, staff, client_for):
    page = client_for(staff).get(cpa.get_absolute_url()).text
    assert f'href="/design/add/site/to/{cpa.pk}/">Add the digester' in page

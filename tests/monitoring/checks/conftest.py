import pytest


@pytest.fixture
def site(programme, staff):
    """The clean control: each test that plants a fault starts from a site with no findings."""
    from tests.monitoring.checks.sound_site import found, sound_site

    site = sound_site(staff)
    assert found(site) == {}
    return site

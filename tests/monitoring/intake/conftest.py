import pytest


@pytest.fixture
def site(staff, programme):
    # Django is not yet set up when pytest loads this file.
    from tests.designs import make_site

    return make_site(staff)


@pytest.fixture
def farm(site, operator):
    farm = site.farms.get()
    farm.operators.add(operator)
    return farm


@pytest.fixture
def phone(farm, operator, client_for):
    return client_for(operator)

import pytest
from django.test import Client

from monitoring.api.tokens.services import make_token
from tests import designs


@pytest.fixture
def site(programme, staff, operator):
    site = designs.make_site(staff)
    site.farms.get().operators.add(operator)
    return site


@pytest.fixture
def farm(site):
    return site.farms.earliest("pk")


@pytest.fixture
def other_site(site, staff):
    return designs.make_site(staff, site.cpa, "Mopane digester", latitude=-21.2)


@pytest.fixture
def api_for():
    def connect(user, **options):
        secret = make_token(user, "Test", **options)[1]
        return Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {secret}"})

    return connect


@pytest.fixture
def logger(api_for, staff, farm):
    """Made by staff, who can themselves reach every farm."""
    return api_for(staff, farm=farm)

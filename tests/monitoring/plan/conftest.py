from datetime import date

import pytest


@pytest.fixture
def site(programme, staff, operator):
    from tests.designs import make_site

    site = make_site(staff)
    site.farms.get().operators.add(operator)
    return site


@pytest.fixture
def farm(site):
    return site.farms.get()


@pytest.fixture
def enter(site, staff):
    from monitoring.plan.services import add_entry

    def add(model, day=date(2025, 3, 1), user=staff, files=(), **fields):
        return add_entry(user, model(**{"cpa": site.cpa, "day": day} | fields), files)

    return add

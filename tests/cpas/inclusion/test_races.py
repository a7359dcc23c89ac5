from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from calculations.refusal import Refusal
from cpas.design.models import CPA
from cpas.inclusion import services
from tests.cpas.inclusion.including import make_eligible
from tests.designs import make_cpa, make_site


@pytest.mark.parallel_writers
def test_two_cpas_with_one_farm_cannot_both_be_included_at_once(transactional_db, programme, manager):
    cpas = [make_eligible(manager, make_site(manager, make_cpa(manager, name)).cpa) for name in "AB"]
    for cpa in cpas:
        services.submit(manager, cpa)
    together = Barrier(2)

    def include(cpa):
        together.wait()
        try:
            return services.include(manager, cpa, cpa.crediting_start).step
        except Refusal:
            return "refused"
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(include, cpas)) == ["included", "refused"]
    assert CPA.objects.filter(status="included").count() == 1

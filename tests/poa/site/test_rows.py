from datetime import UTC, date, datetime

import pytest
from django.db import IntegrityError, transaction
from django.utils import timezone

from monitoring.forfeits.models import Forfeit
from monitoring.results.models import Result, SiteMonth
from poa.pages.fixed_queries import has_rows
from poa.site.rows import insert_rows
from tests.designs import make_site

pytestmark = pytest.mark.storage

AWKWARD = "Mmoloki's “100%” \\x00 %s Š 🐄"


@pytest.fixture
def site(programme, staff):
    return make_site(staff)


def month(site, number, **values):
    row = {"site_id": site.pk, "cpa_id": site.cpa_id, "month": date(2025, number, 1), "status": "complete"}
    return row | {"reductions": 1.0, "estimate": None} | values


def test_every_kind_of_value_comes_back_as_it_was_given(site):
    given = {
        "start": date.min,
        "end": date(2025, 12, 31),
        "explanation": AWKWARD,
        "reductions": 0.1 + 0.2,
        "estimate": -1.2345678901234567e-30,
        "values": {AWKWARD: 1 / 3, "CER": 7},
        "months": [{"notes": [AWKWARD], "estimate": None}],
        "unconfirmed": [],
        "packed_dossier": bytes(range(256)),
        "packed_case": b"",
        "packed_trace": None,
        "created_at": datetime(2026, 1, 2, 23, 4, 5, 678901, UTC),
    }
    insert_rows(Result, [vars(Result(site=site, digest="a", **given))])
    assert Result.objects.values(*given).get() == given


def test_a_clash_is_refused_left_out_or_replaces_the_named_fields(site):
    def stored():
        return list(SiteMonth.objects.order_by("month").values_list("reductions", "estimate"))

    insert_rows(SiteMonth, [])
    insert_rows(SiteMonth, [month(site, 1)])
    again, unique = [month(site, 1, reductions=2, estimate=3), month(site, 2)], ["site_id", "month"]
    with pytest.raises(IntegrityError), transaction.atomic():
        insert_rows(SiteMonth, again)
    insert_rows(SiteMonth, again, unique=unique)
    assert stored() == [(1, None), (1, None)]
    insert_rows(SiteMonth, again, unique=unique, replace=["reductions"])
    assert stored() == [(2, None), (1, None)]


def test_only_a_sites_own_standing_rows_count(site, staff):
    def answers():
        return [has_rows(Forfeit, "site", pk) for pk in (site.pk, site.pk + 1)]

    assert answers() == [False, False]
    Forfeit.objects.create(
        site=site, start=date(2025, 1, 1), end=date(2025, 1, 2), reason="Stolen", entered_by=staff
    )
    assert answers() == [True, False]
    Forfeit.objects.update(withdrawn_at=timezone.now(), withdrawn_by=staff, withdrawn_because="A slip")
    assert answers() == [False, False]

from datetime import date

import pytest

from monitoring.records.lateness import late_farms, missing_months
from tests.designs import herd_of, make_cpa, make_herd, make_site, record_months


@pytest.fixture
def site(staff, programme):
    return make_site(staff, make_cpa(staff, crediting_start=date(2025, 1, 15)))


def test_a_month_is_late_the_day_after_its_ten_days(staff, site):
    record_months(staff, site, months=[1, 2])
    assert late_farms(today=date(2025, 4, 10)) == []
    assert late_farms(today=date(2025, 4, 11)) == [(site.farms.get(), [date(2025, 3, 1)])]


def test_holes_are_found_and_a_new_herd_owes_nothing_from_before_it_came(staff, site):
    record_months(staff, site, months=[1, 3, 4])
    heifers = make_herd(staff, site.farms.get(), "Heifers", holds_from=date(2025, 4, 20), reason="Bought")
    assert missing_months(today=date(2025, 5, 20)) == {
        (site.pk, None): [date(2025, 2, 1)],
        (site.pk, herd_of(site).pk): [date(2025, 2, 1)],
        (site.pk, heifers.pk): [date(2025, 4, 1)],
    }


def test_a_draft_that_has_sent_nothing_is_not_late(site):
    assert late_farms(today=date(2026, 1, 1)) == []

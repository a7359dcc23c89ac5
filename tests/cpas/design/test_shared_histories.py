from datetime import date

from cpas.design.services import history_of, save_items
from cpas.design.shared_histories import shared_histories
from tests.designs import make_site


def test_a_design_is_shared_until_its_log_says_otherwise(programme, staff):
    site = make_site(staff, temperature_c=20)
    first = shared_histories([site.pk])[site.pk]
    assert shared_histories([site.pk])[site.pk] is first
    assert first.changes == history_of(site).changes
    site.temperature_c = 23
    save_items(staff, [site])
    assert shared_histories([site.pk])[site.pk].on(date.max).temperature_c == 23

"""Changes go in through the services, and are read back from the log."""

from datetime import date

import pytest

from calculations.refusal import Refusal
from cpas.design import services
from cpas.design.history import herds_of
from cpas.design.models import CPA, Herd, Route
from cpas.design.signals import design_changed
from tests import designs
from tests.cpas.design import typed

Y2025, Y2026, Y2027 = (date(year, 1, 1) for year in (2025, 2026, 2027))


@pytest.fixture
def site(programme, staff):
    return designs.make_site(staff)


@pytest.fixture
def herd(site):
    return designs.herd_of(site)


@pytest.fixture
def change(staff):
    def save(item, holds_from=None, reason="", **fields):
        for name, value in fields.items():
            setattr(item, name, value)
        return services.save_item(staff, item, holds_from, reason)

    return save


def by_year(herd, read):
    history = services.history_of(herd.design_site)
    return [(item := history.find("herd", herd.pk, day)) and read(item) for day in (Y2025, Y2026, Y2027)]


def measured(value):
    return {"value": value, "source": "Laboratory", "reason": "Measured"}


def test_a_change_holds_from_its_day_and_not_the_day_before(site, herd, change):
    change(herd, Y2026, animals=1200)
    assert by_year(herd, lambda item: item.animals) == [1000, 1200, 1200]
    assert herds_of(services.history_of(site).on(date(2025, 12, 31)))[0].animals == 1000


def test_a_correction_from_the_start_leaves_other_dated_values_alone(herd, change):
    change(herd, Y2027, animals=1200)
    change(herd, weight_kg=300)
    assert by_year(herd, lambda item: (item.animals, item.weight_kg)) == [
        (1000, 300),
        (1000, 300),
        (1200, 300),
    ]


def test_the_change_made_last_wins_from_its_day(herd, change):
    change(herd, Y2027, animals=1200)
    change(herd, Y2026, animals=900)
    assert by_year(herd, lambda item: item.animals) == [1000, 900, 900]


def test_a_name_holds_for_all_time_and_recalculates_every_year(herd, change):
    told = []

    def listen(holds_from, **_):
        told.append(holds_from)

    design_changed.connect(listen)
    change(herd, Y2027, animals=5)
    change(herd, Y2027, name="Milkers")
    assert not change(herd, Y2026, name="Milkers")
    design_changed.disconnect(listen)
    assert by_year(herd, lambda item: item.name) == ["Milkers"] * 3
    assert told == [Y2027, None]


def test_each_override_keeps_its_own_date(staff, herd):
    services.set_override(staff, herd, "b0", measured(0.2), Y2026)
    services.set_override(staff, herd, "vs_kg_per_day", measured(3))
    services.set_override(staff, herd, "b0", None, Y2027)
    solids = "vs_kg_per_day"
    assert by_year(herd, lambda item: sorted(item.overrides)) == [[solids], ["b0", solids], [solids]]


@pytest.mark.parametrize("override", [measured(float("nan")), measured(2), measured(0.2) | {"source": " "}])
def test_an_override_must_be_possible_and_sourced(staff, herd, override):
    with pytest.raises(Refusal):
        services.set_override(staff, herd, "b0", override)
    assert Herd.objects.get().overrides == {}


def test_a_removed_farm_takes_its_herd_from_that_day_and_keeps_its_rows(staff, herd):
    services.remove_item(staff, herd.farm, Y2027)
    assert by_year(herd, lambda item: item.animals) == [1000, 1000, None]
    assert (Herd.objects.count(), Herd.ever.count()) == (0, 1)
    with pytest.raises(Refusal, match="already been removed"):
        services.remove_item(staff, herd.farm)


def test_shares_over_100_on_any_day_are_refused_and_nothing_is_kept(staff, site, herd, change):
    change(herd.routes.get(side="baseline"), Y2027, share_percent=60)
    logged = site.changes.count()
    with pytest.raises(Refusal, match=r"From 01/01/2026: .* 140%"):
        services.save_item(
            staff, Route(herd=herd, side="baseline", share_percent=40, systems=["heap"]), Y2026
        )
    assert (site.changes.count(), herd.routes.count()) == (logged, 2)


def test_a_baseline_has_no_digester(herd, change):
    with pytest.raises(Refusal, match="cannot have a digester"):
        change(herd.routes.get(side="baseline"), systems=["covered_lagoon"])


def test_inclusion_makes_each_change_a_version_and_closing_ends_them(site, herd, change):
    CPA.objects.update(status="included")
    with pytest.raises(Refusal, match="needs a reason and the date"):
        change(herd, Y2026, animals=1100)
    change(herd, Y2026, "New barn", animals=1100)
    last = site.changes.last()
    assert (last.version, last.before, last.after) == (2, {"animals": 1000}, {"animals": 1100})
    assert herds_of(services.history_of(site).as_included().on(Y2027))[0].animals == 1000
    CPA.objects.update(status="closed")
    with pytest.raises(Refusal, match="is closed"):
        change(herd, Y2027, "Too late", animals=1)


def test_inclusion_fixes_the_crediting_period(staff, site):
    CPA.objects.update(status="included")
    cpa = CPA.objects.get()
    cpa.crediting_start = Y2025
    with pytest.raises(Refusal, match="Inclusion fixed"):
        services.save_cpa(staff, cpa)


def test_a_mistyped_year_is_refused(staff, herd, change):
    with pytest.raises(Refusal, match="check the year"):
        change(herd, date(26, 1, 1), animals=1)
    with pytest.raises(Refusal, match="check the year"):
        designs.make_cpa(staff, "CPA-002", crediting_start=date(9999, 1, 1))


@pytest.mark.parametrize(("crediting", "last_year"), [("fixed", 2033), ("renewable", 2044)])
def test_a_change_cannot_be_dated_after_the_last_day_that_could_earn(
    site, herd, staff, client_for, crediting, last_year
):
    CPA.objects.filter(pk=site.cpa_id).update(status="included", crediting=crediting)

    def change(day):
        address = f"/design/herd/{herd.pk}/edit/"
        return typed.resubmit(client_for(staff), address, animals="1200", reason="New barn", holds_from=day)

    assert f"after 31/12/{last_year}" in typed.errors(change(f"{last_year + 1}-01-01"))["holds_from"]
    typed.saved(change(f"{last_year}-12-31"))

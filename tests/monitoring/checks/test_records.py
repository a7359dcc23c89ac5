"""Checks of monthly records, herds, gas and the design. Electricity costs 0.9644 × 1.2 t a MWh."""

from datetime import date

import pytest
from pytest import approx

from cpas.design import services as design
from cpas.design.catalogue import catalogue
from cpas.design.confirmations import confirm_default
from cpas.design.models import Storage
from monitoring.plan.models import Application
from monitoring.results.services import request_results
from poa.programme.services import save_programme
from tests.designs import (
    herd_of,
    result_of,
)
from tests.monitoring.checks.sound_site import (
    ACM0010,
    V18,
    V21,
    T,
    found,
    only,
    put,
    record_soundly,
    redesign,
    sample,
    sound_site,
)

POWER = 0.9644 * 1.2


@pytest.mark.parametrize("methodology", [V18, V21, ACM0010])
def test_a_normally_running_site_has_no_findings(programme, staff, methodology):
    site = sound_site(staff, methodology, expected_export_mwh=60, export_accuracy_percent=1)
    record_soundly(staff, site, range(7, 13))
    record_soundly(staff, site, [1], 2026)
    sample(staff, site, "weight_kg", [270, 275, 280], date(2026, 1, 9), herd=herd_of(site))
    assert found(site) == {}


def test_kilowatt_hours_typed_as_megawatt_hours(staff, site):
    put(staff, site, [2], electricity_mwh=2020, invoiced_mwh=2020)
    finding = only(site, "ranges")
    assert "kWh, it is 2.02 MWh" in finding.detail
    assert finding.tonnes == approx((2020 - 2.02) * POWER)


@pytest.mark.parametrize(
    ("values", "hint"), [({"methane_percent": 0.6}, "it is 60 %"), ({"gas_temp_c": 95}, "°F, it is 35 °C")]
)
def test_other_slips_of_the_unit(staff, site, values, hint):
    put(staff, site, [2], **values)
    assert hint in only(site, "ranges").detail


def test_a_run_of_stuck_months_is_one_finding(staff, site):
    put(staff, site, [2, 3], flared_m3=1025)
    assert found(site) == {}
    put(staff, site, [4, 5], flared_m3=1025)
    assert "in each of 4 months" in only(site, "stuck_readings").detail


def test_an_outlet_flow_copied_from_another_meter(staff, site):
    for month in (2, 3):
        put(staff, site, [month], produced_m3=7000 + month, energy_m3=7000 + month, flared_m3=0)
    assert len(only(site, "copied_series").cases) == 2


def test_the_meter_against_the_invoice(staff, site):
    put(staff, site, [3], invoiced_mwh=3.03)
    assert only(site, "invoice").tonnes == approx(POWER)


def test_exports_against_receipts(programme, staff):
    site = sound_site(staff, ACM0010, expected_export_mwh=60, export_accuracy_percent=1)
    put(staff, site, [1], export_receipt_mwh=4.1)
    put(staff, site, [2], export_receipt_mwh=None)
    assert only(site, "export_receipts").tonnes == approx((1 + 5.2) * 0.99 * 0.9644)


def test_a_hole_in_the_months(staff, site):
    record_soundly(staff, site, [9])
    finding = only(site, "missing_months")
    assert (finding.start, finding.end) == (date(2025, 7, 1), date(2025, 8, 31))
    assert finding.tonnes > 0


@pytest.mark.parametrize(
    "values", [{"operating_days": 0}, {"produced_m3": 0, "flared_m3": 0, "energy_m3": 0}]
)
def test_plant_off_and_meter_off_are_kept_apart(staff, site, values):
    put(staff, site, [3], **values)
    only(site, "stopped_or_unread")
    put(staff, site, [3], operating_days=0, produced_m3=0, flared_m3=0, energy_m3=0)
    assert found(site) == {}


def test_more_gas_used_than_collected(staff, site):
    put(staff, site, [3], produced_m3=6000)
    assert "7,200 m³ was used, but only 6,000" in only(site, "used_above_produced").detail


def test_gas_that_reaches_no_burner(staff, site):
    put(staff, site, [3], energy_m3=4000)
    assert "2,270 of the 7,300" in only(site, "gas_unaccounted").detail


def test_cubic_feet_taken_for_cubic_metres_is_impossible_gas(staff, site):
    put(staff, site, [3], produced_m3=7300 * 35, flared_m3=1030 * 35, energy_m3=6170 * 35)
    # 1,000 head × 1.9 kg × 0.13 m³ × 31 days.
    assert "about 7,657 m³" in only(site, "impossible_gas").detail


@pytest.mark.parametrize("methane", [38, 49])
def test_air_in_the_gas_line(staff, site, methane):
    put(staff, site, [3], methane_percent=methane)
    assert only(site, "air_in_gas").when == "Mar 2025"


def test_expected_gas_against_the_engines_capacity(staff, site):
    # Expected: 247 m³ × 0.7 / 0.6 × 90% / 24 = 10.8 m³/h. Recorded: at most 6,080 m³ / 672 h = 9.05.
    engine = site.burners.get(kind="engine")
    redesign(staff, engine, capacity_m3h=11)
    assert found(site) == {}
    redesign(staff, engine, capacity_m3h=10)
    assert "10.8 m³/h" in only(site, "expected_gas").detail
    redesign(staff, engine, capacity_m3h=9)
    assert found(site)["above_capacity"][0].when == "Feb 2025"


def test_herd_records_are_reconciled_with_sales(staff, site):
    put(staff, site, [3], herd_of(site), sold=320)
    finding = only(site, "herd_balance")
    assert "Apr 2025: 1,000 animals are recorded, but those that came and went leave 700" in finding.detail
    put(staff, site, [3], herd_of(site), animals=850)
    put(staff, site, [4, 5, 6], herd_of(site), animals=700)
    assert found(site) == {}


def test_herd_records_are_reconciled_with_feed(staff, site):
    put(staff, site, [4], herd_of(site), feed_tonnes=15)
    assert "0.50 kg a day" in only(site, "feed").detail


def test_a_herd_with_neither_sales_nor_feed(staff, site):
    put(staff, site, range(1, 7), herd_of(site), sold=None, feed_tonnes=None)
    only(site, "not_cross_checked")


def test_fattening_stock_alive_for_365_days(staff, site):
    put(staff, site, [1], herd_of(site), days_alive=365)
    assert found(site) == {}
    redesign(staff, herd_of(site), animal="other_cattle")
    assert "days_alive" in found(site)


def test_more_finished_than_sold(staff, site):
    put(staff, site, [1], herd_of(site), animals_produced=20)
    assert found(site) == {}
    put(staff, site, [2], herd_of(site), animals_produced=60)
    only(site, "finished_above_sold")


def test_a_jump_in_weight_across_the_new_year(staff, site):
    record_soundly(staff, site, [12], 2024)
    put(staff, site, [12], herd_of(site), 2024, weight_kg=200)
    assert "Jan 2025: it went from 200 to 275 kg" in found(site)["large_changes"][0].detail
    put(staff, site, [12], herd_of(site), 2024, weight_kg=270)
    assert "large_changes" not in found(site)


def test_storage_beyond_45_days_and_its_waiver(programme, manager, staff, site):
    herd = herd_of(site)
    store = Storage(herd=herd, system="dry_lot", share_percent=50, interval_days=10, dry_matter_percent=25)
    design.save_item(staff, store)
    put(staff, site, range(1, 7), herd, storage_percent=50, storage_days=45, dry_matter_percent=25)
    assert "long_storage" not in found(site)
    put(staff, site, [2], herd, storage_days=46)
    assert "long_storage" in found(site)
    programme.waive_storage_limit = True
    save_programme(manager, programme, "Test")
    assert "long_storage" not in found(site)
    put(staff, site, [2], herd, dry_matter_percent=20)
    assert "long_storage" in found(site)


def test_design_values_used_where_nothing_was_recorded(staff, site):
    put(staff, site, [2, 3], herd_of(site), manure_percent=None)
    assert "blank in 2 months" in only(site, "design_values").detail


def test_an_unconfirmed_default_clears_when_confirmed(staff, site):
    redesign(staff, herd_of(site), animal="market_swine")
    assert "Table 10A-7" in found(site)["unconfirmed_defaults"][0].detail
    for key in result_of(site).unconfirmed:
        confirm_default(staff, key, catalogue()[key].value, "The printed table")
    assert "unconfirmed_defaults" not in found(site)


def test_flare_efficiency_without_evidence(staff, site):
    redesign(staff, site.burners.get(name="Flare"), evidence=None)
    methane = (1010 + 1030 + 1050) * 0.61 + (1020 + 1040 + 1060) * 0.6
    assert only(site, "burner_evidence").tonnes == approx(T * methane * 0.9)


def test_every_site_needs_an_equipment_list(staff, site):
    design.remove_item(staff, site.equipment.get())
    only(site, "equipment_list")


def test_batches_that_nobody_entered_understate_leakage(programme, staff):
    site = sound_site(staff, ACM0010, land_measured=True)
    batch = {"cpa": site.cpa, "site": site, "day": date(2025, 3, 1), "land": "Field", "method": "Tanker"}
    # The herd excretes 1,000 × 0.275 t × 0.6 kg a day × 181 days, which is 29.9 t of nitrogen.
    for kg, expected in ((2e5, {"residue_nitrogen"}), (5.8e6, set())):
        Application.objects.create(**batch, aerobic=True, kg=kg, nitrogen_percent=0.5, entered_by=staff)
        request_results(site)
        assert found(site).keys() == expected


def test_a_year_colder_than_the_design(staff, site):
    record_soundly(staff, site, range(7, 13))
    put(staff, site, range(1, 13), ambient_temp_c=18.5)
    assert "The records give 18.5 °C, and the design 21 °C." in str(
        found(site)["colder_than_designed"][0].cases
    )

"""Ways in which records or a design could earn a tonne that was not saved. 21 × 0.00067 = 0.01407."""

from datetime import date

import pytest
from pytest import approx

from cpas.design import services as design
from cpas.design.gaps import gaps_in
from cpas.design.models import Burner
from monitoring.intake.services import import_file
from monitoring.records.services import Submission, save_records
from tests.designs import (
    herd_of,
    make_cpa,
    make_evidence,
    make_farm,
    make_herd,
    make_site,
    record_months,
    result_of,
)

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("programme")]

T = 0.01407
DAILY_POTENTIAL = 1000 * 1.9 * 0.13
AMS, ACM = "AMS-III.D v18", "ACM0010 v04"


def site_under(methodology, staff, **fields):
    return make_site(staff, make_cpa(staff, methodology=methodology), **fields)


def gaps_of(site):
    return " ".join(gap.text for gap in gaps_in(design.history_of(site).on(date.max), site.cpa.rules))


@pytest.mark.parametrize(
    ("methodology", "term", "methane"), [(AMS, "MD", 19_800 * 0.6), (ACM, "MC", 20_000 * 0.59)]
)
def test_gas_from_offal_does_not_raise_the_metered_limit(staff, methodology, term, methane):
    site = site_under(methodology, staff)
    make_herd(staff, make_farm(staff, site, "Abattoir", waste="offal"), animals=3000)
    record_months(staff, site, months=[1])
    assert result_of(site).values[term] == approx(T * methane / 4)


def test_the_gas_of_a_herd_without_a_record_still_leaks_and_escapes_the_flare(staff):
    leakage = next(iter(make_cpa(staff, "CPA-002").rules.leak_fractions))
    site = make_site(staff, leakage=leakage)
    record_months(staff, site, months=[1])
    make_herd(staff, herd_of(site).farm, "Heaped", baseline=["heap"], animals=3000)
    values = result_of(site).values
    assert values["PE_PL"] == approx(T * 0.05 * 20_000 * 0.6)
    assert values["PE_flare"] == approx(T * 0.1 * 2_000 * 0.6)


def test_a_recorded_wait_emits_although_the_design_has_no_store(staff):
    site = make_site(staff)
    record_months(staff, site, months=[1], herd={"storage_days": 2, "storage_percent": 50})
    result = result_of(site)
    # Slurry at 21 °C has an MCF of 0.46. Two days: (1 − e^−0.069) + 0 = 0.066673.
    assert result.values["PE_storage"] == approx(T * DAILY_POTENTIAL * 0.5 * 0.46 * 31 / 2 * 0.066673, 1e-4)
    assert "store that the design lacks" in result.months[0]["notes"][0]


def test_a_pit_ahead_of_the_digester_cannot_cut_the_leakage_and_emit_nothing(staff):
    site = make_site(staff)
    route = herd_of(site).routes.get(side="project")
    route.systems = ["pit_long", "covered_lagoon"]
    design.save_item(staff, route)
    assert "add a store" in gaps_of(site)


def test_full_capacity_is_never_no_power_at_all(staff):
    assert "rated power" in gaps_of(make_site(staff, rated_kw=0))


# Slurry without a crust: 0.35 at 18 °C, 0.46 at 21 °C, 0.65 at 25 °C.
@pytest.mark.parametrize(
    ("methodology", "recorded_c", "months", "mcf"),
    [
        (ACM, 25, 12, 0.65),
        (ACM, 25, 11, 0.46),
        (ACM, 18, 11, 0.35),
        (ACM, 18, 8, 0.46),
        (AMS, 25, 12, 0.46),
        (AMS, 18, 12, 0.35),
    ],
)
def test_recorded_air_temperatures_choose_the_mcf(staff, methodology, recorded_c, months, mcf):
    site = site_under(methodology, staff, herd={"baseline": ["slurry"]})
    record_months(staff, site, months=range(1, months + 1), ambient_temp_c=recorded_c)
    january = result_of(site).months[0]["terms"]
    assert (january.get("BE_CH4") or january["BE"]) == approx(T * 0.94 * mcf * DAILY_POTENTIAL * 31)


@pytest.mark.parametrize(("bought", "sold"), [(1.3, 0.9644), (0.5, 0.5)])
def test_a_cautious_factor_for_power_bought_is_not_paid_for_exports(staff, bought, sold):
    site = site_under(ACM, staff, expected_export_mwh=300, export_accuracy_percent=2)
    design.set_override(staff, site, "tco2_per_mwh", {"value": bought, "source": "Tool", "reason": "Chosen"})
    record_months(staff, site, months=[1], exported_mwh=25)
    assert result_of(site).values["BE_energy"] == approx(25 * 0.98 * sold)


def test_a_stopped_plant_displaces_no_baseline_power(staff):
    years = {"baseline_mwh_1": 300, "baseline_mwh_2": 365, "baseline_mwh_3": 430}
    site = site_under(ACM, staff, export_accuracy_percent=2, **years)
    record_months(staff, site, months=[1])
    record_months(staff, site, months=[2], operating_days=0, produced_m3=0, flared_m3=0, energy_m3=0)
    assert result_of(site).values["BE_energy"] == approx(31 * 0.98 * 0.8)


def test_a_digester_that_starts_in_mid_month_keeps_all_its_gas_and_earns_only_its_days(staff):
    site = make_site(staff, starts_on=date(2025, 1, 22))
    record_months(staff, site, months=[1], operating_days=10)
    values = result_of(site).values
    assert values["BE"] == approx(T * 0.94 * 0.78 * DAILY_POTENTIAL * 10)
    assert values["MD"] == approx(T * 0.6 * 19_800)


def test_a_herd_earns_only_from_the_day_it_joins_to_the_day_it_leaves(staff):
    site = make_site(staff)
    record_months(staff, site, months=[1])
    herd = make_herd(staff, herd_of(site).farm, "Visitors", holds_from=date(2025, 1, 11))
    save_records(staff, [Submission(site, herd, date(2025, 1, 1), {"animals": 500})])
    design.remove_item(staff, herd, date(2025, 1, 21))
    assert result_of(site).values["BE"] == approx(T * 0.94 * 0.78 * DAILY_POTENTIAL * (31 + 10 / 2))


def test_a_flare_changed_in_mid_month_earns_each_efficiency_for_its_days(staff):
    site = make_site(staff)
    flare = Burner.objects.get(kind="enclosed")
    flare.efficiency_percent = 50
    design.save_item(staff, flare, date(2025, 1, 11))
    record_months(staff, site, months=[1])
    assert result_of(site).values["PE_flare"] == approx(T * 0.6 * 2_000 * (0.1 * 10 + 0.5 * 21) / 31)


def test_three_meters_serve_only_with_evidence_that_the_pipeline_is_tight(staff):
    site = site_under(ACM, staff, produced_metered=False)
    assert "meter at the digester's outlet" in gaps_of(site)
    site.evidence = make_evidence(staff, site.cpa, "pressure-test.pdf")
    design.save_item(staff, site)
    record_months(staff, site, months=[1], produced_m3=None, energy_m3=15_000)
    values = result_of(site).values
    assert (values["MC"], values["PE_PL"]) == (approx(T * 17_000 * 0.59), 0)


def test_daily_stock_is_shown_as_equation_5b(staff):
    site = site_under(ACM, staff)
    record_months(staff, site, months=[2], herd={"animals": None})
    days = "".join(f"2025-02-{day:02},Morula Dairy,Dairy cows,{900 + day}\n" for day in range(1, 29))
    import_file(staff, "stock.csv", f"date,farm,herd,animals\n{days}".encode())
    [stock] = [line for line in result_of(site).trace.equations if line.term.equation == "5.b"]
    assert stock.value == approx(914.5)

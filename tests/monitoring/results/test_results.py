"""From records to results. Tonnes of CO₂e per m³ of methane: 21 × 0.00067 = 0.01407."""

from datetime import date

import pytest
from pytest import approx

from cpas.design import services as design
from cpas.design.calendar import Span
from cpas.design.models import Burner, Fuel, Storage
from monitoring.records.services import Submission, save_records
from monitoring.results import services
from monitoring.results.models import SiteMonth, SiteYear
from poa.jobs.services import pending, run_pending
from tests.designs import herd_of, make_cpa, make_herd, make_site, record_months, result_of

pytestmark = pytest.mark.django_db

T = 0.01407
DAILY_POTENTIAL = 1000 * 1.9 * 0.13
POWER = 0.9644 * 1.2


@pytest.fixture
def site(programme, staff):
    return make_site(staff)


def test_a_year_of_records_gives_the_hand_calculation(staff, site):
    record_months(staff, site)
    result = result_of(site)
    baseline, leaked = T * 0.94 * 0.78 * DAILY_POTENTIAL * 365, T * 0.1 * DAILY_POTENTIAL * 365
    unburnt, power = T * 24_000 * 0.6 * 0.1, 24 * POWER
    assert result.values["BE"] == approx(baseline)
    assert result.values["MD"] == approx(T * 0.6 * (216_000 + 24_000 * 0.9))
    assert result.reductions == approx(baseline - leaked - unburnt - power)
    assert result.limit == "baseline"
    assert sum(row.reductions for row in SiteMonth.objects.all()) == approx(result.reductions)


def test_the_minimum_is_taken_on_totals_not_month_by_month(staff, site):
    record_months(staff, site, months=[1], produced_m3=0, flared_m3=0, energy_m3=0)
    record_months(staff, site, months=[2], produced_m3=90_000, flared_m3=0, energy_m3=90_000)
    assert result_of(site).reductions == approx(T * (0.94 * 0.78 - 0.1) * DAILY_POTENTIAL * 59 - 4 * POWER)


def test_each_months_animals_meet_that_months_weight(programme, staff):
    site = make_site(staff, herd={"solids": "weight"})
    record_months(staff, site, months=[1], herd={"animals": 100, "weight_kg": 550})
    record_months(staff, site, months=[2], herd={"animals": 900, "weight_kg": 275})
    assert result_of(site).values["BE"] == approx(T * 0.94 * 0.78 * 0.13 * 1.9 * (100 * 2 * 31 + 900 * 28))


def test_a_missing_month_earns_nothing_and_bears_full_capacity(staff, site):
    record_months(staff, site, months=[1, 3])
    result = result_of(site)
    assert [month["status"] for month in result.months] == ["complete", "missing", "complete"]
    assert result.values["BE"] == approx(T * 0.94 * 0.78 * DAILY_POTENTIAL * 62)
    assert result.values["MD"] == approx(T * 0.6 * 2 * (18_000 + 1_800))
    assert result.values["PE_power"] == approx((4 + 0.010 * 24 * 28 * 1.1) * POWER)
    assert result.values["PE_PL"] == approx(T * 0.1 * DAILY_POTENTIAL * 90)


def test_a_blank_is_not_zero(staff, site):
    record_months(staff, site, months=[1], flared_m3=None)
    result = result_of(site)
    assert result.values["BE"] == 0
    assert "Gas to the flare" in result.months[0]["notes"][0]


def test_a_missing_fuel_reading_is_taken_at_full_capacity(staff, site):
    design.save_item(staff, Fuel(site=site, fuel="diesel", per_year=1200, most_per_month=500))
    record_months(staff, site, months=[1])
    assert result_of(site).values["PE_power"] == approx(2 * POWER + 500 * 0.84e-3 * 43.3 * 74.8e-3)


def test_a_fuel_that_the_design_lacks_still_counts(staff, site):
    record_months(staff, site, months=[1], diesel_litres=1000)
    assert result_of(site).values["PE_power"] == approx(2 * POWER + 0.84 * 43.3 * 74.8e-3)


def test_a_flare_without_evidence_destroys_nothing(staff, site):
    flare = Burner.objects.get(kind="enclosed")
    flare.evidence = None
    design.save_item(staff, flare)
    record_months(staff, site, months=[1], flare_efficiency_percent=90)
    assert result_of(site).values["MD"] == approx(T * 0.6 * 18_000)


def test_gas_for_energy_that_is_not_metered_apart_gets_the_flares_efficiency(programme, staff):
    site = make_site(staff, energy_metered_apart=False)
    record_months(staff, site, months=[1])
    assert result_of(site).values["MD"] == approx(T * 0.6 * 20_000 * 0.9)


def test_actual_volumes_are_brought_to_reference_conditions(programme, staff):
    site = make_site(staff, gas_basis="actual", atmospheric_kpa=90)
    record_months(staff, site, months=[1], gas_temp_c=30, pressure_kpa=2)
    assert result_of(site).values["MD"] == approx(T * 0.6 * 19_800 * 92 / 101.325 * 293.15 / 303.15)


def test_the_baseline_shrinks_with_the_monitored_share(staff, site):
    record_months(staff, site, months=[1], herd={"manure_percent": 40})
    assert result_of(site).values["BE"] == approx(0.4 * T * 0.94 * 0.78 * DAILY_POTENTIAL * 31)


def test_the_recorded_storage_interval_replaces_the_designed_one(staff, site):
    store = Storage(
        herd=herd_of(site), system="slurry", share_percent=100, interval_days=1, dry_matter_percent=10
    )
    design.save_item(staff, store)
    record_months(staff, site, months=[1], herd={"storage_days": 2})
    # Two days: (1 − e^−0.069) + 0 = 0.066673.
    assert result_of(site).values["PE_storage"] == approx(
        T * DAILY_POTENTIAL * 0.46 * 31 / 2 * 0.066673, rel=1e-4
    )


def test_the_gas_of_a_herd_without_a_record_is_left_out(staff, site):
    record_months(staff, site, months=[1])
    make_herd(staff, herd_of(site).farm, "Dry cows", animals=3000)
    result = result_of(site)
    assert result.values["BE"] == approx(T * 0.94 * 0.78 * DAILY_POTENTIAL * 31)
    assert result.values["MD"] == approx(T * 0.6 * 19_800 / 4)


def test_a_change_of_design_holds_only_from_its_day(staff, site):
    record_months(staff, site, year=2024)
    record_months(staff, site, year=2025)
    before = result_of(site, 2024)
    override = {"value": 0.26, "source": "National study", "reason": "Measured here"}
    design.set_override(staff, herd_of(site), "b0", override, holds_from=date(2025, 7, 16))
    assert [job.key for job in pending()] == [f"{site.pk}:2025"]
    assert result_of(site, 2024) == before
    assert services.is_current(before)
    assert result_of(site).values["BE"] == approx(T * 0.94 * 0.78 * DAILY_POTENTIAL * (196 + 2 * 169))


def test_any_stretch_takes_its_days_of_each_month(staff, site):
    record_months(staff, site)
    result = services.result_for(site, Span(date(2025, 1, 22), date(2025, 2, 14)))
    assert result.values["BE"] == approx(T * 0.94 * 0.78 * DAILY_POTENTIAL * 24)
    assert result.values["MD"] == approx(T * 0.6 * 19_800 * (10 / 31 + 14 / 28))


def test_a_slow_job_does_not_overwrite_a_newer_result(staff, site, monkeypatch):
    record_months(staff, site, months=[1])
    assemble = services.assemble

    def overtaken(dossier):
        monkeypatch.setattr(services, "assemble", assemble)
        save_records(staff, [Submission(site, herd_of(site), date(2025, 1, 1), {"animals": 500})], "Recount")
        services.recompute(site.pk, 2025)
        return assemble(dossier)

    monkeypatch.setattr(services, "assemble", overtaken)
    services.recompute(site.pk, 2025)
    assert SiteYear.objects.get().result.values["BE"] == approx(T * 0.94 * 0.78 * DAILY_POTENTIAL * 31 / 2)


def test_an_incomplete_design_is_explained(staff, site):
    record_months(staff, site, months=[1])
    design.remove_item(staff, herd_of(site).routes.get(side="baseline"))
    run_pending()
    row = SiteYear.objects.get()
    assert row.result is None
    assert "where its manure went" in row.problem
    assert not SiteMonth.objects.exists()


def test_records_outside_the_crediting_period_earn_nothing(staff, site):
    record_months(staff, site, year=2023)
    run_pending()
    assert "01/01/2024 to 31/12/2033" in SiteYear.objects.get().problem


def test_acm0010_deducts_the_accuracy_of_the_methane_content(programme, staff):
    site = make_site(staff, make_cpa(staff, methodology="ACM0010 v04"))
    record_months(staff, site, months=[1])
    result = result_of(site)
    assert result.values["MC"] == approx(T * 20_000 * 0.59)
    # 0.6 kg N a day per 1,000 kg of cow; a lagoon volatilises 35% of it, and 1% of that becomes N₂O.
    assert result.values["BE_N2O"] == approx(310 * 44 / 28 / 1000 * 0.6 * 275 * 31 * 0.35 * 0.01)


def test_a_kept_trace_outlives_the_engine(staff, site, monkeypatch):
    record_months(staff, site, months=[1])
    result = result_of(site)
    services.keep_trace(result)
    monkeypatch.setattr("monitoring.results.models.ENGINE_VERSION", "later")
    assert type(result).objects.get().trace.results["ER"].value == result.reductions

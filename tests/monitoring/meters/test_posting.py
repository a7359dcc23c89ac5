"""What a logger's batches do to a site. By hand: 100 m³/h at 60% is 60 m³ of methane an hour."""

import json
from datetime import date, datetime, timedelta

import pytest
from django.db import IntegrityError, transaction

from calculations.refusal import Refusal
from calculations.tools.gas import AT_REFERENCE, Meter
from cpas.design.calendar import whole_month
from monitoring.assembly.readings import amount
from monitoring.checks.models import Finding
from monitoring.files.mapping import Mapping
from monitoring.files.originals import as_posted, grid_of
from monitoring.logs.reading import log_in
from monitoring.meters import bundles, passing_results, services
from monitoring.meters.gathering import reduction_for
from monitoring.meters.models import MeterLog, ReducedWindow
from monitoring.meters.preparing import prepare
from monitoring.meters.replay import replay
from monitoring.results.gathering import gather
from monitoring.results.services import keep_trace
from poa.evidence.models import StoredFile
from poa.evidence.services import store
from poa.jobs.services import run_pending
from tests.cpas.standards.entering import enter
from tests.designs import record_months, result_of

MAY = datetime(2025, 5, 1)
SPAN = whole_month(MAY.date())
HOT = {"flow_m3h": 100, "methane_percent": 60, "flare_temp_c": 650}


def rows(hours, values=HOT):
    return [{"time": MAY + timedelta(hours=n + 1)} | values for n in hours]


def counted(hours):
    return [
        row | {"total_m3": 5000 + 100 * n}
        for n, row in zip(hours, rows(hours, {"flare_temp_c": 650}), strict=True)
    ]


@pytest.fixture
def post(staff, site, flare):
    return lambda readings, meter=AT_REFERENCE, **more: services.receive_readings(
        staff, site, str(flare.pk), readings, meter, 3600, **more
    )


def sent(site, span=SPAN):
    days = reduction_for(site, span).days
    return round(sum(gas.sent_m3 for day in days for gas in day.points.values()), 6)


def replayed(dossier):
    return replay(dossier, lambda sha256: StoredFile.objects.get(sha256=sha256).read()).days


def test_hourly_batches_are_bundled_and_a_withdrawn_one_leaves_its_bundle(staff, site, post):
    logs = [post([reading]).added.log for reading in counted(range(18))]
    before = gather(site, SPAN)
    assert [file.batches for file in before.log_files] == [8, 8, 1, 1]
    assert sent(site) == 1700
    services.withdraw_log(staff, logs[3], "A trial")
    services.withdraw_log(staff, logs[15], "A trial")
    after = gather(site, SPAN)
    assert [file.batches for file in after.log_files] == [7, 7, 1, 1]
    assert sent(site) == 1300
    assert (replayed(before), replayed(after)) == (before.logs, after.logs)


def test_a_bundle_is_joined_before_the_lock_and_again_if_a_batch_came_between(
    staff, site, flare, post, monkeypatch
):
    def read_ahead(hour):
        return services.read_batch(staff, site, str(flare.pk), rows([hour]), AT_REFERENCE, 3600, False)

    for hour in range(7):
        post(rows([hour]))
    first, overtaken = read_ahead(7), read_ahead(743)
    with monkeypatch.context() as locked:
        locked.setattr(bundles, "read_parquet", lambda part: pytest.fail("A file was read under the lock."))
        first()
    overtaken()
    dossier = gather(site, SPAN)
    # Nine hours of 100 m³, at 60% methane.
    assert ([file.batches for file in dossier.log_files], sent(site)) == ([9], 540)
    assert replayed(dossier) == dossier.logs


def test_a_month_is_one_bundle_once_it_is_over(site, post):
    for hours in (range(740, 742), [742], [743]):
        post(rows(hours))
    assert [file.batches for file in gather(site, SPAN).log_files] == [3]


def test_a_file_of_other_days_joins_a_result_only_if_it_closes_a_step(site, post):
    april = post(counted(range(-5, 0))).added.log
    may = post(counted(range(5))).added.log
    assert [file.id for file in gather(site, SPAN).log_files] == [april.pk, may.pk]
    assert [file.id for file in gather(site, whole_month(date(2025, 4, 1))).log_files] == [april.pk]
    assert sent(site) == 500


@pytest.mark.parametrize(("recorded", "last_day"), [(58.9, 2400 * 0.589), (None, 0)])
def test_days_with_methane_readings_keep_them(staff, site, post, recorded, last_day):
    record_months(staff, site, months=[5], methane_percent=recorded, produced_m3=0, energy_m3=0)
    post(rows(range(720), HOT | {"methane_percent": 40}))
    post(rows(range(720, 744), {"flow_m3h": 100, "flare_temp_c": 650}))
    month = next(month for month in result_of(site).case["months"] if month["name"] == "May 2025")
    flare = month["biogas"]["burnt"][0]
    assert amount(flare["methane_m3"]) == pytest.approx(720 * 40 + last_day)
    assert amount(flare["destroyed_m3"]) == pytest.approx((720 * 40 + last_day) * 0.9)
    assert amount(month["days"]) == (31 if recorded else 30)


def test_trial_readings_say_what_they_cost_and_stay_withdrawn(staff, site, post):
    record_months(staff, site, months=[5])
    before = result_of(site).reductions
    (log, _), warnings = post(rows(range(3)))
    after = result_of(site).reductions
    assert "covers only 3.0 of its 744 hours" in warnings[0]
    assert f"costs {before - after:,.1f}" in warnings[1]
    assert Finding.objects.get(check_key="displaced_total").tonnes == pytest.approx(before - after)
    services.withdraw_log(staff, log, "A trial")
    again = post(rows(range(3)), meter=None)
    assert again.added == (log, False)
    assert "withdrawn" in again.warnings[0]
    assert post(rows(range(1, 4))).added.log.rows == 1
    assert result_of(site).reductions == before


def test_a_corrected_description_is_refused_until_the_old_one_is_withdrawn(staff, site, post):
    log = post(rows(range(24))).added.log
    with pytest.raises(Refusal, match="another description"):
        post(rows(range(24)), Meter(normalised_c=0))
    services.withdraw_log(staff, log, "It corrects to 0 °C")
    assert post(rows(range(24)), Meter(normalised_c=0)).added.is_new
    assert sent(site) == pytest.approx(1440 * 293.15 / 273.15)


def test_a_counter_posted_as_amounts_earns_nothing_until_its_sender_insists(site, post):
    readings = [{"volume_m3": row.pop("total_m3") / 100} | row for row in counted(range(16))]
    with pytest.raises(Refusal, match="only rise"):
        post(readings)
    logs = [post(readings[first : first + 4]).added.log for first in range(0, 16, 4)]
    assert sent(site) == 0
    assert "only rise" in reduction_for(site, SPAN).notes[0]
    for log in logs:
        services.withdraw_log(log.entered_by, log, "Sent again")
    post([row | {"flare_temp_c": 651} for row in readings], are_amounts=True)
    assert sent(site) == sum(range(50, 66))


def test_flow_beyond_the_flares_capacity_is_unrecorded(site, post):
    warnings = post(rows(range(24), HOT | {"flow_m3h": 48_000})).warnings
    assert "that the device can take" in warnings[0]
    assert sent(site) == 0


def test_a_log_of_the_first_edition_stays_as_it_was_until_it_is_sent_again(staff, site, flare, post):
    # 65535 was then counted as gas.
    readings = rows(range(23)) + rows([23], HOT | {"flow_m3h": 65535})
    data, mapping = as_posted(readings), Mapping(dates="ymd", interval_seconds=3600, edition=1)
    prepared = prepare(site, str(flare.pk), log_in(grid_of(data, "f", mapping), mapping), AT_REFERENCE, "f")
    services.add_log(staff, site, store(data), "f", prepared)
    post(rows(range(24, 48)))
    dossier = gather(site, SPAN)
    assert sent(site) == pytest.approx(47 * 60 + 65535 * 0.6)
    assert replayed(dossier) == dossier.logs
    assert post(json.loads(data)["readings"]).added.is_new
    assert (sent(site), MeterLog.objects.count()) == (47 * 60, 2)


def test_results_that_a_logger_outgrew_are_dropped_unless_a_report_used_them(staff, site, post, monkeypatch):
    monkeypatch.setattr(passing_results, "KEPT", 2)
    record_months(staff, site, months=[5])
    results = [result_of(site)]
    for hour in range(5):
        post(rows(range(3 * hour, 3 * hour + 3)))
        results.append(result_of(site))
        if hour == 1:
            keep_trace(results[-1])
    assert list(site.results.order_by("pk")) == [results[n] for n in (0, 2, 4, 5)]
    assert ReducedWindow.objects.count() <= 4
    for kept in (results[0], results[2]):
        with pytest.raises(IntegrityError), transaction.atomic():
            kept.delete()


def test_the_result_before_a_change_of_rules_is_not_dropped_as_outgrown(staff, site, post, monkeypatch):
    monkeypatch.setattr(passing_results, "KEPT", 1)
    enter(staff, site.cpa, date(2025, 6, 1), gwp_rule="by_date")
    record_months(staff, site, months=[5, 6])
    for first_hour in (0, 40 * 24, 40 * 24 + 3):
        post(rows(range(first_hour, first_hour + 3)))
        run_pending()
    assert [(row.is_waiting, row.result is not None) for row in site.years.all()] == [(False, True)] * 2

"""Faults on the way from an upload to a result. Each must end with the same books as if nothing had happened."""

import errno
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError, connection
from django.test import Client
from django.urls import reverse

from monitoring.api.tokens.services import make_token
from monitoring.intake import services as intake
from monitoring.intake.models import Upload
from monitoring.meters.models import MeterLog
from monitoring.records.models import Record
from monitoring.records.signals import records_changed
from monitoring.results.models import Result, SiteMonth, SiteYear
from monitoring.results.services import recompute
from monitoring.results.signals import year_calculated
from poa.audit import chain
from poa.audit.models import AuditEntry
from poa.jobs import dispatch
from poa.jobs.services import failures, pending, run_pending
from tests import designs
from tests.monitoring.api.bodies import batch, post
from tests.processes import PrivateRedis, database_url, forked_worker, wait_until

GAS = (
    b"month,site,operating_days,produced_m3,flared_m3,energy_m3,methane_percent,electricity_mwh\n"
    b"2025-01,Morula digester,31,20000,2000,18000,60,2\n"
)


@pytest.fixture
def site(transactional_db, programme, staff, settings, monkeypatch):
    """It lacks only January's gas, which its twin has had without any fault."""
    settings.REDIS_URL = ""
    monkeypatch.setenv("REDIS_URL", "")
    monkeypatch.setenv("DATABASE_URL", database_url())
    monkeypatch.setattr(dispatch, "PAUSE_SECONDS", 0)
    site = designs.make_site(staff)
    designs.record_months(staff, site, months=[1], operating_days=None, **dict.fromkeys(designs.SITE_MONTH))
    designs.record_months(staff, designs.make_site(staff, site.cpa, "Twin digester"), months=[1])
    run_pending()
    return site


@pytest.fixture
def broker(site, need_program, tmp_path, monkeypatch, settings):
    server = PrivateRedis(need_program("redis-server"), tmp_path)
    server.start()
    settings.REDIS_URL = server.url
    monkeypatch.setenv("REDIS_URL", server.url)
    monkeypatch.setenv("KRAAL_JOB_LEASE_SECONDS", "3")
    yield server
    server.stop()


@pytest.fixture
def api(staff):
    return Client(headers={"Authorization": f"Bearer {make_token(staff, 'Test')[1]}"})


@pytest.fixture
def drop_connection_at():
    """The next time that the signal is sent, the database is lost in the middle of the transaction."""

    def arrange(moment):
        def drop(**_):
            moment.disconnect(drop)
            if connection.vendor == "postgresql":
                connection.cursor().execute("SELECT pg_terminate_backend(pg_backend_pid())")
            # SQLite has no server to lose; what it raises when its file goes away is the same error.
            raise OperationalError("disk I/O error")

        moment.connect(drop, weak=False)

    return arrange


def gas_file():
    return {"file": SimpleUploadedFile("gas.csv", GAS)}


def assert_counted_once(site):
    record = Record.objects.get(site=site, herd=None)
    assert AuditEntry.objects.filter(target_type="records.record", target_id=record.pk).count() == 1
    twin = SiteMonth.objects.exclude(site=site).get()
    assert SiteMonth.objects.get(site=site).reductions == twin.reductions > 0
    year = SiteYear.objects.get(site=site)
    assert not year.is_waiting
    assert Result.objects.filter(site=site, reductions=year.result.reductions).count() == 1
    assert not failures()
    chain.check()


def is_idle():
    return not pending().filter(name="results.recompute").exists()


def test_redis_is_down_at_the_upload_and_flushed_after_the_confirmation(site, broker, staff, client_for):
    broker.stop()
    assert client_for(staff).post(reverse("intake:send"), gas_file()).status_code == 302
    broker.start()
    with forked_worker("faults"):
        wait_until(Upload.objects.filter(step="ready").exists)
    intake.confirm(staff, Upload.objects.get())
    assert broker.client.llen("celery") > 0
    broker.client.flushall()
    with forked_worker("faults"):
        wait_until(is_idle)
    assert_counted_once(site)


@pytest.mark.parametrize("worker", ["embedded", "celery"])
def test_a_worker_is_killed_in_the_middle_of_a_calculation(
    worker, site, staff, request, monkeypatch, settings
):
    if worker == "celery":
        request.getfixturevalue("broker")
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "stalling_settings")
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent))
    monkeypatch.setenv("STALL_NAME", worker)
    intake.import_file(staff, "gas.csv", GAS)
    marker = settings.DATA_DIR / f"stalled-{worker}"
    with forked_worker("faults"):
        wait_until(marker.exists)
        assert SiteYear.objects.get(site=site).is_waiting
        os.kill(int(marker.read_text()), signal.SIGKILL)
        wait_until(is_idle)
    assert_counted_once(site)


def test_every_step_is_delivered_twice_at_once(site, staff):
    def twice(step, *arguments):
        def run(_):
            try:
                step(*arguments)
            finally:
                connection.close()

        with ThreadPoolExecutor(2) as pool:
            list(pool.map(run, range(2)))

    upload = intake.receive(staff, "gas.csv", GAS)
    twice(intake.read, upload.pk)
    twice(intake.confirm, staff, upload)
    twice(recompute, site.pk, 2025)
    run_pending()
    assert_counted_once(site)


def test_the_connection_drops_during_the_import_and_again_during_the_calculation(
    site, api, drop_connection_at
):
    drop_connection_at(records_changed)
    assert post(api, "uploads", gas_file(), key="january").status_code == 503
    connection.close()
    assert not Upload.objects.exists()
    assert not Record.objects.filter(site=site, herd=None).exists()
    assert post(api, "uploads", gas_file(), key="january").status_code == 201
    drop_connection_at(year_calculated)
    assert run_pending(raise_errors=False) >= 2
    assert_counted_once(site)


def test_a_logger_is_told_to_send_again_when_the_disk_is_full(site, api, monkeypatch):
    def fill(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    readings = batch(site, range(100, 107))
    with monkeypatch.context() as full:
        full.setattr(os, "fsync", fill)
        assert post(api, "readings", readings, key="a").status_code == 507
    assert not MeterLog.objects.exists()
    assert post(api, "readings", readings, key="a").status_code == 201
    assert MeterLog.objects.get().rows == 7

"""Real worker processes and a private Redis, stopped at the worst moment."""

import os
import signal
from pathlib import Path

import pytest

from poa.jobs import dispatch, registry, upkeep
from poa.jobs.models import Job
from poa.jobs.services import enqueue, pending
from poa.jobs.supervisor import supervised_worker
from poa.mail.services import send
from tests.faults.smtp_stand_in import SILENCE, StandInSMTP
from tests.processes import PrivateRedis, database_url, forked_worker, wait_until


def is_done(job):
    return lambda: Job.objects.get(pk=job.pk).status == "done"


@pytest.fixture(autouse=True)
def runs(transactional_db, tmp_path, monkeypatch, settings):
    """Points workers at the test database, and gives the process id of each run of the task."""
    monkeypatch.setenv("DATABASE_URL", database_url())
    monkeypatch.setenv("REDIS_URL", "")
    monkeypatch.setenv("DJANGO_SETTINGS_MODULE", "fault_settings")
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent))
    monkeypatch.setitem(registry.TASKS, "leave_trace", None)
    monkeypatch.setattr(dispatch, "PAUSE_SECONDS", 0)
    settings.REDIS_URL = ""
    trace = tmp_path / "runs"
    return lambda: [int(line) for line in trace.read_text().split()] if trace.exists() else []


@pytest.fixture
def broker(runs, need_program, tmp_path, monkeypatch, settings):
    server = PrivateRedis(need_program("redis-server"), tmp_path)
    server.start()
    settings.REDIS_URL = server.url
    monkeypatch.setenv("REDIS_URL", server.url)
    monkeypatch.setenv("KRAAL_JOB_LEASE_SECONDS", "3")
    yield server
    server.stop()


def test_the_embedded_worker_is_replaced_and_finishes_the_job(runs, tmp_path):
    job = enqueue("leave_trace", folder=str(tmp_path), hang_first=True)
    with supervised_worker("test"):
        wait_until(runs)
        os.kill(runs()[0], signal.SIGKILL)
        wait_until(is_done(job))
    _, second = runs()
    with pytest.raises(ProcessLookupError):
        os.kill(second, 0)


def test_a_celery_worker_killed_mid_job_loses_nothing(broker, runs, tmp_path):
    job = enqueue("leave_trace", folder=str(tmp_path), hang_first=True)
    with supervised_worker("test"):
        wait_until(runs)
        os.kill(runs()[0], signal.SIGKILL)
        wait_until(is_done(job))
    assert len(runs()) == 2


@pytest.mark.parametrize("worker", ["embedded", "celery"])
def test_neither_a_silent_mail_server_nor_a_hung_job_holds_up_the_rest(
    worker, runs, tmp_path, operator, request, monkeypatch, settings
):
    if worker == "celery":
        request.getfixturevalue("broker")
    smtp = StandInSMTP()
    request.addfinalizer(smtp.stop)
    smtp.replies["RCPT"], settings.EMAIL_HOST = SILENCE, "127.0.0.1"
    limits = {"KRAAL_SMTP_TIMEOUT_SECONDS": "600", "KRAAL_JOB_LIMIT_SECONDS": "2"}
    for name, value in (smtp.environment | limits).items():
        monkeypatch.setenv(name, value)
    for number in range(6):
        send(operator, f"Message {number}", "Text")
    job = enqueue("leave_trace", folder=str(tmp_path))
    with forked_worker("test"):
        wait_until(lambda: smtp.kept_waiting and is_done(job)())
        assert not smtp.received
        smtp.replies.clear()
        wait_until(lambda: not pending("mail").exists())
        assert len(smtp.received) == 6

        (tmp_path / "runs").unlink()
        hung = enqueue("leave_trace", folder=str(tmp_path), spin_first=True)
        wait_until(runs)
        if worker == "celery":
            # In place of beat's next tick.
            wait_until(lambda: upkeep.sweep() or is_done(hung)())
        wait_until(is_done(hung))
        first, _ = runs()
        wait_until(lambda: not Path(f"/proc/{first}").exists())


def test_a_job_outlives_redis_and_runs_once_however_often_it_is_announced(broker, runs, tmp_path):
    broker.stop()
    job = enqueue("leave_trace", folder=str(tmp_path))
    broker.start()
    assert broker.client.llen("celery") == 0

    upkeep.sweep()
    assert broker.client.llen("celery") == 1
    broker.client.flushall()
    for _ in range(3):
        upkeep.sweep()
    assert broker.client.llen("celery") == 3

    with forked_worker("test"):
        wait_until(is_done(job))
        wait_until(lambda: broker.client.llen("celery") == 0)
    assert len(runs()) == 1


def test_a_redis_that_never_answers_does_not_hold_up_the_caller(broker, tmp_path, caplog):
    broker.process.send_signal(signal.SIGSTOP)
    assert enqueue("leave_trace", folder=str(tmp_path)).is_pending
    assert "Redis cannot be reached" in caplog.text
    assert dispatch.redis_problem() == "Redis does not answer."

import html
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, time, timedelta

import pytest
from django.db import connection, transaction
from django.template import Context, Template
from django.utils import timezone

from calculations.refusal import Refusal
from poa.jobs import registry, running, upkeep, watching
from poa.jobs.models import Job, ScheduleState, ServiceState
from poa.jobs.progress import NoteArrival
from poa.jobs.services import enqueue, enqueue_many, failures, retry, run_pending
from poa.site.outages import MAIL, STORAGE, Outage


@pytest.fixture(autouse=True)
def calls(db, monkeypatch, settings):
    seen = []

    def note(value=None):
        seen.append(value)
        if value == "refuse":
            raise Refusal("March has no records.")
        return {"inverse": 1 / value} if isinstance(value, int) else None

    settings.REDIS_URL = ""
    monkeypatch.setitem(registry.TASKS, "note", note)
    return seen


def fresh(job):
    return Job.objects.get(pk=job.pk)


def test_a_job_runs_later_and_keeps_its_result(calls):
    job = enqueue("note", value=4)
    assert calls == []
    assert (run_pending(), run_pending()) == (1, 0)
    assert (fresh(job).status, fresh(job).result) == ("done", {"inverse": 0.25})


def test_a_job_is_undone_with_its_transaction():
    with pytest.raises(Refusal), transaction.atomic():
        enqueue("note")
        raise Refusal("No")
    assert not Job.objects.exists()


def test_a_key_reuses_a_waiting_job_but_not_one_that_has_begun():
    first = enqueue("note", key="a")
    same, other, other_again = enqueue_many("note", [{"key": "a"}, {"key": "b"}, {"key": "b"}])
    assert same == first != other == other_again
    assert running.claim() == first
    assert enqueue("note", key="a") != first


def test_background_work_gives_way(calls):
    enqueue_many("note", [{"key": key, "value": key} for key in "ab"], background=True)
    enqueue("note", key="b", value="b")
    run_pending()
    assert calls == ["b", "a"]


def test_failures_are_told_plainly_until_replaced(manager):
    refused, broken = enqueue("note", key="a", value="refuse"), enqueue("note", value=0)
    run_pending(raise_errors=False)
    assert [job.error for job in failures()] == [running.UNEXPECTED, "March has no records."]
    enqueue("note", key="a", value=1)
    enqueue("note", value=1)
    assert list(failures()) == [broken]
    retry(manager, refused)
    assert fresh(refused).is_pending


def test_a_worker_that_lost_its_lease_cannot_finish_the_job():
    job = enqueue("note", value="refuse")
    slow = running.claim()
    upkeep.sweep()
    assert running.claim() is None
    Job.objects.update(lease_until=timezone.now())
    upkeep.sweep()
    assert running.claim() == job
    running.run(slow)
    assert (fresh(job).status, fresh(job).error) == ("running", "")


def test_a_job_that_keeps_killing_its_worker_is_given_up():
    job = enqueue("note")
    while running.claim():
        upkeep.requeue(Job.objects.all())
    assert (fresh(job).attempts, fresh(job).error) == (5, upkeep.WORKER_DIED)


def test_racing_workers_run_each_job_once(transactional_db, calls):
    def work(_):
        try:
            return run_pending()
        finally:
            connection.close()

    enqueue_many("note", [{"value": number} for number in range(1, 41)])
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))
    assert sorted(calls) == list(range(1, 41))


def test_a_reused_job_waits_for_the_change_that_reused_it(transactional_db):
    def see():
        try:
            return (running.claim(), committing.is_set())
        finally:
            connection.close()

    enqueue("note", key="a")
    committing = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        with transaction.atomic():
            enqueue("note", key="a")
            attempt = pool.submit(see)
            committing.wait(0.3)
            committing.set()
        job, after_commit = attempt.result()
    assert job is None or after_commit


def test_a_dropped_connection_is_retried(transactional_db, monkeypatch):
    def drop_once():
        if Job.objects.get().attempts == 1:
            if connection.vendor == "sqlite":
                raise ConnectionResetError
            connection.cursor().execute("SELECT pg_terminate_backend(pg_backend_pid())")

    monkeypatch.setitem(registry.TASKS, "drop", drop_once)
    job = enqueue("drop")
    run_pending(raise_errors=False)
    assert (fresh(job).status, fresh(job).attempts) == ("done", 2)


def test_a_long_job_keeps_its_lease(transactional_db, settings, monkeypatch):
    def outlast_the_lease():
        first = Job.objects.get().lease_until
        for _ in range(200):
            threading.Event().wait(0.05)
            if Job.objects.get().lease_until > first:
                return True
        return False

    settings.JOB_LEASE_SECONDS = 0.4
    monkeypatch.setitem(registry.TASKS, "long", outlast_the_lease)
    job = enqueue("long")
    run_pending()
    assert fresh(job).result is True


def test_a_job_past_its_limit_loses_its_lease_and_is_given_up(transactional_db, settings, monkeypatch):
    def hang():
        threading.Event().wait(0.4)
        upkeep.sweep()
        seen.append((fresh(job).status, fresh(job).error))

    settings.JOB_LEASE_SECONDS, settings.JOB_LIMIT_SECONDS = 0.2, 0.3
    monkeypatch.setitem(registry.TASKS, "hang", hang)
    seen, job = [], enqueue("hang")
    run_pending()
    words = "This did not finish within 0.3 s, so it was stopped."
    assert seen == [("queued", words), ("failed", f"{words} Tell a manager.")]


def test_an_outage_is_waited_out_for_a_day_and_uses_up_no_other_tries(monkeypatch):
    def wait():
        raise Outage("The bucket is busy.")

    monkeypatch.setitem(registry.TASKS, "wait", wait)
    job, waited = enqueue("wait"), []
    while taken := running.claim():
        if taken.attempts == 10:
            upkeep.requeue(Job.objects.all())
            continue
        running.run(taken)
        waited.append((fresh(job).run_after - timezone.now()).total_seconds())
        Job.objects.update(run_after=timezone.now())
    assert 24 <= sum(waited) / 3600 < 25
    assert max(waited) <= 15 * 60
    assert failures().get().error == "Kraal tried this for a day. The bucket is busy."


def test_work_that_is_asked_for_again_does_not_sit_out_an_old_wait(calls):
    enqueue("note", key="a")
    Job.objects.update(waits=9, run_after=timezone.now() + timedelta(minutes=15))
    enqueue("note", key="a")
    assert run_pending() == 1


def test_a_service_is_checked_more_often_while_it_fails():
    assert watching.take_due_checks() == [STORAGE, MAIL]
    assert watching.take_due_checks() == []
    watching.note(Outage("Busy.", MAIL))
    ServiceState.objects.update(checked_at=timezone.now() - timedelta(minutes=3))
    assert watching.take_due_checks() == [MAIL]


@pytest.mark.parametrize(("now", "expected"), [("01T23:59", False), ("02T00:00", True), ("09T12:00", True)])
def test_a_daily_time_is_local(now, expected):
    # 02:00 in Gaborone is midnight UTC.
    last, moment = datetime(2025, 3, 1, 0, 5, tzinfo=UTC), datetime.fromisoformat(f"2025-03-{now}Z")
    assert registry.Schedule(None, time(2)).is_due(last, moment) is expected


def test_missed_runs_are_made_up_once(calls, monkeypatch):
    monkeypatch.setattr(upkeep, "SCHEDULES", {"note": registry.Schedule(timedelta(hours=1), None)})
    ScheduleState.objects.create(name="note", last_queued_at=timezone.now() - timedelta(days=3))
    for _ in range(2):
        upkeep.tick()
        run_pending()
    assert calls == [None]


def test_a_page_follows_its_jobs(rf, operator, staff, client_for):
    request = rf.get("/")
    request.user = operator

    def shown():
        return Template('{% job_progress "site:1" "Recalculating" %}').render(Context({"request": request}))

    assert shown().strip() == ""
    enqueue("note", scope="site:1", value="refuse")
    url = html.unescape(re.search(r'hx-get="(.*?)"', shown())[1])
    assert "HX-Refresh" not in client_for(operator).get(url)
    assert client_for(staff).get(url).status_code == 404
    run_pending()
    assert client_for(operator).get(url)["HX-Refresh"] == "true"
    assert "March has no records." in shown()


def test_a_page_reloads_if_its_job_ended_while_it_was_being_drawn(rf, operator):
    def arriving():
        request = rf.get("/")
        request.user = operator
        NoteArrival(lambda _: None).process_request(request)
        return Context({"request": request})

    page = Template('{% job_progress "site:1" %}')
    enqueue("note", scope="site:1", value="done")
    early = arriving()
    run_pending()
    assert "hx-get" in page.render(early)
    assert page.render(arriving()).strip() == ""

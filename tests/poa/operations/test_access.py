from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from poa.jobs import upkeep
from poa.jobs.models import Job
from poa.operations.models import WorkerMachine
from poa.operations.status import live_workers


@pytest.fixture
def failed(db):
    return Job.objects.create(name="mail.send", status="failed", error="<b>No</b> such mailbox.")


@pytest.mark.parametrize("role", ["operator", "verifier"])
def test_only_staff_see_the_status_or_retry(role, make_user, client_for, failed):
    client = client_for(make_user(role))
    assert client.get(reverse("operations:status")).status_code == 403
    assert client.post(reverse("operations:retry", args=[failed.pk])).status_code == 403
    assert client.post(reverse("operations:retry_all")).status_code == 403
    assert client.post(reverse("operations:check_now")).status_code == 403
    assert Job.objects.get().has_failed


@pytest.mark.parametrize("is_single", [True, False])
def test_staff_see_why_a_job_failed_and_try_it_again(is_single, staff, client_for, failed):
    client = client_for(staff)
    page = client.get(reverse("operations:status")).text
    assert "&lt;b&gt;No&lt;/b&gt; such mailbox." in page
    assert "No worker has been heard from" in page
    assert "No backup has been taken" in page
    address = reverse("operations:retry", args=[failed.pk]) if is_single else reverse("operations:retry_all")
    assert client.get(address).status_code == 405
    for _ in range(2):
        page = client.post(address, follow=True).text
    assert "No job has failed" in page
    assert "<strong>1</strong>waiting" in page


def test_a_worker_is_alive_while_it_makes_its_round_or_keeps_a_lease(db):
    upkeep.tick()
    assert len(live_workers()) == 1
    WorkerMachine.objects.update(seen_at=timezone.now() - timedelta(minutes=3))
    assert live_workers() == []
    Job.objects.create(status="running", worker="barn:12", lease_until=timezone.now() + timedelta(minutes=1))
    Job.objects.create(status="running", worker="shed:12", lease_until=timezone.now())
    assert live_workers() == ["barn"]

"""A report of many site-years is compared with today's data by a job, while its page waits."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from monitoring.ledger.services import enter_movement
from monitoring.plan.models import Inspection
from monitoring.plan.services import withdraw
from monitoring.reports import asking
from monitoring.reports.preparing import request_draft
from poa.jobs.asking import MOST_POLLS
from poa.jobs.models import Job
from poa.jobs.services import pending, run_pending
from tests.designs import make_evidence
from tests.monitoring.reports.signed import clear

DOUBT = "has no inspection"


@pytest.fixture
def office(claim, staff, client_for, monkeypatch):
    monkeypatch.setattr(asking, "MOST_RESULTS_COMPARED_AT_ONCE", 0)
    withdraw(staff, Inspection.objects.get(), "Entered for the wrong farm")
    run_pending()
    return client_for(staff)


def answered(client, address):
    waiting = client.get(address)
    assert DOUBT not in waiting.text and 'id="answer"' in waiting.text
    run_pending()
    return client.get(waiting.context["wait"].poll_url)


def test_each_page_shows_the_answer_and_asks_afresh_when_opened_again(office, claim, staff):
    standing = reverse("reports:standing", args=[claim.version.draft_id])
    pages = [claim.get_absolute_url(), reverse("ledger:list"), standing]
    assert all(DOUBT in answered(office, page).text for page in pages)
    assert "would have stopped the signature" in answered(office, standing).text
    request_draft(staff, claim.period, "A correction")
    run_pending()
    pages.append(reverse("reports:readiness", args=[claim.period_id]))
    assert DOUBT in answered(office, pages[-1]).text
    clear(staff, claim.cpa)
    assert not any(DOUBT in answered(office, page).text for page in pages)


def test_tonnes_are_entered_only_once_the_doubts_are_shown(office, claim):
    assert 'name="seen"' not in office.get(claim.get_absolute_url()).text
    seen = answered(office, claim.get_absolute_url()).context["seen"]
    typed = {"step": "verified", "tonnes": 1, "on": claim.version.signed_at.date(), "seen": seen}
    for despite, status in (("", 200), ("The opinion came first", 302)):
        sent = typed | {"despite": despite, "evidence": SimpleUploadedFile("a.pdf", b"%PDF")}
        assert office.post(claim.get_absolute_url(), sent).status_code == status


def test_with_no_worker_the_page_gives_the_answer_itself(office, claim):
    page = office.get(claim.get_absolute_url())
    assert DOUBT in office.get(page.context["wait"].direct_url).text
    for _ in range(MOST_POLLS):
        page = office.get(page.context["wait"].poll_url)
    assert DOUBT in page.text and pending().count() == 1


def test_another_jobs_outcome_is_never_taken_for_the_answer(office, claim):
    other = Job.objects.create(name="ledger.doubts", key="another claim", status="done", result=[])
    for asked in (other.pk, "x", "9" * 30):
        assert office.get(claim.get_absolute_url(), {"asked": asked}).context["wait"]


def test_the_ledger_compares_a_report_that_is_issued_in_full_only_when_asked(office, claim, staff):
    evidence, today = make_evidence(staff, claim.cpa), timezone.localdate()
    for step in ("verified", "issued"):
        enter_movement(staff, claim, step, claim.tonnes, today, evidence, despite="It came first")
    for page in (reverse("ledger:list"), reverse("ledger:vintages")):
        assert "1 report below is issued in full" in office.get(page).text
        assert DOUBT in answered(office, f"{page}?compare=all").text

"""What changes once the farms are too many for one request. Here two are too many."""

import pytest
from django.urls import reverse

from monitoring.month_end.models import MonthApproval
from monitoring.month_end.views import month, reminders, workbench
from poa.jobs.services import run_pending
from tests.monitoring.month_end.farms import MONTHS, dairy, put, start_cpa


@pytest.fixture
def office(staff, client_for, monkeypatch):
    monkeypatch.setattr(workbench, "MOST_MONTHS_AT_ONCE", 1)
    monkeypatch.setattr(reminders, "FARMS_A_PAGE", 1)
    monkeypatch.setattr(reminders, "MOST_MONTHS_AT_ONCE", 1)
    monkeypatch.setattr(month, "at_a_time", lambda farms: 1)
    return client_for(staff)


def answered(client, route, **query):
    wait = client.get(reverse(route), query).context["wait"]
    run_pending()
    return client.get(wait.poll_url)


def test_a_job_lists_what_is_approved_together_and_the_search_goes_on(farm, staff, office):
    odd = dairy(staff, start_cpa(staff, "CPA-002"), "Odd <b>", latitude=-23)
    put(staff, odd, animals=9000)
    looking = office.get(reverse("month_end:next"))
    assert looking["Refresh"] == f"0; url={looking.context['address']}"
    assert office.get(looking.context["address"]).url.startswith(f"/month-end/{odd.pk}/")

    page = answered(office, "month_end:approve")
    assert "Approve this 1" in page.text and "Odd &lt;b&gt;" in page.text.partition("Left out")[2]
    office.post(reverse("month_end:approve"), {"seen": page.context["seen"]})
    assert MonthApproval.objects.get().farm == farm


def test_the_late_farms_are_paged_and_each_page_is_asked_for_afresh(programme, staff, office):
    cpa = start_cpa(staff)
    for name, latitude in (("Ant", -23), ("Bee", -22)):
        dairy(staff, cpa, name, MONTHS[-2:-1], latitude=latitude)
    first = answered(office, "month_end:remind").text
    assert "Ant Dairy" in first and "Bee Dairy" not in first
    assert "page=2" in first and "asked=" not in first
    assert "Bee Dairy" in answered(office, "month_end:remind", page=2).text

"""A CPA that has been credited since 2023 comes to Kraal in the middle of 2025."""

import math
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from calculations.refusal import Refusal
from cpas.design.models import Site
from cpas.design.signals import leaving
from cpas.inclusion.models import Decision
from cpas.inclusion.signals import decided
from monitoring.calendar.models import DueItem
from monitoring.calendar.refresh import refresh
from monitoring.checks.models import Finding
from monitoring.checks.running import check_today
from monitoring.elsewhere import services
from monitoring.ledger.balances import standing
from monitoring.ledger.services import enter_movement, withdraw_movement
from monitoring.periods.models import Period
from monitoring.periods.services import next_starts, save_period, withdraw_period
from monitoring.reports.doubts import doubts_since
from monitoring.reports.preparing import request_draft
from monitoring.verification.access import carried_into
from monitoring.verification.services import log_request
from tests.designs import record_months, result_of
from tests.monitoring.reports.signed import by_hand, ready_site, signed, skip_typesetting

START, LAST, NEXT = date(2023, 1, 1), date(2025, 6, 30), date(2025, 7, 1)
VERIFIED_ON, JULY = date(2025, 10, 1), (NEXT, date(2025, 7, 31))


@pytest.fixture
def site(programme, staff, manager, monkeypatch):
    skip_typesetting(monkeypatch)
    return ready_site(staff, manager, start=START, months=())


@pytest.fixture
def period(site, staff):
    period = services.enter_period(staff, START, LAST, [site.cpa], VERIFIED_ON, "Test DOE")
    site.cpa.refresh_from_db()
    return period


def test_the_next_period_is_signed_and_makes_good_what_was_carried(site, period, staff, manager):
    services.carry_forward(staff, period, site.cpa, 10.5)
    far = log_request(staff, period, "FAR", "Fit a second meter.", VERIFIED_ON)
    record_months(staff, site, 2025, [7])
    assert next_starts() == {site.cpa: NEXT}
    version = signed(staff, manager, [site.cpa], *JULY)
    assert version.claims.get().tonnes == math.floor(by_hand(31, 1) - 10.5)
    assert list(carried_into([version.period])) == [far]

    services.carry_forward(staff, period, site.cpa, 20)
    assert "now brings forward 20.0" in doubts_since(version)[0].text
    with pytest.raises(Refusal, match="is signed, and follows on"):
        services.withdraw_period(manager, period, "Mistake")


def test_its_days_can_never_be_claimed_again(site, period, staff):
    cpa = site.cpa
    for attempt, why in (
        (
            lambda: save_period(staff, Period(start=LAST, end=JULY[1]), [cpa]),
            "verified elsewhere up to 30/06/2025",
        ),
        (lambda: services.enter_period(staff, LAST, JULY[1], [cpa], VERIFIED_ON), "never overlap"),
        (lambda: request_draft(staff, period), "cannot be reported or claimed again"),
        (lambda: save_period(staff, period, [cpa]), "cannot be reported or claimed again"),
        (lambda: withdraw_period(staff, period, "To free its days"), "cannot be reported or claimed again"),
    ):
        with pytest.raises(Refusal, match=why):
            attempt()
    save_period(staff, Period(start=NEXT, end=JULY[1]), [cpa])
    with pytest.raises(Refusal, match="must come before its own"):
        services.enter_period(staff, date(2025, 8, 1), date(2025, 8, 31), [cpa], VERIFIED_ON)


def test_its_days_raise_no_checks_or_duties_until_it_is_withdrawn(site, period, staff, manager):
    record_months(staff, site, 2024, [3], herd={"animals": 90_000})
    record_months(staff, site, 2025, [7])
    assert result_of(site).span == JULY

    def earliest():
        check_today(today=date(2025, 8, 5))
        refresh(today=date(2025, 8, 5))
        result_of(site)
        findings = Finding.objects.filter(status="open").values_list("start", flat=True)
        return min(findings, default=NEXT), min(DueItem.objects.values_list("due_on", flat=True))

    assert earliest() == (NEXT, LAST)
    services.withdraw_period(manager, period, "It was another CPA's")
    assert max(earliest()) < date(2024, 4, 1)


def test_tonnes_are_entered_corrected_and_compared_on_its_page(site, staff, manager, client_for):
    client, cpa = client_for(staff), site.cpa
    typed = {"start": START, "end": LAST, "cpas": cpa.pk, "verified_on": VERIFIED_ON}
    page = client.post(
        reverse("elsewhere:add"), typed | {"reports": SimpleUploadedFile("mr1.pdf", b"%PDF")}
    ).url
    tonnes = {f"tonnes_{cpa.pk}_{year}": n for year, n in ((2023, 700), (2024, 7100), (2025, 380))}
    client.post(page, tonnes | {f"carried_{cpa.pk}": 0})
    claim = standing().get(vintage=2024)
    issuance = enter_movement(staff, claim, "issued", 710, date(2025, 12, 1), None, "Notice 3")
    assert (
        "710 t are entered as issued"
        in client.post(page, tonnes | {f"tonnes_{cpa.pk}_2024": 71, f"carried_{cpa.pk}": 0}).text
    )
    shown = client.post(
        page, tonnes | {f"tonnes_{cpa.pk}_2024": 710, f"carried_{cpa.pk}": 0}, follow=True
    ).text
    assert list(standing().values_list("tonnes", "verified", "issued")) == [
        (700, 700, None),
        (710, 710, 710),
        (380, 380, None),
    ]
    assert "mr1.pdf" in shown and "Kraal did not compute" in shown
    assert "Not computed by Kraal" in client.get(reverse("ledger:list")).text
    assert "not computed by Kraal" in client.get(reverse("periods:list")).text

    record_months(staff, site, 2025, range(1, 7))
    period = Period.objects.get()
    address = reverse("elsewhere:comparison", args=[period.pk, cpa.pk])
    assert address in client.get(page).text
    (row,) = client.get(address).context["rows"]
    assert (row["vintage"], row["difference"]) == (2025, pytest.approx(by_hand(181, 6) - 380))

    with pytest.raises(Refusal, match="Withdraw that first"):
        services.withdraw_period(manager, period, "Mistake")
    withdraw_movement(staff, issuance, "Mistake")
    services.withdraw_period(manager, period, "Mistake")
    assert not standing() and next_starts() == {cpa: START}


def test_a_renewal_cannot_offer_its_days_again(site, period):
    # As if the period had been cut at the end of a crediting period that is now renewed.
    period.coverages.update(end=date(2024, 12, 31))
    with pytest.raises(Refusal, match="runs into the new crediting period"):
        decided.send(Decision, cpa=site.cpa, decision=Decision(cpa=site.cpa, step=Decision.Step.RENEWED))


def test_its_sites_cannot_leave(site, period):
    with pytest.raises(Refusal, match="verified elsewhere, so it cannot be removed"):
        leaving.send(Site, site=site)


def test_only_a_cpa_with_a_type_i_part_has_tonnes_from_energy(site, period, staff):
    with pytest.raises(Refusal, match="need a Type I part"):
        services.enter_tonnes(staff, period, site.cpa, 2024, 700, energy_tonnes=100)

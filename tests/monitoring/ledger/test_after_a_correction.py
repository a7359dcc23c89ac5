"""Each MWh costs 0.9644 × 1.2 = 1.157 t, and the dairy buys 2 MWh a month."""

import math
from datetime import date

import pytest
from django.urls import reverse

from calculations.refusal import Refusal
from cpas.design.models import CPA
from monitoring.ledger.balances import tallies
from monitoring.ledger.cautions import doubts_about
from monitoring.ledger.disposing import dispose
from monitoring.ledger.models import Claim
from monitoring.ledger.over_issues import unsettled
from monitoring.ledger.serials import serials_between
from monitoring.ledger.services import balances, enter_movement, withdraw_movement
from monitoring.package.verifying import verify
from monitoring.verification.models import Package
from tests.designs import make_evidence, record_months
from tests.monitoring.checks.sound_site import put
from tests.monitoring.reports.signed import (
    START,
    by_hand,
    clear,
    ready_site,
    redraft,
    sealed,
    signed,
    skip_typesetting,
)

ON = date(2026, 3, 1)
JANUARY = START, date(2025, 1, 31)


@pytest.fixture
def enter(staff):
    def entered(claim, tonnes, *steps, **options):
        evidence = make_evidence(staff, claim.cpa)
        return [enter_movement(staff, claim, step, tonnes, ON, evidence, **options) for step in steps]

    return entered


@pytest.fixture
def two_periods(programme, staff, manager, monkeypatch, sign_on):
    """The claims for January, 64 t, and for February and March."""
    skip_typesetting(monkeypatch)
    cpa = ready_site(staff, manager).cpa
    spans = JANUARY, (date(2025, 2, 1), date(2025, 3, 31))
    return [signed(staff, manager, [cpa], *span).claims.get() for span in spans]


def corrected(staff, claim, mwh):
    put(staff, claim.cpa.sites.get(), [1], electricity_mwh=mwh)
    clear(staff, claim.cpa, claim.start, claim.end)
    return redraft(staff, claim.version.period, "Misread")


def test_the_manager_is_told_of_issued_credits_before_signing(claim, staff, manager, enter, client_for):
    enter(claim, 374, "verified", "issued")
    draft = corrected(staff, claim, 12)
    page = client_for(manager).get(reverse("reports:sign", args=[draft.pk])).text
    assert "374 t are already issued, 12 t more than this version claims" in page
    assert "the 374 t verified stop counting" in page
    later = sealed(manager, draft).claims.get()
    assert later.get_absolute_url() in client_for(staff).get(claim.get_absolute_url()).text


def test_the_signature_is_stopped_if_credits_were_issued_since_the_page_was_read(
    claim, staff, manager, client_for
):
    draft, client = corrected(staff, claim, 12), client_for(manager)
    address, evidence = reverse("reports:sign", args=[draft.pk]), make_evidence(staff, claim.cpa)
    seen = client.get(address).context["seen"]
    for step in ("verified", "issued"):
        enter_movement(staff, claim, step, 374, ON, evidence, despite="The registry had issued them.")
    refused = client.post(address, {"has_read": True, "seen": seen})
    assert "would bring about has changed" in refused.text and "374 t are already issued" in refused.text
    assert client.post(address, {"has_read": True, "seen": refused.context["seen"]}).status_code == 302


def test_a_mistyped_verification_is_withdrawn_without_the_earlier_issuance(claim, staff, manager, enter):
    first, _ = enter(claim, 374, "verified", "issued")
    later = sealed(manager, corrected(staff, claim, 12)).claims.get()
    (mistyped,) = enter(later, 36, "verified")
    withdraw_movement(staff, mistyped, "Mistyped")
    assert balances().values_list("tonnes", "verified", "issued").get(pk=later.pk) == (362, None, 374)
    with pytest.raises(Refusal, match="Withdraw the issuance first"):
        withdraw_movement(staff, first, "Wrong")


def test_the_light_reading_keeps_issued_tonnes_and_drops_what_was_verified(
    two_periods, staff, manager, enter
):
    first, second = two_periods
    enter(first, 64, "verified", "issued")
    enter(second, 20, "verified")
    withdraw_movement(staff, *enter(second, 5, "verified"), "Mistyped")
    later = sealed(manager, corrected(staff, first, 12)).claims.get()
    found = {claim.pk: (claim.verified, claim.issued) for claim in tallies(Claim.objects.all())}
    assert found == {first.pk: (64, 64), second.pk: (20, None), later.pk: (None, 64)}
    assert found == {claim.pk: (claim.verified, claim.issued) for claim in balances()}


def test_an_excess_shows_on_later_claims_and_in_the_totals(two_periods, staff, manager, enter, client_for):
    first, second = two_periods
    enter(first, 64, "verified", "issued")
    # 64.16 less 11.57 leaves 52.
    sealed(manager, corrected(staff, first, 12))
    client = client_for(staff)
    page = client.get(second.get_absolute_url()).text
    assert "12 t too many were issued for 01/01/2025 to 31/01/2025" in page
    assert "needs a correction" not in page
    assert "12 t more were issued" in client.get(reverse("ledger:vintages")).text


def test_an_excess_comes_off_the_next_claim_once_unless_it_is_cancelled(
    two_periods, staff, manager, enter, tmp_path
):
    first, second = two_periods
    cpa, serials = first.cpa, serials_between("BW-1", "BW-64")
    enter(first, 64, "verified")
    enter(first, 64, "issued", serials=serials)
    sealed(manager, corrected(staff, first, 12))
    evidence = make_evidence(staff, cpa)
    with pytest.raises(Refusal, match="12 t over-issued to settle, not 13"):
        dispose(staff, "settlement", serials._replace(last=13), ON, evidence)
    dispose(staff, "settlement", serials._replace(last=5), ON, evidence)

    april = signed(staff, manager, [cpa], date(2025, 4, 1), date(2025, 4, 30))
    assert april.claims.get().tonnes == math.floor(by_hand(30, 1) - 7)
    assert b"includes 7 credits that were issued for an earlier" in april.pdf.read()
    (package := tmp_path / "package.zip").write_bytes(Package.objects.get(version=april).stored.read())
    assert verify(package).credits == april.snapshot.credits
    assert unsettled(cpa.pk) == [] == doubts_about(second)
    again = sealed(manager, redraft(staff, april.period, "Nothing but a text"))
    assert again.claims.get().tonnes == math.floor(by_hand(30, 1) - 7)
    may = signed(staff, manager, [cpa], date(2025, 5, 1), date(2025, 5, 31))
    assert may.claims.get().tonnes == math.floor(by_hand(31, 1))


def test_an_excess_that_the_last_report_cannot_bear_is_still_owed(two_periods, staff, manager, enter):
    first, _ = two_periods
    enter(first, 64, "verified", "issued")
    sealed(manager, corrected(staff, first, 12))
    # One day earns 2.07 t, which leaves 9.93 of the 12.
    day = date(2025, 4, 1)
    signed(staff, manager, [first.cpa], day, day)
    assert unsettled(first.cpa_id) == []
    CPA.objects.filter(pk=first.cpa_id).update(closed_on=day)
    assert [over.tonnes for over in unsettled(first.cpa_id)] == [10]


def test_a_claim_that_now_owes_a_negative_amount_says_so(two_periods, staff, manager, client_for):
    first, second = two_periods
    sealed(manager, corrected(staff, first, 102))
    page = client_for(staff).get(second.get_absolute_url()).text
    assert "01/02/2025 to 31/03/2025 needs a correction before more credits are issued" in page


def test_tonnes_moved_to_another_vintage_are_not_issued_again(
    programme, staff, manager, enter, monkeypatch, sign_on
):
    skip_typesetting(monkeypatch)
    span = date(2024, 12, 1), date(2025, 1, 31)
    site = ready_site(staff, manager, start=span[0], months=[12])
    record_months(staff, site, 2025, [1])
    put(staff, site, [1], electricity_mwh=12)
    version = signed(staff, manager, [site.cpa], *span)
    assert math.floor(by_hand(31, 1)) == 64
    for claim, tonnes in zip(version.claims.order_by("vintage"), (64, 52), strict=True):
        enter(claim, tonnes, "verified", "issued")

    # The 10 MWh were December's.
    put(staff, site, [1], electricity_mwh=2)
    put(staff, site, [12], year=2024, electricity_mwh=12)
    clear(staff, site.cpa, *span)
    january = sealed(manager, redraft(staff, version.period, "Wrong month")).claims.get(vintage=2025)
    enter(january, 64, "verified")
    with pytest.raises(Refusal, match="128 t issued over this report's vintages, but it claims only 116 t"):
        enter(january, 12, "issued")

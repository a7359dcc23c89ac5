"""A change of standard or rules inside a year and a period, from the result to the package."""

import math
from datetime import date

import pytest
from django.urls import reverse
from django.utils.html import escape

from calculations.refusal import Refusal
from cpas.design.calendar import Span
from cpas.inclusion.services import attest
from cpas.standards.services import withdraw_standard
from monitoring.checks.models import Finding
from monitoring.ledger.balances import standing, tallies
from monitoring.ledger.services import enter_movement
from monitoring.periods.models import Period
from monitoring.periods.services import save_period, save_texts
from monitoring.reports.doubts import doubts_since
from monitoring.reports.readiness import blockers
from monitoring.results.models import SiteMonth
from monitoring.results.services import result_for
from poa.jobs.services import run_pending
from poa.site.cli import main
from tests.cpas.standards.entering import V21, change, enter
from tests.designs import make_evidence, record_months
from tests.monitoring.package.forging import Copy
from tests.monitoring.reports.signed import (
    END,
    START,
    by_hand,
    clear,
    prepared,
    ready_site,
    redraft,
    sealed,
    signed,
    skip_typesetting,
)

pytestmark = pytest.mark.usefixtures("programme")

APRIL = date(2025, 4, 1)
# The lagoon's methane in a day, in tonnes: 1,000 cows, 1.9 kg VS, B₀ 0.13, MCF 0.78 and the factor 0.94.
BASELINE_A_DAY = 1000 * 1.9 * 0.13 * 0.78 * 0.94 * 0.00067


@pytest.fixture
def site(staff, manager, monkeypatch):
    skip_typesetting(monkeypatch)
    return ready_site(staff, manager)


def move(staff, cpa, on=APRIL, **more):
    changes = {"standard": "gold_standard", "registry_id": "GS 12", "gwp_rule": "by_date"}
    return enter(staff, cpa, on, **changes | more)


def test_results_split_on_the_day_and_join_again_when_it_is_withdrawn(staff, site):
    whole = site.years.get().result
    entry = move(staff, site.cpa, date(2025, 4, 11))
    run_pending()
    first, second = site.years.all()
    assert (first.span, second.span) == ((START, date(2025, 4, 10)), (date(2025, 4, 11), END))
    assert first.result.reductions == pytest.approx(by_hand(100, 3 + 1 / 3))
    assert second.result.reductions == pytest.approx(by_hand(81, 2 + 2 / 3, gwp=28))
    # Both are compared with the estimate as it was included.
    assert first.result.estimate + second.result.estimate == pytest.approx(whole.estimate)
    months = SiteMonth.objects.filter(site=site)
    assert len(months) == 6
    assert sum(month.reductions for month in months) == pytest.approx(
        first.result.reductions + second.result.reductions
    )
    with pytest.raises(Refusal, match="rules change on 11/04/2025"):
        result_for(site, Span(START, END))

    withdraw_standard(staff, entry, "The wrong CPA.")
    run_pending()
    assert site.years.get().result == whole
    assert not Finding.objects.filter(subject__contains="@").exclude(status="resolved")


def test_the_pages_of_results_lead_to_each_part_of_a_year(staff, site, client_for):
    move(staff, site.cpa)
    run_pending()
    first, second = site.years.all()
    client, later = client_for(staff), escape(second.get_absolute_url())
    assert later in client.get(first.get_absolute_url()).text
    assert later in client.get(reverse("results:cpa", args=[site.cpa_id])).text
    assert "tCO₂e reduced, 01/04/2025 to 30/06/2025" in client.get(second.get_absolute_url()).text
    assert client.get(second.result.get_absolute_url()).context["newest"] is None


def test_each_part_of_a_year_keeps_its_own_data_checks(staff, site):
    record_months(staff, site, months=[2, 5], methane_percent=85, reason="As measured.")
    move(staff, site.cpa)
    run_pending()
    starts = Finding.objects.filter(check_key="ranges", status="open").values_list("start__month", flat=True)
    assert sorted(starts) == [2, 5]


def test_a_split_period_is_signed_claimed_and_verified(staff, manager, site, tmp_path, capsys, monkeypatch):
    move(staff, site.cpa, methodology=V21, adjustment_percent=10, adjustment_source="The standard's table")
    change(staff, site, APRIL, digestate="not stored without air")
    attest(staff, site.cpa, None, make_evidence(staff, site.cpa), "Seen again.")
    clear(staff, site.cpa)
    period = save_period(staff, Period(start=START, end=END), [site.cpa])
    save_texts(staff, period, site.cpa, excess="The GWP is now 28.")
    draft = redraft(staff, period)
    # A package verifies only with a real PDF.
    monkeypatch.undo()
    version = sealed(manager, draft)
    earlier = math.floor(by_hand(90, 3))
    later = math.floor(by_hand(91, 3, gwp=28) - 0.1 * BASELINE_A_DAY * 91 * 28)
    assert [(claim.start, claim.standard, claim.registry_id, claim.tonnes) for claim in standing()] == [
        (START, "Clean Development Mechanism", "", earlier),
        (APRIL, "Gold Standard", "GS 12", later),
    ]
    assert [[days.start for days in claim.days.all()] for claim in standing()] == [[START], [APRIL]]
    assert [vintage.cap for vintage in version.snapshot.cpas[0].vintages] == pytest.approx(
        [60_000 * 90 / 365, 60_000 * 91 / 365]
    )
    assert doubts_since(version) == []

    package = Copy(version.package.stored.read(), tmp_path / "package.zip")
    assert main(["verify", str(package.save())]) == 0
    with package.editing(package.find("snapshot.json")) as snapshot:
        snapshot["cpas"][0]["vintages"][1]["regime"]["adjustment"] = 0.2
    package.rehash()
    assert main(["verify", str(package.save())]) == 1
    assert "with adjustment 0.1, but its vintage states 0.2" in "".join(capsys.readouterr())


def test_a_negative_part_is_made_good_after_the_change(staff, site):
    record_months(staff, site, months=[1], electricity_mwh=200, reason="The invoice.")
    move(staff, site.cpa)
    clear(staff, site.cpa)
    first, second = prepared(staff, [site.cpa]).snapshot.cpas[0].vintages
    owed = 198 * 0.9644 * 1.2 - by_hand(90, 3)
    assert (first.credits, first.carried_forward) == (0, pytest.approx(owed))
    assert second.credits == math.floor(by_hand(91, 3, gwp=28) - owed)


def test_only_a_change_on_its_own_days_puts_a_signed_report_in_doubt(staff, manager, site):
    version = signed(staff, manager, [site.cpa])
    move(staff, site.cpa, date(2025, 7, 1), methodology=V21)
    enter(staff, site.cpa, date(2025, 2, 1), registry_id="PoA 1-0001")
    run_pending()
    assert doubts_since(version) == []

    entry = enter(staff, site.cpa, START, standard="verra")
    run_pending()
    assert "the standard is now Verra" in doubts_since(version)[0].text
    withdraw_standard(staff, entry, "A slip.")
    run_pending()
    assert doubts_since(version) == []


def test_a_correction_splits_the_claim_but_cannot_move_issued_days_to_another_standard(staff, manager, site):
    version = signed(staff, manager, [site.cpa])
    notice, claim = make_evidence(staff, site.cpa), standing().get()
    for step in ("verified", "issued"):
        enter_movement(staff, claim, step, claim.tonnes, date.today(), notice)
    entry = move(staff, site.cpa)
    run_pending()
    assert "cannot be claimed under Gold Standard" in blockers(version.period)["one_standard"][0].text

    # The CDM cannot have issued credits for 2025, so their one real standard may be named.
    real = move(staff, site.cpa, START)
    assert "one_standard" not in blockers(version.period)

    for mistaken in (entry, real):
        withdraw_standard(staff, mistaken, "Its credits are issued.")
    enter(staff, site.cpa, APRIL, gwp_rule="by_date")
    clear(staff, site.cpa)
    save_texts(staff, version.period, site.cpa, excess="The GWP is now 28.")
    corrected = sealed(manager, redraft(staff, version.period, "The GWP changed."))
    (changes,) = corrected.snapshot.changes
    assert math.fsum(step.tonnes for step in changes.steps) == pytest.approx(changes.difference)
    assert [row.issued for row in standing()] == [claim.tonnes, None]
    assert [row.issued for row in tallies(standing())] == [claim.tonnes, None]
    second = standing().last()
    enter_movement(staff, second, "verified", second.tonnes, date.today(), notice)
    with pytest.raises(Refusal, match="issued over this report's vintages"):
        enter_movement(staff, second, "issued", second.tonnes, date.today(), notice)


def test_from_2026_a_year_is_not_signed_without_its_adjustment(staff, manager, monkeypatch):
    skip_typesetting(monkeypatch)
    start, end = date(2026, 1, 1), date(2026, 2, 28)
    cpa = ready_site(staff, manager, start=start, months=[1, 2]).cpa
    enter(staff, cpa, start, standard="article_6_4")
    period = prepared(staff, [cpa], start, end).period
    assert "no downward adjustment entered for 2026" in blockers(period)["adjustments"][0].text
    enter(staff, cpa, start, adjustment_percent=0, adjustment_source="None is set for this country")
    assert "adjustments" not in blockers(period)

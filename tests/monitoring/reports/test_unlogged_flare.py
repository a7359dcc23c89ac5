"""A flare with only monthly totals: 2,000 m³ at 60% methane and 90% are 1,080 m³ of methane a month."""

import re
from datetime import date

import pytest
from django.urls import reverse
from pytest import approx

from calculations.refusal import Refusal
from monitoring.assembly.assemble import assemble
from monitoring.assembly.dossier import LoggedDay, LoggedGas
from monitoring.assembly.flare_deviations import flare_deviation
from monitoring.checks.models import Finding
from monitoring.periods.models import Period
from monitoring.periods.services import save_period, withdraw_period
from monitoring.reports.preparing import request_draft
from monitoring.reports.signing import sign
from poa.jobs.services import run_pending
from tests.designs import result_of
from tests.monitoring.checks.sound_site import T, put
from tests.monitoring.reports.signed import END, START, accept_flares, by_hand, clear, redraft, signed

pytestmark = pytest.mark.usefixtures("quick")

A_MONTH = T * 1080


def open_deviations():
    run_pending()
    return list(Finding.objects.filter(check_key="unlogged_flare", status="open"))


def test_each_period_accepts_its_own_months_and_the_report_lists_their_tonnes(site, staff, manager):
    assert open_deviations() == []
    clear(staff, site.cpa, START, date(2025, 2, 28))
    period = save_period(staff, Period(start=START, end=date(2025, 2, 28)), [site.cpa])
    draft = request_draft(staff, period)
    (finding,) = open_deviations()
    assert (finding.start, finding.end) == (START, date(2025, 2, 28))
    assert finding.tonnes == approx(2 * A_MONTH)
    with pytest.raises(Refusal, match="without an hourly record"):
        sign(manager, draft)

    draft = redraft(staff, period)
    (listed,) = draft.snapshot.cpas[0].flare_deviations
    assert (listed.months, listed.tonnes) == ([START, date(2025, 2, 1)], approx(2 * A_MONTH))
    assert re.search(r"'Jan 2025 to Feb 2025', 'Flare: 90%[^']*', '30.4'", draft.pdf.read().decode())
    assert "sheets.pdf" in [file.name for file in draft.snapshot.evidence]
    sign(manager, draft)

    later = save_period(staff, Period(start=date(2025, 3, 1), end=END), [site.cpa])
    assert [(found.start, found.end) for found in open_deviations()] == [(date(2025, 3, 1), END)]
    accept_flares(staff, later)
    put(staff, site, [4], flared_m3=3000, energy_m3=17_000)
    assert [found.start for found in open_deviations()] == [date(2025, 3, 1)]
    withdraw_period(staff, later, "Too early")
    assert open_deviations() == []


def test_months_without_records_can_go_without_the_flares_credit(site, staff, manager, client_for):
    period = save_period(staff, Period(start=START, end=END), [site.cpa])
    (finding,) = open_deviations()
    client, way_out = client_for(staff), reverse("reports:no_flare_records", args=[finding.pk])
    assert way_out in client.get(finding.get_absolute_url()).text

    client.post(way_out, {"months": ["2025-05-01", "2025-06-01"], "reason": "The sheets were lost"})
    assert [(found.start, found.end) for found in open_deviations()] == [(START, date(2025, 4, 30))]
    assert result_of(site).reductions == approx(by_hand(181, 6) - 2 * A_MONTH)

    client.post(way_out, {"months": [f"2025-0{month}-01" for month in range(1, 5)], "reason": "These too"})
    assert open_deviations() == []
    clear(staff, site.cpa)
    draft = redraft(staff, period)
    assert sign(manager, draft).snapshot.reductions == approx(by_hand(181, 6) - 6 * A_MONTH)
    assert draft.snapshot.cpas[0].flare_deviations == []


@pytest.mark.parametrize(("entered_m3", "lost_m3"), [(0, None), (9, 31 * 9)])
def test_of_a_log_only_its_coarse_time_is_a_deviation(site, entered_m3, lost_m3):
    gas = LoggedGas(sent_m3=40, destroyed_m3=36, entered_m3=entered_m3)
    points = {str(site.burners.get(name="Flare").pk): gas}
    logs = [LoggedDay(day=date(2025, 1, day), recorded=1, points=points) for day in range(1, 32)]
    january = result_of(site).dossier.model_copy(update={"logs": logs, "end": date(2025, 1, 31)})
    assert assemble(january).calculation.values["PE_flare"] == approx(T * 31 * 4)
    found = flare_deviation(1, january)
    assert (found and found.tonnes) == (lost_m3 and approx(T * lost_m3))


def test_the_report_lists_the_gas_that_counts_as_vented(site, staff, manager):
    put(staff, site, [3], flared_m3=0)
    version = signed(staff, manager, [site.cpa])
    # 2,000 m³ are missing, and 1% of six months' 120,000 is excused.
    assert "counts as vented, in Mar 2025: 480 m³, or 6.8 tCO₂e" in version.pdf.read().decode()

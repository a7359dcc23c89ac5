"""The build is slow, so one test makes it and then checks each part of its story."""

import re
from datetime import date
from html import unescape

import pytest
from django.urls import reverse
from django.utils import timezone

from cpas.design.models import CPA
from cpas.estimates.services import table_of
from monitoring.checks.models import Finding
from monitoring.conversations.models import Question
from monitoring.conversations.services import reply
from monitoring.demo import build
from monitoring.demo.cast import NOTICE
from monitoring.demo.timeline import SAMPLE_YEAR, Timeline
from monitoring.demo.uploads import upload_records
from monitoring.intake.services import import_file
from monitoring.ledger.services import balances
from monitoring.month_end.models import MonthApproval
from monitoring.periods.models import Period
from monitoring.records.lateness import late_farms
from monitoring.records.models import Record
from monitoring.records.services import Submission, save_records
from monitoring.reports.models import Version
from monitoring.reports.readiness import blockers
from monitoring.results.models import SiteYear
from monitoring.setup.bundle import Bundle
from monitoring.setup.importing import import_setup
from poa.accounts.models import User
from poa.evidence.models import Evidence
from poa.jobs.services import failures, pending, run_pending
from poa.site.cli import main
from tests.monitoring.demo.links import refused_links
from tests.monitoring.intake.pages import SAMPLES
from tests.monitoring.setup.books import assert_round_trip, exported, then_emptied
from tests.typesetting import skip_typesetting_drafts

PASSWORD = "a password for the test"


def test_the_demonstration_tells_its_story_and_its_set_up_makes_the_round_trip(
    db, client_for, tmp_path, monkeypatch
):
    set_ups = []

    def export_and_go_on(*arguments):
        # Records and reports are no part of the workbook.
        with then_emptied():
            set_ups.append((estimates(), set_up_that_imports_as_no_change()))
        upload_records(*arguments)

    monkeypatch.setattr(build, "upload_records", export_and_go_on)
    monkeypatch.setattr(build, "Timeline", lambda _: Timeline(min(timezone.localdate(), date(2026, 12, 20))))
    skip_typesetting_drafts(monkeypatch)
    with then_emptied():
        build.build_demo(PASSWORD)
        the_story_is_told(client_for, tmp_path)
    # It has every methodology, and CPAs that were included in Kraal.
    ((before, content),) = set_ups
    assert_round_trip(content)
    assert estimates() == before


def set_up_that_imports_as_no_change():
    content = exported()
    again = import_setup(None, Bundle(content, "setup.zip"))
    assert again.errors + again.warnings + again.steps == []
    return content


def estimates():
    return {cpa.reference: table_of(cpa).total["credits"] for cpa in CPA.objects.all()}


def the_story_is_told(client_for, tmp_path):
    users = {user.username: user for user in User.objects.all()}
    assert {name: user.role for name, user in users.items()} == {
        role: role for role in ("manager", "staff", "operator", "verifier")
    }
    assert users["verifier"].check_password(PASSWORD)
    clients = {name: client_for(user) for name, user in users.items()}

    everything_says_that_it_is_invented()
    the_feedlot_earns_by_its_power()
    the_findings_are_the_intended_ones()
    for role in ("staff", "verifier"):
        package = the_signed_documents_are_a_few_links_away(clients[role])
    the_package_verifies(package, tmp_path)
    no_link_is_refused(users, clients)

    # The piggery's draft is enough to show that what is left to the worker can be signed.
    piggery = Period.objects.get(cpas__reference="CPA-003")
    pending().exclude(scope=piggery.audit_scope).update(run_after=date_far_ahead())
    run_pending()
    assert blockers(piggery) == {}
    the_operator_fills_the_gap(users["operator"], clients["operator"])
    the_operator_slips_and_answers(users["operator"])
    no_link_is_refused(users, clients, last_first=True)
    assert not failures()


def no_link_is_refused(users, clients, last_first=False):
    walks = {role: refused_links(clients[role], user, last_first) for role, user in users.items()}
    assert {role: refused for role, (refused, _) in walks.items() if refused} == {}
    assert {"/month-end/*/*/", "/findings/*/ask/*/"} <= walks["staff"][1]
    # The operator has a figure to check only after the slip.
    assert ("/findings/*/ask/*/" if last_first else "/questions/*/") in walks["operator"][1]
    assert "/results/*/records/*/" in walks["verifier"][1]


def the_operator_slips_and_answers(operator):
    """So that there is a gas figure to check, a reopened month, and an answer for the office."""
    approval = MonthApproval.objects.filter(farm__operators=operator).last()
    save_records(
        operator, [Submission(approval.farm.site, None, approval.month, {"produced_m3": 900})], "A slip"
    )
    reply(operator, Question.objects.get(status="asked"), "It counts them all.")
    run_pending()
    assert MonthApproval.objects.get(pk=approval.pk).reopened_at


def date_far_ahead():
    return timezone.now().replace(year=2400)


def everything_says_that_it_is_invented():
    assert all("invented" in cpa.title and "invented" in cpa.programme.name for cpa in CPA.objects.all())
    assert {evidence.stored.read().decode().splitlines()[0] for evidence in Evidence.objects.all()} == {
        NOTICE
    }


def the_feedlot_earns_by_its_power():
    feedlot = SiteYear.objects.get(site__name="Motlopi digester", year=SAMPLE_YEAR).result
    assert feedlot.energy > 1000 > abs(feedlot.methane)
    assert all(row.credits > 1000 for row in table_of(feedlot.site.cpa).rows)
    years = SiteYear.objects.all()
    assert len(years) >= 11
    assert all(year.result.values["ER"] > 0 for year in years.filter(year__lte=SAMPLE_YEAR))
    assert [farm.farm.name for farm in late_farms(today=date(2026, 1, 15))] == ["Morula Dairy"]


def the_findings_are_the_intended_ones():
    findings = Finding.objects.filter(is_nightly=False, start__year__lte=SAMPLE_YEAR).exclude(
        status="resolved"
    )
    assert set(findings.values_list("check_key", "start__year", "status")) == {
        ("late_calibration", 2024, "accepted"),
        ("log_gaps", 2024, "accepted"),
        ("unlogged_flare", 2024, "accepted"),
        ("missing_months", 2025, "open"),
        ("invoice", 2025, "open"),
        ("gas_unaccounted", 2025, "open"),
    }


def links_on(client, address):
    page = client.get(address, follow=True)
    assert page.status_code == 200, address
    return {unescape(link) for link in re.findall(r'href="(/[^"#]*)', page.content.decode())}


def the_signed_documents_are_a_few_links_away(client):
    leads_there = re.compile(r"/(reports|periods/\d+|verification(/\d+)?|cpas(/\d+(/design-document)?)?)/$")
    found, seen = links_on(client, "/"), set()
    while unseen := {link for link in found - seen if leads_there.match(link)}:
        seen |= unseen
        found = found.union(*(links_on(client, link) for link in unseen))

    def download(pattern):
        link = min(link for link in found if re.search(pattern, link))
        return client.get(link).getvalue()

    assert download(r"(versions|verification)/\d+/report\.pdf").startswith(b"%PDF")
    assert download(r"design-doc.*pdf").startswith(b"%PDF")
    assert download(r"(versions|verification)/\d+/report\.xlsx").startswith(b"PK")
    return download(r"package\.zip")


def the_package_verifies(package, tmp_path):
    version, claim = Version.objects.get(), balances().get()
    (tmp_path / "package.zip").write_bytes(package)
    assert main(["verify", str(tmp_path / "package.zip"), "--expect", version.package_hash]) == 0
    assert not [duty for duty in version.snapshot.cpas[0].duties if "Not met" in str(duty)]
    assert 0 < claim.issued < claim.verified == claim.tonnes
    assert version.period.requests.get(kind="CL").answers.count() == 2


def the_operator_fills_the_gap(operator, client):
    def reductions():
        run_pending()
        return SiteYear.objects.get(site__name="Morula digester", year=SAMPLE_YEAR).result.values["ER"]

    before, records = reductions(), Record.objects.count()
    for name in ("herd-months.csv", "site-months.csv"):
        import_file(operator, name, (SAMPLES / name).read_bytes())
    # Three months of two herds and one digester, and no corrections.
    assert Record.objects.count() == records + 9
    # The three months' gas alone is 141,000 m³ × 60% × 0.01407 = 1,190 t, of a herd that allows about 1,000.
    assert 900 < reductions() - before < 1400

    for kind in ("herds", "plant"):
        address = reverse("demo:sample", args=[kind])
        assert address in links_on(client, "/")
        import_file(operator, f"{kind}.csv", client.get(address).content, reason="With every column")
    reductions()
    left = Finding.objects.filter(
        site__name="Morula digester", start__year=SAMPLE_YEAR, status="open", is_nightly=False
    )
    # It is for staff to accept, with the flare's own records.
    assert [check.check_key for check in left] == ["unlogged_flare"]


@pytest.mark.parametrize(("role", "status"), [("staff", 404), ("operator", 404), ("verifier", 403)])
def test_a_real_installation_shows_nothing_of_the_demonstration(
    programme, make_user, client_for, role, status
):
    client = client_for(make_user(role, "someone"))
    assert client.get(reverse("demo:sample", args=["herds"])).status_code == status
    assert b"emonstration" not in client.get("/", follow=True).content

"""One of each thing that has a page, and that neither the demonstration nor the seeded sites have."""

from datetime import date

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from cpas.design.models import CPA, DesignChange
from cpas.design.services import save_items
from cpas.inclusion.models import Registration
from monitoring.credits.models import Party, Statement
from monitoring.elsewhere.services import enter_period
from monitoring.forfeits.services import give_up
from monitoring.ledger.models import Movement
from monitoring.outlook.models import BoardPage
from monitoring.periods.models import Period
from monitoring.reports.models import Draft, Version
from monitoring.setup import exporting
from monitoring.setup.services import send_workbook
from monitoring.verification.models import Grant, Proposal
from poa.evidence.services import store
from poa.jobs.services import run_pending
from tests.benchmarks.scale.designs import LARGEST
from tests.benchmarks.scale.reports import STAND_IN, is_reporting


def add(staff, cpas):
    today, stand_in = timezone.localdate(), store(STAND_IN)
    seller = Party.objects.get(name=CPA.objects.get(reference=LARGEST).implementer)
    Statement.objects.create(party=seller, token="invented", stored=stand_in, made_by=staff, made_on=today)
    BoardPage.objects.create(token="invented", stored=stand_in, made_by=staff, made_at=timezone.now())
    _move_in(staff, elsewhere := next(cpa for cpa in cpas if not is_reporting(cpa)))
    version = Version.objects.earliest("pk")
    _propose_correction(staff, version)
    _validate_and_change(staff, version, elsewhere)
    unnumbered = {"step": Movement.Step.ISSUED, "tonnes": 1, "on": today, "reference": "Another notice"}
    Movement.objects.create(claim=version.claims.earliest("pk"), entered_by=staff, **unnumbered)
    send_workbook(staff, SimpleUploadedFile("setup.xlsx", exporting.template()))
    run_pending()


def _move_in(staff, cpa):
    """Its first half-year was verified elsewhere, and a later day is given up."""
    start = cpa.crediting_start
    days = {"included_on": start, "start": start, "end": cpa.crediting_end}
    Registration.objects.create(cpa=cpa, estimates={}, covers={}, entered_by_name=str(staff), **days)
    enter_period(staff, start, date(start.year, 6, 30), [cpa], date(start.year, 12, 1))
    day = date(start.year + 1, 1, 1)
    give_up(staff, cpa.sites.earliest("pk"), day, day, "The meter was away")


def _propose_correction(staff, version):
    draft = Draft.objects.get(pk=version.draft_id)
    draft.pk, draft._state.adding, draft.number, draft.reason = None, True, 2, "An invented correction"
    draft.snapshot_file = store(version.draft.snapshot.model_copy(update={"version": 2}).dump())
    draft.save()
    Proposal.objects.create(draft=draft, period=draft.period, number=1, shared_by=staff)


def _validate_and_change(staff, version, cpa):
    grant = Grant.objects.get(period=version.period)
    grant.pk, grant._state.adding, grant.period, grant.cpa = None, True, None, version.period.cpas.get()
    grant.save()
    site = cpa.sites.earliest("pk")
    site.rated_kw += 1
    save_items(staff, [site], cpa.crediting_end, "A larger pump")


def unlinked():
    """Their addresses, where the survey would follow no link to them."""
    proposal, change = Proposal.objects.get(), DesignChange.objects.filter(action="change").latest("pk")
    return [
        Period.objects.exclude(verified_on=None).get().get_absolute_url(),
        reverse("design:undo", args=[change.pk]),
        reverse("verification:design_table", args=[Grant.objects.get(period=None).cpa_id, "docx"]),
        Statement.objects.get().get_absolute_url(),
        reverse("verification:proposed_file", args=[proposal.pk, proposal.draft.snapshot.uploads[0].sha256]),
    ]

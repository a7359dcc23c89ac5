"""What staff and verifiers have done with the seeded sites' results. It follows the recompute."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef
from django.utils import timezone

from cpas.design.models import CPA, Farm
from monitoring.calendar.refresh import refresh
from monitoring.checks.models import Acceptance, Finding
from monitoring.conversations.models import Contact, Message, Question
from monitoring.month_end.models import Chase, MonthApproval
from monitoring.month_end.months import month_to_close, shifted
from monitoring.month_end.roster import Roster
from monitoring.periods.models import Coverage
from monitoring.plan.models import Appointment
from monitoring.verification.models import Answer, Grant, Request, Status
from poa.accounts.models import User
from poa.evidence.models import Evidence
from tests.benchmarks.scale import bulk, rarities, reports
from tests.benchmarks.scale.designs import LARGEST
from tests.benchmarks.scale.seeding import months_so_far

MONTHS_APPROVED = 24


def seeded_cpas():
    return CPA.objects.filter(reference__startswith="BULK").select_related("programme")


def has_worked():
    return Contact.objects.filter(farm__site__cpa__in=seeded_cpas()).exists()


def work():
    _do_the_usual()
    rarities.add(User.objects.get(username="staff"), seeded_cpas())


@transaction.atomic
def _do_the_usual():
    """All but the last two years are signed. Last year has a draft."""
    staff, cpas, months = User.objects.get(username="staff"), list(seeded_cpas()), months_so_far()
    reporting, last_year = list(filter(reports.is_reporting, cpas)), months[-1].year - 1
    _name_manager(staff, cpas)
    _accept_findings(staff, reporting, last_year - 1)
    reports.sign_years(staff, cpas, range(months[0].year + 1, last_year - 1))
    for cpa in reporting:
        # The pages open these two reports of the largest.
        in_full = cpa.reference == LARGEST
        reports.sign_years(staff, [cpa], [last_year - 1], in_full)
        reports.add_draft(staff, reports.add_period(staff, cpa, last_year), in_full)
    _verify(staff, Coverage.objects.filter(cpa__in=cpas, end__year=last_year - 1))
    farms = Farm.objects.filter(site__cpa__in=cpas)
    _approve(staff, farms)
    _talk(staff, list(farms.order_by("pk").prefetch_related("operators")))
    bulk.analyse()
    refresh()


def _name_manager(staff, cpas):
    named = {"role": "responsible", "person": User.objects.get(username="manager"), "entered_by": staff}
    Appointment.objects.bulk_create(Appointment(cpa=cpa, day=cpa.crediting_start, **named) for cpa in cpas)


def _accept_findings(staff, cpas, last_year):
    rows = Finding.objects.filter(site__cpa__in=cpas, year__lte=last_year, status="open", can_accept=True)
    why = {"reason": "Checked against the books", "evidence": Evidence.objects.earliest("pk")}
    Acceptance.objects.bulk_create(
        (
            Acceptance(finding=row, detail=row.detail, tonnes=row.tonnes, accepted_by=staff, **why)
            for row in rows
        ),
        500,
    )
    own = Acceptance.objects.filter(finding=OuterRef("pk"))
    rows.filter(Exists(own)).update(status=Finding.Status.ACCEPTED, acceptance=own.values("pk")[:1])


def _verify(staff, coverages):
    """The verifier has each CPA's last signed report, and has raised a request for each of its sites."""
    verifier, today = User.objects.get(username="verifier"), timezone.localdate()
    access = {
        "verifier": verifier,
        "until": today + timedelta(days=3650),
        "may_raise": True,
        "granted_by": staff,
    }
    Grant.objects.bulk_create(Grant(period_id=coverage.period_id, **access) for coverage in coverages)
    raised = {"kind": Request.Kind.CL, "raised_on": today, "logged_by": verifier, "is_verifiers_own": True}
    requests = Request.objects.bulk_create(
        Request(
            period_id=coverage.period_id,
            number=number,
            text=f"Please show the flare's daily sheets at {site}.",
            status=Status.CLOSED if number % 3 else Status.OPEN,
            **raised,
        )
        for coverage in coverages
        for number, site in enumerate(coverage.cpa.sites.all(), 1)
    )
    turns = ((Status.ANSWERED, staff, "They are attached."), (Status.CLOSED, verifier, "They agree."))
    Answer.objects.bulk_create(
        Answer(request=request, status=status, entered_by=by, text=text, is_verifiers_own=by == verifier)
        for request in requests
        if request.is_settled
        for status, by, text in turns
    )


def _approve(staff, farms):
    """The last month is still to close."""
    last = month_to_close()
    cells = Roster(farms).months(shifted(last, -MONTHS_APPROVED), shifted(last, -1), in_brief=True)
    MonthApproval.objects.bulk_create(
        (
            MonthApproval(
                farm=cell.farm, month=cell.month, records=cell.records, logs=cell.logs, approved_by=staff
            )
            for cell in cells
            if cell.is_begun
        ),
        500,
    )


def _talk(staff, farms):
    """Every farm has a contact and a closed question. One in ten has an open one too, and one in five a reminder."""
    # The United Kingdom keeps these numbers for fiction.
    Contact.objects.bulk_create(
        Contact(farm=farm, name="Farm office", phone=f"+447700900{farm.pk % 1000:03}") for farm in farms
    )
    last, states = month_to_close(), Question.Status
    wanted = [(farm, shifted(last, -6), states.CLOSED) for farm in farms]
    wanted += [(farm, shifted(last, -1), states.ASKED) for farm in farms[1::20]]
    wanted += [(farm, shifted(last, -1), states.ANSWERED) for farm in farms[11::20]]
    questions = Question.objects.bulk_create(
        Question(farm=farm, month=month, status=status, about="The month as a whole", asked_by=staff)
        for farm, month, status in wanted
    )
    messages = [
        Message(question=asked, by=staff, is_from_farm=False, text="Is this right?") for asked in questions
    ]
    messages += [
        Message(question=asked, by=asked.farm.operators.all()[0], is_from_farm=True, text="Yes, it is.")
        for asked in questions
        if asked.status != states.ASKED
    ]
    Message.objects.bulk_create(messages)
    Chase.objects.bulk_create(
        Chase(farm=farm, way=Chase.Way.CALL, months="Last month", by=staff) for farm in farms[::5]
    )

"""The stages from a draft to a signed report, and the one step to take next."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from django.urls import reverse
from django.utils import timezone

from calculations.formatting import counted, day, listed
from calculations.formatting import span as span_text
from cpas.design.activities import ACTIVITIES
from cpas.design.calendar import ONE_DAY
from cpas.design.gaps import gaps_in
from cpas.design.models import CPA, Farm
from cpas.design.notices import unsettled_in
from cpas.design.shared_histories import shared_histories
from cpas.design_document.state import changes_between, state_of
from cpas.inclusion.assessment import assess
from cpas.inclusion.candidate import Candidate
from cpas.inclusion.models import registration_of
from monitoring.instruments.models import Instrument
from monitoring.periods.services import standing_coverages
from monitoring.plan.models import Manual, OutsideManual
from monitoring.plan.people import responsible_manager
from monitoring.records.models import Record
from poa.accounts.models import User

# Judging the criteria estimates every site, which is too slow for an overview of more.
MOST_SITES_ASSESSED = 10


class Step(NamedTuple):
    text: str
    label: str
    url: str
    # The stage was finished once, so this waits until the others are.
    is_revision: bool = False


class Stage(NamedTuple):
    name: str
    url: str
    is_done: bool
    is_current: bool
    is_outdated: bool = False


class Progress(NamedTuple):
    stages: list[Stage]
    next_step: Step


def progress_of(cpa: CPA, user: User) -> Progress:
    """Stages may be finished in any order. The next step is that of the first unfinished one."""
    steps = [left_to_do(cpa, user) for _, _, left_to_do in _STAGES]
    first = min(filter(None, steps), key=lambda step: step.is_revision, default=None)
    stages = [
        Stage(
            name,
            _page(route, cpa),
            step is None,
            step is not None and step is first,
            bool(step and step.is_revision),
        )
        for (name, route, _), step in zip(_STAGES, steps, strict=True)
    ]
    return Progress(stages, first or _after_signing(cpa))


def _page(route: str, cpa: CPA) -> str:
    return reverse(route, args=[cpa.pk])


def _design(cpa: CPA, _: User) -> Step | None:
    if cpa.is_frozen:
        return None
    sites = list(cpa.sites.order_by("name", "pk"))
    if not sites:
        text = f"Describe the digester, and then the farms and {ACTIVITIES.main(cpa.rules).source_noun}s that feed it."
        return Step(text, "Add the digester's site", reverse("design:add", args=["site", cpa.pk]))
    histories = shared_histories([site.pk for site in sites])
    for site in sites:
        if gaps := gaps_in(histories[site.pk].on(date.max), cpa.rules):
            text = (
                f"The design of {site} has {counted(len(gaps), 'thing')} to do before it gives an estimate."
            )
            return Step(text, "Complete the design", site.get_absolute_url())
        if gap := next(unsettled_in(histories[site.pk].on(date.max)), None):
            return Step(gap.text, "Complete the design", site.get_absolute_url())
    return None


def _inclusion(cpa: CPA, user: User) -> Step | None:
    if cpa.is_frozen:
        return None
    page = _page("inclusion:overview", cpa)
    if cpa.sites.count() > MOST_SITES_ASSESSED:
        return Step("A manager includes the CPA once it meets every criterion.", "See the criteria", page)
    if unmet := sum(bool(assessment.unmet) for assessment in assess(Candidate(cpa))):
        text = f"Show that the CPA may join the programme. Criteria still open: {unmet}."
        return Step(f"{text} Finish the design first, since inclusion freezes it.", "Meet the criteria", page)
    if cpa.status == CPA.Status.DRAFT:
        return Step("Every criterion is met.", "Send for review", _page("inclusion:submit", cpa))
    if user.is_manager:
        text = "The CPA is in review, and every criterion is met."
        return Step(text, "Include the CPA", _page("inclusion:include", cpa))
    return Step("The CPA is in review: ask a manager to include it.", "See the criteria", page)


def _document(cpa: CPA, _: User) -> Step | None:
    if issued := cpa.design_documents.exclude(number=None).order_by("number").last():
        # Closing is no reason to describe the project again.
        changed = [] if cpa.closed_on else changes_between(issued.state, state_of(cpa))
        text = f"Version {issued.number} of the CPA-DD is out of date: {listed(changed)} changed."
        return (
            Step(text, "Update the CPA-DD", _page("design_document:overview", cpa), True) if changed else None
        )
    if registration := registration_of(cpa):
        text = f"{cpa.reference} was included elsewhere, but its registered CPA-DD is not on file."
        page = _page("inclusion:overview", cpa)
        return None if registration.document else Step(text, "Upload the CPA-DD", page)
    text = "Finish and issue the design document (CPA-DD). Kraal writes most of it from the design."
    return Step(text, "Write the CPA-DD", _page("design_document:overview", cpa))


def _set_up(cpa: CPA, _: User) -> Step | None:
    if responsible_manager(cpa) is None:
        address = f"{reverse('plan:add', args=[cpa.pk, 'roles'])}?role=responsible"
        return Step("One manager answers for the CPA and signs its reports.", "Name the manager", address)
    equipped = Instrument.objects.filter(site__cpa=cpa).values("site")
    if site := cpa.sites.exclude(pk__in=equipped).order_by("name", "pk").first():
        text = f"Enter the meters of {site}, each with its calibration certificate."
        return Step(text, "Add the instruments", reverse("instruments:site", args=[site.pk]))
    if not (
        Manual.objects.filter(cpa=cpa).exclude(version=None).exists()
        or OutsideManual.objects.filter(cpa=cpa).exists()
    ):
        text = "The Operations and Monitoring Manual tells the farms what to measure, and how."
        return Step(text, "Issue the manual", _page("plan:manual", cpa))
    return None


def _records(cpa: CPA, _: User) -> Step | None:
    if Record.objects.filter(site__cpa=cpa).exists():
        return None
    farms = Farm.objects.filter(site__cpa=cpa, operators=None).order_by("name", "pk")
    if farm := farms.first():
        text = (
            f"Nobody at {farm} can send its monthly records yet. Staff can also upload them, under Records."
        )
        return Step(text, "Invite an operator", reverse("design:invite_operator", args=[farm.pk]))
    text = f"No records have arrived yet. They count from {day(cpa.monitored_from)}."
    return Step(text, "Upload records", reverse("intake:send"))


def _report(cpa: CPA, _: User) -> Step | None:
    coverages = list(standing_coverages().filter(cpa=cpa))
    if all(coverage.period.is_from_elsewhere for coverage in coverages):
        text = "Choose the days to report on. Kraal drafts the report and lists what signing needs."
        return Step(text, "Add a monitoring period", _new_period(cpa))
    if period := next((coverage.period for coverage in coverages if not coverage.period.is_closed), None):
        text = f"The report for {span_text(*period.span)} is not yet signed."
        return Step(text, "See what signing needs", reverse("reports:readiness", args=[period.pk]))
    return None


def _after_signing(cpa: CPA) -> Step:
    last = max(standing_coverages().filter(cpa=cpa).values_list("end", flat=True))
    text = f"Reports are signed up to {day(last)}."
    if last >= cpa.credited_span.end:
        return Step(f"{text} No credited day is left.", "See the reports", _page("periods:cpa", cpa))
    if (timezone.localdate() - last).days <= 365:
        text = f"{text} Keep the records coming; the next period starts on {day(last + ONE_DAY)}."
        return Step(text, "See the results so far", _page("results:cpa", cpa))
    return Step(f"{text} Another year has ended since.", "Add a monitoring period", _new_period(cpa))


def _new_period(cpa: CPA) -> str:
    return f"{reverse('periods:add')}?cpa={cpa.pk}"


_STAGES: list[tuple[str, str, Callable[[CPA, User], Step | None]]] = [
    ("Design", "estimates:cpa", _design),
    ("Inclusion", "inclusion:overview", _inclusion),
    ("Design document", "design_document:overview", _document),
    ("Monitoring plan", "plan:summary", _set_up),
    ("First records", "results:cpa", _records),
    ("Signed report", "periods:cpa", _report),
]

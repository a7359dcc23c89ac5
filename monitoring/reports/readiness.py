"""What stands between a period and its signature."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import F, QuerySet
from django.urls import reverse
from django.utils import timezone

from calculations.formatting import day, percent, tonnes
from calculations.formatting import span as span_text
from cpas.design.calendar import ONE_DAY, Span
from cpas.design.catalogue import catalogue
from cpas.design.services import confirmed_keys
from cpas.inclusion.assessment import broken_criteria
from monitoring.checks.services import open_findings, signing_obstacles
from monitoring.periods.models import Coverage, Period
from monitoring.periods.services import narrative_of
from monitoring.plan.duties import uninspected_farms
from monitoring.plan.people import responsible_manager
from monitoring.reports.carrying import earlier_than, out_of_step
from monitoring.reports.freshness import Notice, moved_on, results_of
from monitoring.reports.models import Draft
from monitoring.reports.preparing import open_draft
from monitoring.results.models import Result, SiteYear
from poa.accounts.access import STAFF
from poa.accounts.models import User


@dataclass
class _Subject:
    period: Period
    coverages: list[Coverage]
    draft: Draft | None
    results: list[Result]
    # Read before the findings, which are stored in one transaction with each result.
    waiting: list[SiteYear]

    @property
    def is_prepared(self) -> bool:
        return self.draft is not None and self.draft.is_complete


class Condition(NamedTuple):
    key: str
    title: str
    # What the link beside each blocker says.
    remedy: str
    blockers: list[Notice]
    # False where it cannot be judged without a draft.
    is_judged: bool


def conditions(period: Period) -> list[Condition]:
    draft = open_draft(period)
    results = results_of(draft.snapshot) if draft and draft.is_complete else []
    coverages = period.covered()
    subject = _Subject(period, coverages, draft, results, list(waiting_years(period)))
    return [
        Condition(
            key, title, remedy, list(dict.fromkeys(look(subject))), subject.is_prepared or not needs_draft
        )
        for key, title, remedy, look, needs_draft in _CONDITIONS
    ]


def waiting_years(period: Period) -> QuerySet[SiteYear]:
    """Those whose latest change has not yet been calculated and checked."""
    return SiteYear.objects.select_related("site").filter(
        site__cpa__in=period.coverages.values("cpa"),
        year__range=(period.start.year, period.end.year),
        calculated__lt=F("revision"),
    )


def blockers(period: Period) -> dict[str, list[Notice]]:
    """By the key of each condition that is not met. Empty when the period can be signed."""
    return {each.key: each.blockers for each in conditions(period) if each.blockers}


def _ended(subject: _Subject) -> Iterator[Notice]:
    if (period := subject.period).end >= timezone.localdate():
        yield Notice(f"The period runs until {day(period.end)}.", reverse("periods:edit", args=[period.pk]))


def _included(subject: _Subject) -> Iterator[Notice]:
    for coverage in subject.coverages:
        cpa = coverage.cpa
        if not cpa.is_frozen:
            yield Notice(
                f"{cpa.reference} is not yet included.", reverse("inclusion:overview", args=[cpa.pk])
            )
            continue
        for each in broken_criteria(cpa, coverage.span):
            yield Notice(
                f"{cpa.reference}, {each['status']}: {each['criterion']} {each['sentence']}", each["url"]
            )


def _earlier(subject: _Subject) -> Iterator[Notice]:
    for coverage in subject.coverages:
        cpa, earlier = coverage.cpa, earlier_than(coverage)
        if not earlier and (gap := Span(cpa.crediting_start, coverage.start - ONE_DAY)).days:
            address = f"{reverse('periods:add')}?cpa={cpa.pk}&start={gap.start}&end={gap.end}"
            text = (
                f"{cpa.reference}: {span_text(*gap)} is in no period. The first starts when crediting does."
            )
            yield Notice(text, address)
        for each in earlier:
            if not each.period.signed_at:
                yield Notice(f"{each} is not yet signed.", each.period.get_absolute_url())
        for each in out_of_step(coverage):
            text = f"{each} needs a correction: the negative amount that it brings forward has changed."
            yield Notice(text, each.period.get_absolute_url())


def _checked(subject: _Subject) -> Iterator[Notice]:
    for row in subject.waiting:
        text = f"{row}: the latest change has not yet been calculated and checked."
        yield Notice(text, reverse("results:site", args=[row.site_id]))


def _findings(subject: _Subject) -> Iterator[Notice]:
    for coverage in subject.coverages:
        for each in open_findings(coverage.cpa.sites.all(), coverage.span):
            site = "" if each.about == each.site.name else f", {each.site}"
            yield Notice(f"{coverage.cpa.reference}{site}. {each}.", each.get_absolute_url())


def _inspections(subject: _Subject) -> Iterator[Notice]:
    for coverage in subject.coverages:
        add = reverse("plan:add", args=[coverage.cpa_id, "inspections"])
        # The link leaves the day empty, since today's would seldom count for the period.
        for farm in uninspected_farms(coverage.cpa, coverage.span):
            yield Notice(
                f"{farm} has no inspection for {span_text(*coverage.span)}.", f"{add}?farm={farm.pk}&day="
            )


def _measurements(subject: _Subject) -> Iterator[Notice]:
    waiting = {(row.site_id, row.year) for row in subject.waiting}
    for result in subject.results:
        for text in [] if (result.site_id, result.start.year) in waiting else signing_obstacles(result):
            page = "sampling:site" if "more samples" in text else "instruments:site"
            yield Notice(text, reverse(page, args=[result.site_id]))


def _defaults(subject: _Subject) -> Iterator[Notice]:
    packaged = catalogue()
    for key in sorted({key for each in subject.results for key in each.unconfirmed} - confirmed_keys()):
        source = packaged[key].source if key in packaged else key
        yield Notice(
            f"{source}: not yet compared with the printed table.", reverse("design:default", args=[key])
        )


def _excess(subject: _Subject) -> Iterator[Notice]:
    parts = subject.draft.snapshot.cpas if subject.draft and subject.is_prepared else []
    cpas = {each.cpa_id: each.cpa for each in subject.coverages}
    for part in parts:
        if part.excess and part.id in cpas and not narrative_of(subject.period, cpas[part.id]).excess:
            share = f" ({percent(part.excess / part.estimate, 1)})" if part.estimate > 0 else ""
            yield Notice(
                f"{part.reference} achieved {tonnes(part.excess)} tCO₂e{share} more than its own estimate of "
                f"{tonnes(part.estimate)} for the same days.",
                reverse("periods:texts", args=[subject.period.pk, part.id]),
            )


def _signer(subject: _Subject) -> Iterator[Notice]:
    managers = {each.cpa: responsible_manager(each.cpa) for each in subject.coverages}
    first = next(filter(None, managers.values()), None)
    for cpa, manager in managers.items():
        roles = reverse("plan:add", args=[cpa.pk, "roles"])
        if manager is None:
            yield Notice(f"{cpa.reference} has no responsible manager.", f"{roles}?role=responsible")
        elif manager != first:
            text = f"{manager} answers for {cpa.reference}, but {first} for another CPA here."
            yield Notice(f"{text} Name one manager for both, or give each CPA its own period.", roles)
    if first and subject.draft and subject.draft.prepared_by == first:
        text = f"{first} prepared this draft and so cannot sign it. Someone else must prepare it again."
        if User.objects.filter(role__in=STAFF, is_active=True).exclude(pk=first.pk).exists():
            yield Notice(text, subject.period.get_absolute_url())
        else:
            yield Notice(f"{text} Invite a member of staff to do so.", reverse("accounts:people"))


def _draft(subject: _Subject) -> Iterable[Notice]:
    draft, page = subject.draft, subject.period.get_absolute_url()
    if draft is None:
        return [Notice("No draft has been prepared.", page)]
    if not draft.finished_at:
        return [Notice("The draft is not finished.", page)]
    if draft.problems:
        return [Notice(*each) for each in draft.problems]
    return [
        Notice(f"{each.text} Prepare the draft again.", page)
        for each in moved_on(subject.period, draft.snapshot, subject.results)
    ]


_CONDITIONS: list[tuple[str, str, str, Callable[[_Subject], Iterable[Notice]], bool]] = [
    ("ended", "The period has ended", "Change the dates", _ended, False),
    ("included", "Each CPA is included and meets its criteria", "Open inclusion", _included, False),
    ("earlier", "Earlier periods are signed", "Open that period", _earlier, False),
    ("checked", "The checks have run on the latest data", "Open the site", _checked, False),
    ("findings", "No finding is open", "Open the finding", _findings, False),
    ("inspections", "Every farm was inspected", "Enter an inspection", _inspections, False),
    ("measurements", "Calibrations and samples cover the period", "Enter them", _measurements, True),
    ("defaults", "Default values are confirmed", "Confirm it", _defaults, True),
    ("excess", "Any excess over a CPA's own estimate is explained", "Explain it", _excess, True),
    ("signer", "There is a responsible manager who is not the preparer", "Put it right", _signer, False),
    ("draft", "The draft is complete and up to date", "Put it right", _draft, False),
]

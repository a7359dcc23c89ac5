"""Runs the checks. Looking is cheap; weighing recalculates, so where there is much it is a job of its own."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from calculations.refusal import Refusal
from cpas.design.models import Site
from cpas.design.services import lock_sites
from monitoring.assembly.assemble import Assembly, assemble
from monitoring.checks.facts import Facts
from monitoring.checks.keeping import Identity, Seen, add_findings, keep, reconcile
from monitoring.checks.models import Finding
from monitoring.checks.registry import Check, Mend, Observation, Occurrence, all_checks
from monitoring.results.models import SiteYear
from monitoring.results.storing import WorkedYear
from poa.jobs.services import enqueue_many

CHECK_YEAR = "checks.year"
CHECK_TODAY = "checks.today"
# Each is one recalculation of the site-year.
MOST_WEIGHED = 20
# For so few, a job that must first assemble the year again would cost more than the weighing.
MOST_WEIGHED_AT_ONCE = 3
SITES_AT_ONCE = 100
_SINCE = "@"

NO_RESULT = Check(
    "no_result",
    list,
    "No result can be worked out",
    "Complete the design. The checks run once it is.",
    can_accept=False,
)
FAILED = Check(
    "failed",
    list,
    "A check could not run",
    "This is a fault in Kraal: tell whoever runs the server, whose log has the cause. Until it is resolved, "
    "check these figures by hand.",
)

_log = logging.getLogger(__name__)


def after_calculation(site_year: SiteYear, assembly: Assembly | None) -> None:
    after_calculations(site_year.site, [WorkedYear(site_year, assembly, site_year.result)])


def after_calculations(site: Site, years: Sequence[WorkedYear]) -> None:
    """Runs in the transaction that stores the results, so that no result is ever seen without its findings."""
    overdue = Q(is_nightly=True) & ~Q(status=Finding.Status.RESOLVED)
    of_the_years = Q(year__in={year.site_year.year for year in years})
    stored = list(_locked(Finding.objects.filter(of_the_years | overdue, site=site)))
    new = []
    for row, assembly, *_ in years:
        own = _of_the_part(row, (finding for finding in stored if finding.year == row.year))
        new += _check(row, assembly, own)
    add_findings(new)
    if any(finding.is_nightly and finding.status != Finding.Status.RESOLVED for finding in stored):
        # In the background, so that one job serves all of a site's years.
        request_today(site.pk, background=True)


def _check(row: SiteYear, assembly: Assembly | None, own: list[Finding]) -> list[Finding]:
    """Brings the site-year's `own` findings up to date, and gives those that are new."""
    site = row.site
    if assembly and row.result:
        facts, digest = Facts(site, row.result, assembly), row.result.digest
        seen = _in_the_part(row, _look(facts))
        weighed = {(finding.check_key, finding.subject) for finding in own if finding.weighed_from == digest}
        mends = [(identity, mend) for identity, mend in _mends(seen) if identity[2:] not in weighed]
        if len(mends) > MOST_WEIGHED_AT_ONCE:
            request_checks([(site.pk, row.year)])
            return reconcile(own, seen)
        return reconcile(own, seen, {identity: _weigh(facts, mend) for identity, mend in mends}, digest)
    if not row.span.days:
        return reconcile(own, [])
    observation = Observation("site", site.name, [Occurrence(row.span, row.problem, f"site:{site.pk}")])
    # The other findings cannot be judged, so they stay as they are.
    earlier = [finding for finding in own if finding.check_key == NO_RESULT.key]
    return reconcile(earlier, _in_the_part(row, [Seen(site.pk, NO_RESULT, observation)]))


def _mark_of(since: date) -> str:
    return "" if since == date.min else f"{_SINCE}{since}"


def _in_the_part(row: SiteYear, seen: Iterable[Seen]) -> list[Seen]:
    """A year that is split by a change of regime is checked part by part, and each part keeps its own checks."""
    mark = _mark_of(row.since)
    return (
        [
            one._replace(observation=replace(one.observation, subject=one.observation.subject + mark))
            for one in seen
        ]
        if mark
        else list(seen)
    )


def _of_the_part(row: SiteYear, stored: Iterable[Finding]) -> list[Finding]:
    """The first part also answers for those of a part that is no more."""
    of_the_year = [finding for finding in stored if not finding.is_nightly]
    if row.is_later_part:
        return [finding for finding in of_the_year if finding.subject.endswith(_mark_of(row.since))]
    if not any(_SINCE in finding.subject for finding in of_the_year):
        return of_the_year
    later = SiteYear.objects.filter(site=row.site_id, year=row.year).exclude(pk=row.pk)
    marks = tuple(map(_mark_of, later.values_list("since", flat=True)))
    return [finding for finding in of_the_year if not finding.subject.endswith(marks)]


def request_checks(site_years: Iterable[tuple[int, int]]) -> None:
    calls = [{"key": f"{site}:{year}", "site_id": site, "year": year} for site, year in site_years]
    enqueue_many(CHECK_YEAR, calls, background=True)


def request_today(site_id: int, background: bool = False) -> None:
    enqueue_many(CHECK_TODAY, [{"key": str(site_id), "site_ids": [site_id]}], background=background)


def check_year(site_id: int, year: int) -> None:
    """Checks the stored result again, and works out the tonnes that need a recalculation."""
    rows = SiteYear.objects.filter(site=site_id, year=year)
    for row in rows.select_related("site__cpa__programme", "result"):
        _check_again(row)


def _check_again(row: SiteYear) -> None:
    if not row.result or row.is_waiting:
        return
    facts = Facts(row.site, row.result, assemble(row.result.dossier))
    seen = _in_the_part(row, _look(facts))
    weights = {
        identity: _weigh(facts, mend) if place < MOST_WEIGHED else None
        for place, (identity, mend) in enumerate(_mends(seen))
    }
    with transaction.atomic():
        # A newer calculation brings its own checks.
        if SiteYear.objects.select_for_update().filter(pk=row.pk, revision=row.revision).first():
            stored = _locked(Finding.objects.filter(site=row.site_id, year=row.year, is_nightly=False))
            keep(_of_the_part(row, stored), seen, weights, row.result.digest)


def check_today(site_ids: list[int] | None = None, today: date | None = None) -> None:
    """The checks that depend on the date, for these sites or for all."""
    today = today or timezone.localdate()
    ids = site_ids or list(Site.ever.order_by("pk").values_list("pk", flat=True))
    nightly = [check for check in all_checks().values() if check.nightly]
    for first in range(0, len(ids), SITES_AT_ONCE):
        batch = ids[first : first + SITES_AT_ONCE]
        with transaction.atomic():
            lock_sites(batch)
            seen = [
                Seen(site_id, check, observation)
                for check in nightly
                for site_id, observation in check.look(Site.objects.filter(pk__in=batch), today)
                if observation.occurrences
            ]
            keep(_locked(Finding.objects.filter(site__in=batch, is_nightly=True)), seen)


def _locked(findings: QuerySet[Finding]) -> QuerySet[Finding]:
    return findings.select_for_update(no_key=True).order_by("pk")


def _look(facts: Facts) -> Iterator[Seen]:
    for check in all_checks().values():
        if check.nightly:
            continue
        try:
            found = []
            for one in check.look(facts):
                if one.occurrences and (kept := _on_kept_days(check, one, facts)).occurrences:
                    found.append(Seen(facts.site.pk, check, kept))
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, Refusal):
            # One broken check must neither cost the site its result nor pass unseen.
            _log.exception("The check %s failed at site %s.", check.key, facts.site.pk)
            occurrence = Occurrence(facts.span, f"The check “{check.title}” failed.", f"site:{facts.site.pk}")
            found = [Seen(facts.site.pk, FAILED, Observation(check.key, facts.site.name, [occurrence]))]
        yield from found


def _on_kept_days(check: Check, observation: Observation, facts: Facts) -> Observation:
    """What cannot be accepted stands in the way only of days that are to earn."""
    if check.can_accept or not facts.dossier.forfeits:
        return observation
    occurrences = [
        occurrence._replace(span=days)
        for occurrence in observation.occurrences
        for days in facts.dossier.kept_days(occurrence.span)
    ]
    return replace(observation, occurrences=occurrences)


def _mends(seen: Iterable[Seen]) -> list[tuple[Identity, Mend]]:
    return [(one.identity, one.observation.mend) for one in seen if one.observation.mend]


def _weigh(facts: Facts, mend: Mend) -> float | None:
    try:
        return abs(facts.assembly.varied(mend(facts.dossier)).reductions - facts.assembly.reductions)
    except Refusal:
        return None
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
        # The finding stands without its tonnes, and the result is not lost.
        _log.exception("A data check at site %s could not be weighed.", facts.site.pk)
        return None

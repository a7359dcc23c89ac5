"""Asking for a draft, and the worker's making of it."""

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from calculations import ENGINE_VERSION
from calculations.refusal import Refusal
from cpas.design.activities import ACTIVITIES
from monitoring.assembly.flare_deviations import flare_deviation
from monitoring.periods.models import Period
from monitoring.periods.services import lock_period, save_period
from monitoring.reports.collecting import collect, site_years
from monitoring.reports.corrections import changes_between
from monitoring.reports.deductions import deduction_from
from monitoring.reports.models import Draft
from monitoring.reports.snapshot import CpaPart, Snapshot
from monitoring.results.models import Result, SiteYear
from monitoring.results.rechecking import request_years
from monitoring.results.services import keep_trace, result_for
from poa.accounts.access import STAFF, require_role
from poa.accounts.models import User
from poa.audit import services as audit
from poa.evidence.services import store
from poa.jobs.services import enqueue

PREPARE = "reports.prepare"
# The share of the progress bar that the results take; the documents take the rest.
RESULTS_PERCENT = 40


def open_draft(period: Period) -> Draft | None:
    """The latest draft, unless it has been signed or discarded."""
    latest = period.drafts.select_related("prepared_by", "snapshot_file", "version").last()
    return None if latest is None or latest.discarded_at or hasattr(latest, "version") else latest


@transaction.atomic
def request_draft(user: User, period: Period, reason: str = "") -> Draft:
    """Of a signed period it asks for a correction, whose first draft needs the `reason`."""
    require_role(user, STAFF)
    period = lock_period(period)
    previous, signed = open_draft(period), period.versions.last()
    reason = reason.strip() or (previous.reason if previous else "")
    if signed is None:
        # A CPA's crediting period may have moved since the period was made.
        save_period(user, period, period.cpas.all())
    elif not reason:
        raise Refusal("Say why the signed report needs a correction.")
    elif not signed.is_sealed:
        raise Refusal("The signed documents are still being made. Try again in a moment.")
    # After an upgrade, no draft may be signed on the checks of an earlier engine.
    years = SiteYear.objects.filter(site__cpa__periods=period, result__isnull=False, calculated=F("revision"))
    request_years(years.exclude(result__engine_version=ENGINE_VERSION))
    number = signed.number + 1 if signed else 1
    draft = Draft.objects.create(period=period, number=number, reason=reason, prepared_by=user)
    audit.record(user, "prepared", draft, after={"draft": draft.pk, "version": number}, reason=reason)
    enqueue(PREPARE, key=str(period.pk), scope=period.audit_scope, period_id=period.pk)
    return draft


@transaction.atomic
def discard_correction(user: User, period: Period) -> None:
    require_role(user, STAFF)
    draft = open_draft(period) if lock_period(period).signed_at else None
    if draft is None:
        raise Refusal("This period has no correction in preparation.")
    Draft.objects.filter(pk=draft.pk).update(discarded_at=timezone.now())
    audit.record(user, "discarded", draft)


def prepare(period_id: int) -> None:
    """Finishes the newest draft. It holds no lock: signing checks that nothing has moved since."""
    from monitoring.reports.rendering import render  # Only workers load the typesetter.

    draft = open_draft(Period.ever.get(pk=period_id))
    if draft is None or draft.finished_at or draft.period.withdrawn_at:
        return
    unfinished = Draft.objects.filter(pk=draft.pk, finished_at=None)

    def progress(stage: str, percent: float) -> None:
        unfinished.update(stage=stage[:300], percent_done=int(percent))

    wanted = [year for coverage in draft.period.covered() for year in site_years(coverage)]
    results, problems = [], []
    for done, (site, span) in enumerate(wanted):
        progress(f"Calculating {site}, {span.start.year}", RESULTS_PERCENT * done / len(wanted))
        try:
            result = result_for(site, span)
        except Refusal as refusal:
            problems += [
                (f"{site}, {span.start.year}: {text}", site.get_absolute_url()) for text in refusal.problems
            ]
        else:
            result.site = site
            keep_trace(result)
            results.append(result)
    problems += [
        (
            f"{cpa.reference} has no site with a {ACTIVITIES.main(cpa.rules).source_noun} on these days. "
            "Complete its design, or change the dates.",
            cpa.get_absolute_url(),
        )
        for cpa in draft.period.cpas.exclude(pk__in={site.cpa_id for site, _ in wanted})
        # A signed period's dates are fixed, and its correction must be able to take back every tonne.
        if not draft.period.signed_at
    ]
    if problems:
        unfinished.update(problems=problems, finished_at=timezone.now())
        return

    progress("Gathering the registers", RESULTS_PERCENT)
    snapshot = _snapshot(draft, results)
    documents = render(
        snapshot,
        results,
        lambda stage, share: progress(stage, RESULTS_PERCENT + share * (100 - RESULTS_PERCENT)),
    )
    unfinished.update(
        **{kind: store(content) for kind, content in documents.items()},
        snapshot_file=store(snapshot.dump()),
        credits=snapshot.credits,
        owed={cpa.id: [cpa.brought_forward, cpa.carried_forward] for cpa in snapshot.cpas},
        percent_done=100,
        finished_at=timezone.now(),
    )


def _snapshot(draft: Draft, results: list[Result]) -> Snapshot:
    snapshot = collect(draft.period, draft.number, results)
    added = {
        "deductions": list(filter(None, map(deduction_from, results))),
        "cpas": [_with_flare_deviations(cpa, results) for cpa in snapshot.cpas],
        "prepared_by": str(draft.prepared_by),
        "prepared_on": timezone.localdate(),
        "reason": draft.reason,
    }
    if replaced := draft.period.versions.filter(number=draft.number - 1).first():
        added["replaces"] = replaced.package_hash
        added["changes"] = changes_between(draft.period, replaced.snapshot, snapshot)
    # Read back, so that the documents can hold nothing that the stored form lacks.
    return Snapshot.load(snapshot.model_copy(update=added).dump())


def _with_flare_deviations(cpa: CpaPart, results: list[Result]) -> CpaPart:
    found = (flare_deviation(result.pk, result.dossier) for result in results if result.site.cpa_id == cpa.id)
    return cpa.model_copy(update={"flare_deviations": list(filter(None, found))})

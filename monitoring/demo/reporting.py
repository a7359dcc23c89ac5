"""Monitoring periods, and one report taken to its signature."""

from calculations.refusal import Refusal
from cpas.design.calendar import Span
from cpas.design.catalogue import catalogue
from cpas.design.confirmations import confirm_default, keys_in_use
from cpas.design.models import Farm, Site
from monitoring.checks.models import Finding
from monitoring.checks.services import accept, open_findings
from monitoring.demo.cast import Cast, paper
from monitoring.intake.services import add_receipt
from monitoring.periods.models import Period
from monitoring.periods.services import narrative_of, save_period
from monitoring.reports import unlogged_flare
from monitoring.reports.models import Draft, Version
from monitoring.reports.preparing import request_draft
from monitoring.reports.signing import sign
from poa.audit import services as audit
from poa.jobs.services import failures, run_pending

# By the key of the check. Any other finding stays open, and so stops the signature.
EXPLANATIONS = {
    "log_gaps": "A power cut stopped the logger. Those hours earn nothing, and it now has a battery.",
    "late_calibration": "The analyser was calibrated late, as the laboratory had no earlier date. The readings of "
    "those days are corrected.",
    "unlogged_flare": "In the months without a log, the operator kept a daily sheet of the flare's flame, "
    "temperature and flow.",
}


def finish_jobs() -> None:
    run_pending()
    if failed := [f"{job}: {job.error}" for job in failures()]:
        raise Refusal("The demonstration could not be built.", *failed)


def confirm_defaults(cast: Cast) -> None:
    packaged = catalogue()
    for key in sorted(keys_in_use()):
        if packaged[key].unconfirmed:
            confirm_default(
                cast.staff, key, packaged[key].value, "Demonstration only: no table was consulted"
            )


def sign_first_year(cast: Cast, site: Site) -> Version:
    span = cast.timeline.signed
    period = period_of(cast, [site], span)
    finish_jobs()
    findings = list(open_findings([site], span).filter(check_key__in=EXPLANATIONS))
    for finding in findings:
        _explain(cast, finding)
    draft = _draft(cast, period, [site], "\n\n".join(EXPLANATIONS[finding.check_key] for finding in findings))
    finish_jobs()
    version = sign(cast.manager, draft)
    finish_jobs()
    version.refresh_from_db()
    return version


def prepare(cast: Cast, sites: list[Site], span: Span, deviations: str = "") -> Draft:
    """Queues the period's draft, with any flare's deviation that has been found by now accepted."""
    period = period_of(cast, sites, span)
    _send_laboratory_reports(cast, sites, span)
    for finding in open_findings(sites, span).filter(check_key=unlogged_flare.KEY):
        _explain(cast, finding)
    return _draft(cast, period, sites, deviations)


def period_of(cast: Cast, sites: list[Site], span: Span) -> Period:
    """Made if it is not there yet."""
    made = Period.objects.filter(cpas=sites[0].cpa, start=span.start).first()
    return made or save_period(
        cast.staff, Period(start=span.start, end=span.end), [site.cpa for site in sites]
    )


def _send_laboratory_reports(cast: Cast, sites: list[Site], span: Span) -> None:
    title = f"Laboratory reports on COD, {span.end.year}"
    for farm in Farm.objects.filter(site__in=sites, streams__isnull=False, receipts=None).distinct():
        report = paper(title, "One composite sample a month from each sampling point.")
        add_receipt(cast.staff, farm, span.end.replace(day=1), report, f"{title} (invented)")
        loads = paper(
            f"Sludge sheets and receipts, {span.end.year}", "Every load went to the dump in the design."
        )
        add_receipt(cast.staff, farm, span.end.replace(day=1), loads, "Sludge sheets and receipts (invented)")
        weather = paper(f"Weather record, {span.end.year}", "Each month's mean air temperature.")
        add_receipt(cast.staff, farm, span.end.replace(day=1), weather, "Monthly air temperatures (invented)")


def _explain(cast: Cast, finding: Finding) -> None:
    reason = EXPLANATIONS[finding.check_key]
    is_flare = finding.check_key == unlogged_flare.KEY
    title = f"Daily flare sheets of {finding.site}" if is_flare else f"Note: {finding.title}"
    accept(cast.staff, finding, reason, cast.evidence(finding.site.cpa, title, reason))


def _draft(cast: Cast, period: Period, sites: list[Site], deviations: str) -> Draft:
    for site in sites:
        narrative = narrative_of(period, site.cpa)
        narrative.implementation = (
            f"{site} was run as designed. It stops only for repairs. All of this is invented."
        )
        narrative.deviations = deviations
        audit.save(cast.staff, narrative)
    return request_draft(cast.staff, period)

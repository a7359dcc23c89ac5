"""Builds an invented programme through the same services that users go through."""

from django.utils import timezone

from cpas.design_document.services import request_issue
from monitoring.calendar.refresh import refresh
from monitoring.demo import admission, measuring, registers, reporting, selling, verifying
from monitoring.demo.cast import found_programme
from monitoring.demo.designs import design_sites
from monitoring.demo.library import fill_library
from monitoring.demo.month_end import close_months
from monitoring.demo.standards import approve, move_to_another_standard
from monitoring.demo.timeline import Timeline
from monitoring.demo.uploads import upload_records
from monitoring.instruments.models import Measures
from monitoring.plan.manual.issuing import request_manual
from poa.jobs.services import pending


def build_demo(password: str) -> None:
    """Needs an empty installation. Documents that the signed report does not need are left to the worker."""
    _say("Designing six CPAs")
    cast = found_programme(password, Timeline(timezone.localdate()))
    fill_library(cast)
    sites = design_sites(cast)
    reporting.confirm_defaults(cast)
    admission.screen_prospects(cast)
    admission.assess_by_investment(cast, sites.piggery.cpa)
    admission.assess_by_investment(cast, sites.dairy.cpa, "dairies", size=0.2)
    for site in (sites.feedlot, sites.newcomer):
        admission.assess_by_regulation(cast, site.cpa)

    _say("Including them, with their instruments, samples and registers")
    for site in sites.running:
        admission.include(cast, site)
        measuring.equip(cast, site, Measures.METHANE if site == sites.dairy else None)
        measuring.take_samples(cast, site)
        registers.keep_registers(cast, site)
    registers.train_and_correct(cast, sites.dairy)
    approve(cast, sites.poultry.cpa)
    request_issue(cast.staff, sites.poultry.cpa, "As included")
    reporting.finish_jobs()
    move_to_another_standard(cast, sites.poultry.cpa)

    _say("Uploading the records")
    upload_records(cast, sites)
    # Made now, so that one round of checks finds each period's deviations too.
    for site in (sites.dairy, sites.piggery, sites.poultry, sites.feedlot):
        if site.cpa.crediting_start == cast.timeline.signed.start:
            reporting.period_of(cast, [site], cast.timeline.signed)
    _say("Calculating and checking each year")
    reporting.finish_jobs()
    close_months(cast, sites.dairy)

    _say("Issuing the dairy's CPA-DD")
    request_issue(cast.staff, sites.dairy.cpa, "As included")
    reporting.finish_jobs()
    _say(f"Preparing and signing its report for {cast.timeline.signed.start.year}")
    verifying.verify(cast, reporting.sign_first_year(cast, sites.dairy))
    selling.sell_some(cast)

    _say("Leaving the other documents to the worker")
    request_manual(cast.staff, sites.dairy.cpa)
    for site in (sites.piggery, sites.poultry, sites.feedlot, sites.newcomer, *sites.abattoirs):
        request_manual(cast.staff, site.cpa)
        has_moved = site == sites.poultry
        request_issue(
            cast.staff, site.cpa, "Revised for the move of standard" if has_moved else "As included"
        )
        if site.cpa.crediting_start == cast.timeline.signed.start:
            reporting.prepare(cast, [site], cast.timeline.signed)
    for site in (sites.dairy, *sites.abattoirs):
        reporting.prepare(cast, [site], cast.timeline.in_preparation)
    # Whatever a visitor asks for goes first.
    pending().update(background=True)
    refresh()


def _say(step: str) -> None:
    print(f"  {step}...", flush=True)

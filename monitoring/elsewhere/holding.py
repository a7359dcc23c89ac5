"""What days verified elsewhere hold against a change, and the registered estimate that results are compared with."""

from collections.abc import Collection, Iterator

from django.db.models import Min

from calculations.refusal import Refusal
from cpas.design.calendar import Span
from cpas.design.history import History
from cpas.design.models import CPA, Site
from cpas.design.signals import leaving
from cpas.inclusion.models import RegisteredShare
from cpas.inclusion.signals import decided, returning_to_draft
from cpas.inclusion.stays import SignedDays, knows_signed_days
from monitoring.assembly.dossier import Dossier, RegisteredEstimate
from monitoring.periods.models import Coverage, Period
from monitoring.periods.services import standing_coverages
from monitoring.results.gathering import contributes, read_once
from poa.audit.models import AuditEntry
from poa.pages.fixed_queries import has_rows


def connect() -> None:
    knows_signed_days(verified_days)
    returning_to_draft.connect(_refuse_draft)
    decided.connect(_refuse_uncovered_days)
    leaving.connect(_refuse_removal, sender=Site)
    contributes(_registered_estimates)


def verified_days(site_ids: Collection[int]) -> Iterator[SignedDays]:
    """They hold the farms that the design had on them when their period was entered."""
    verified = Coverage.objects.filter(period__verified_on__isnull=False, cpa__sites__in=site_ids)
    if not (rows := list(verified.values_list("cpa__sites", "period", "start", "end"))):
        return
    logged = AuditEntry.objects.filter(
        target_type=Period._meta.label_lower, target_id__in={str(row[1]) for row in rows}
    )
    entered = dict(logged.order_by().values_list("target_id").annotate(first=Min("at")))
    for site_id, period_id, start, end in rows:
        yield SignedDays(site_id, Span(start, end), entered[str(period_id)], is_from_elsewhere=True)


def _refuse_draft(cpa: CPA, **_: object) -> None:
    """A draft's crediting start could move, and a draft holds no farm."""
    for coverage in standing_coverages().filter(cpa=cpa).reverse():
        if coverage.period.is_from_elsewhere:
            raise Refusal(f"{coverage} was verified elsewhere. Withdraw that period first, under Reports.")
        if coverage.period.is_closed:
            raise Refusal(
                f"{coverage} is signed, so the CPA stays included. Its details can still be corrected."
            )


def _refuse_uncovered_days(cpa: CPA, **_: object) -> None:
    """A period was cut at the end of crediting, so a renewal would offer the rest of its days again."""
    for coverage in standing_coverages().filter(cpa=cpa, period__verified_on__isnull=False):
        if coverage.end < min(coverage.period.end, cpa.credited_span.end):
            raise Refusal(
                f"{coverage.period} was verified elsewhere, and runs into the new crediting period. "
                "Withdraw it under Reports, renew, and then enter it again."
            )


def _refuse_removal(site: Site, **_: object) -> None:
    """Its farms could then join another CPA for the same days."""
    for days in verified_days([site.pk]):
        was_there = site.changes.filter(made_at__lte=days.signed_at).exists()
        if was_there and days.span.overlap(site.credited_span).days:
            raise Refusal(
                f"{site} has days that were verified elsewhere, so it cannot be removed. "
                "Give the day on which it shut down instead."
            )


def _shares_of(site: Site) -> list[RegisteredEstimate]:
    if not has_rows(RegisteredShare, "site", site.pk):
        return []
    rows = RegisteredShare.objects.filter(site=site).order_by("start")
    return [RegisteredEstimate(**row) for row in rows.values("start", "end", "tonnes")]


def _registered_estimates(site: Site, _: History, dossier: Dossier) -> dict[str, list[RegisteredEstimate]]:
    shares = read_once(site, _shares_of)
    return {"registered": [share for share in shares if share.span.overlap(dossier.span).days]}

"""What staff must know about a claim before they ask for more of it to be issued."""

from collections.abc import Iterator
from typing import Any

from calculations.formatting import number
from calculations.formatting import span as span_text
from monitoring.ledger.balances import excess_of, standing
from monitoring.ledger.models import Claim
from monitoring.ledger.over_issues import unsettled
from monitoring.reports.carrying import brought_forward, is_same, out_of_step
from monitoring.reports.doubts import doubts_since
from monitoring.reports.freshness import Notice
from monitoring.reports.models import Draft
from poa.audit.approval import fingerprint

DOUBTS = "ledger.doubts"


def warning_about(claim: Any) -> str:
    """Takes a row of `balances`. Only a correction can bring either about."""
    if claim.superseded_at or not claim.issued or claim.issued <= (claim.verified or 0):
        return ""
    if excess := excess_of(claim):
        return f"{number(excess)} t more were issued than this version claims."
    if claim.verified:
        return "More was issued on an earlier version than is verified on this one."
    return "Issued on an earlier version; this one is not yet verified."


def doubts_about(claim: Claim) -> list[Notice]:
    """All that has come to light since the signature, and says that the claim may not have been earned."""
    if claim.superseded_at or claim.version is None:
        return []
    return [*doubts_since(claim.version, claim.cpa_id), *from_other_periods(claim)]


def fingerprint_of(claim: Any, doubts: list[Notice]) -> str:
    """Takes a row of `balances`."""
    return fingerprint(claim.tonnes, claim.verified, claim.issued, claim.superseded_at, doubts)


def from_other_periods(claim: Claim) -> Iterator[Notice]:
    """Why the CPA may have earned less than this claim would let it be issued."""
    if claim.superseded_at:
        return
    for other, tonnes in unsettled(claim.cpa_id):
        text = (
            f"{number(tonnes)} t too many were issued for {span_text(*other.period.span)}. "
            "Cancel as many credits to settle that, or they come off the next report that is signed."
        )
        if other.period_id != claim.period_id:
            yield Notice(text, other.get_absolute_url())
    if claim.version is None:
        return
    coverage = claim.period.coverages.get(cpa=claim.cpa_id)
    stale = out_of_step(coverage)
    if not is_same(claim.version.draft.owed[str(claim.cpa_id)][0], brought_forward(coverage)):
        stale.append(coverage)
    for earlier_one in stale:
        text = (
            f"{earlier_one.period} needs a correction before more credits are issued: "
            "the negative amount that it brings forward has changed."
        )
        yield Notice(text, earlier_one.period.get_absolute_url())


def on_signing(draft: Draft) -> Iterator[str]:
    """What a correction would do to the claims that it replaces."""
    claims = standing().filter(period=draft.period_id, version__number__lt=draft.number)
    vintages = {cpa.id: cpa.vintages for cpa in draft.snapshot.cpas}
    for claim in claims:
        whose, issued = f"{claim.cpa.reference}, {claim.vintage}", claim.issued or 0
        own = (
            vintage
            for vintage in vintages.get(claim.cpa_id, ())
            if vintage.span.overlap((claim.start, claim.end)).days
        )
        if (excess := issued - sum(vintage.credits for vintage in own)) > 0:
            yield f"{whose}: {number(issued)} t are already issued, {number(excess)} t more than this version claims."
        if claim.verified:
            yield f"{whose}: the {number(claim.verified)} t verified stop counting until verified afresh."

"""What each claim has had verified and issued."""

from collections import Counter, defaultdict
from datetime import date
from typing import Any, NamedTuple

from django.db.models import BigIntegerField, OuterRef, QuerySet, Subquery, Sum

from monitoring.ledger.models import Claim, Movement
from poa.pages.fixed_queries import FixedQuery

Step = Movement.Step


def balances() -> QuerySet[Any]:
    """Claims with `verified` and `issued`, which are None until something is entered.

    A correction must be verified afresh, but credits issued on an earlier version stay issued. Where the
    correction splits a vintage, they count against its first part.
    """

    def total(step: str, **which: OuterRef) -> Subquery:
        rows = Movement.objects.filter(step=step, **which).order_by().values("step")
        return Subquery(rows.annotate(sum=Sum("tonnes")).values("sum"), output_field=BigIntegerField())

    return Claim.objects.select_related("cpa", "period", "version__period").annotate(
        verified=total(Step.VERIFIED, claim=OuterRef("pk")),
        issued=total(
            Step.ISSUED,
            claim__period=OuterRef("period"),
            claim__lte=OuterRef("pk"),
            claim__cpa=OuterRef("cpa"),
            claim__start__gte=OuterRef("start"),
            claim__start__lte=OuterRef("end"),
        ),
    )


def standing() -> QuerySet[Any]:
    return balances().filter(superseded_at=None).order_by("cpa__reference", "start")


class Tally(NamedTuple):
    """A row of `balances`, read lightly."""

    pk: int
    period: int
    cpa: int
    cpa_reference: str
    vintage: int
    version_id: int | None
    start: date
    end: date
    tonnes: int
    energy_tonnes: int
    verified: int | None
    issued: int | None

    @property
    def methane_tonnes(self) -> int:
        return self.tonnes - self.energy_tonnes


@FixedQuery
def _movements() -> QuerySet[Any, Any]:
    return Movement.objects.order_by().values_list(
        "step", "tonnes", "claim", "claim__period", "claim__cpa", "claim__start"
    )


def tallies(claims: QuerySet[Claim]) -> list[Tally]:
    """For all of a programme's claims, where `balances` would look up each one's entries in turn."""
    rows = list(
        claims.values_list(
            "pk",
            "period",
            "cpa",
            "cpa__reference",
            "vintage",
            "version",
            "start",
            "end",
            "tonnes",
            "energy_tonnes",
        )
    )
    verified: Counter[int] = Counter()
    issued: dict[tuple[int, int], list[tuple[int, date, int]]] = defaultdict(list)
    for step, tonnes, claim, period, cpa, start in _movements.rows():
        if step == Step.VERIFIED:
            verified[claim] += tonnes
        else:
            issued[period, cpa].append((claim, start, tonnes))
    found = []
    for row in rows:
        pk, period, cpa, _, _, _, first, last, _, _ = row
        own = [
            tonnes for claim, start, tonnes in issued[period, cpa] if claim <= pk and first <= start <= last
        ]
        found.append(Tally(*row, verified.get(pk), sum(own) if own else None))
    return found


def excess_of(claim: Any) -> int:
    """Tonnes issued beyond what a row of `balances` claims. Only a correction can bring that about."""
    return int(max(0, (claim.issued or 0) - claim.tonnes))


def movements_of(claim: Claim, with_withdrawn: bool = False) -> QuerySet[Movement]:
    """On any version of the claim."""
    return (Movement.ever if with_withdrawn else Movement.objects).filter(
        claim__period=claim.period_id, claim__cpa=claim.cpa_id, claim__start__range=(claim.start, claim.end)
    )

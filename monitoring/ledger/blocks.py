"""Where each serial number is. Blocks are worked out from issuances and disposals, so they always add up."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from django.db.models import F, Prefetch, Q, QuerySet, Sum

from monitoring.ledger.models import Claim, Disposal, Movement
from monitoring.ledger.serials import Serials, readings_of

Fate = TypeVar("Fate")

HELD, UNNUMBERED = "held", "unnumbered"
STATES = {HELD: "Held", UNNUMBERED: "Held, with no serial numbers yet", **dict(Disposal.Kind.choices)}


@dataclass(frozen=True)
class Block:
    issuance: Movement
    serials: Serials | None
    disposal: Disposal | None = None

    @property
    def claim(self) -> Claim:
        return self.issuance.claim

    @property
    def tonnes(self) -> int:
        return self.serials.tonnes if self.serials else self.issuance.tonnes

    @property
    def state(self) -> str:
        return self.disposal.kind if self.disposal else HELD if self.serials else UNNUMBERED

    @property
    def state_label(self) -> str:
        return str(STATES[self.state])


class Balance(NamedTuple):
    cpa_id: int
    cpa: str
    vintage: int
    issued: int
    deducted: int
    transferred: int
    retired: int
    cancelled: int

    @property
    def held(self) -> int:
        return self.issued - self.deducted - self.transferred - self.retired - self.cancelled


def issuances() -> QuerySet[Movement]:
    rows = Movement.objects.filter(step=Movement.Step.ISSUED)
    return rows.select_related("claim__cpa", "claim__period", "claim__version")


def blocks_of(rows: QuerySet[Movement], *related: str) -> list[Block]:
    """`related` is loaded with each disposal."""
    disposals = Prefetch("disposals", Disposal.objects.select_related("evidence", *related))
    return [block for issuance in rows.prefetch_related(disposals) for block in _split(issuance)]


def _split(issuance: Movement) -> Iterator[Block]:
    if (whole := issuance.serials) is None:
        yield Block(issuance, None)
        return
    gone = ((disposal.first_number, disposal.tonnes, disposal) for disposal in issuance.disposals.all())
    yield from (Block(issuance, serials, disposal) for serials, disposal in split(whole, gone))


def split(whole: Serials, gone: Iterable[tuple[int, int, Fate]]) -> Iterator[tuple[Serials, Fate | None]]:
    """`gone` gives the first number, the tonnes and the fate of each run that has left, in order. The rest are held."""
    series, held_from, last = whole
    for first, tonnes, fate in gone:
        if first > held_from:
            yield Serials(series, held_from, first - 1), None
        held_from = first + tonnes
        yield Serials(series, first, held_from - 1), fate
    if held_from <= last:
        yield Serials(series, held_from, last), None


def issuances_with(serials: Serials) -> QuerySet[Movement]:
    """Those that hold any of these serial numbers."""
    found = _holding(serials)
    # A block of one does not show which of its numbers runs, so it is matched however it was read.
    for serial in {serials.first_serial, serials.last_serial}:
        for series, number in readings_of(serial):
            found |= _holding(Serials(series, number, number))
    singles = issuances().filter(tonnes=1).exclude(first_number=None)
    ids = [single.pk for single in singles if single.serials and single.serials.shared_with(serials)]
    return issuances().filter(found | Q(pk__in=ids))


def block_with(serial: str, *related: str) -> Block | None:
    for series, number in readings_of(serial):
        for block in blocks_of(issuances().filter(_holding(Serials(series, number, number))), *related):
            if block.serials and block.serials.first <= number <= block.serials.last:
                return block
    return None


def _holding(serials: Serials) -> Q:
    return Q(
        serial_prefix=serials.series.prefix,
        serial_suffix=serials.series.suffix,
        first_number__lte=serials.last,
        first_number__gt=serials.first - F("tonnes"),
    )


def credits_held() -> int:
    """What `credit_balances` holds in all."""
    gone = Disposal.objects.filter(issuance__in=issuances())
    issued, left = (rows.aggregate(sum=Sum("tonnes", default=0))["sum"] for rows in (issuances(), gone))
    return int(issued - left)


def credit_balances(cpa_ids: Iterable[int] | None = None) -> list[Balance]:
    """By CPA and vintage, in two queries."""
    issued = issuances() if cpa_ids is None else issuances().filter(claim__cpa__in=list(cpa_ids))
    gone: dict[tuple[int, int], Counter[str]] = defaultdict(Counter)
    disposals = Disposal.objects.filter(issuance__in=issued).order_by()
    for cpa_id, vintage, kind, tonnes in disposals.values_list(
        "issuance__claim__cpa", "issuance__claim__vintage", "kind"
    ).annotate(Sum("tonnes")):
        gone[cpa_id, vintage][kind] = tonnes
    totals = issued.values_list("claim__cpa", "claim__cpa__reference", "claim__vintage").annotate(
        Sum("tonnes")
    )
    kinds = Disposal.Kind
    return [
        Balance(
            cpa_id,
            reference,
            vintage,
            tonnes,
            (left := gone[cpa_id, vintage])[kinds.DEDUCTION],
            left[kinds.TRANSFER],
            left[kinds.RETIREMENT],
            left[kinds.CANCELLATION] + left[kinds.SETTLEMENT],
        )
        for cpa_id, reference, vintage, tonnes in totals.order_by("claim__cpa__reference", "claim__vintage")
    ]

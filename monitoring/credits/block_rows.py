"""Blocks of serial numbers as plain rows. A list holds thousands, and their models would take too long to load."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import QuerySet

from monitoring.ledger.blocks import HELD, STATES, UNNUMBERED, split
from monitoring.ledger.models import Disposal, Movement
from monitoring.ledger.serials import Serials, Series

_OF_AN_ISSUANCE = (
    *("pk", "claim", "claim__version", "claim__cpa", "claim__cpa__reference", "claim__vintage"),
    *("reference", "on"),
)
_OF_A_DISPOSAL = (
    *("pk", "on", "sale__buyer", "sale__buyer__name", "sale__contract", "sale__price", "sale__currency"),
)


class BlockRow(NamedTuple):
    issuance: int
    claim: int
    version: int | None
    cpa_id: int
    cpa: str
    vintage: int
    reference: str
    issued_on: date
    serials: Serials | None
    tonnes: int
    state: str
    disposal: int | None = None
    moved_on: date | None = None
    buyer_id: int | None = None
    buyer: str | None = None
    contract: int | None = None
    price: Decimal | None = None
    currency: str | None = None

    @property
    def state_label(self) -> str:
        return str(STATES[self.state])


def block_rows(issuances: QuerySet[Movement]) -> list[BlockRow]:
    """What `blocks_of` gives, in the same order."""
    gone: dict[int, list[tuple[int, int, Any]]] = defaultdict(list)
    disposals = Disposal.objects.filter(issuance__in=issuances.order_by().values("pk"))
    for issuance, first, tonnes, *facts in disposals.values_list(
        "issuance", "first_number", "tonnes", "kind", *_OF_A_DISPOSAL
    ):
        gone[issuance].append((first, tonnes, facts))
    rows = []
    for *issued, tonnes, first, prefix, suffix, digits in issuances.values_list(
        *_OF_AN_ISSUANCE, "tonnes", "first_number", "serial_prefix", "serial_suffix", "serial_digits"
    ):
        if first is None:
            rows.append(BlockRow(*issued, None, tonnes, UNNUMBERED))  # type: ignore[call-arg]
            continue
        whole = Serials(Series(prefix or "", suffix or "", digits or 0), first, first + tonnes - 1)
        for serials, moved in split(whole, gone[issued[0]]):
            rows.append(BlockRow(*issued, serials, serials.tonnes, *(moved or [HELD])))  # type: ignore[call-arg]
    return rows

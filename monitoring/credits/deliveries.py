"""Each contract against what has been delivered, what is in hand, and what is expected by its day."""

from enum import Enum
from functools import cache
from typing import NamedTuple

from django.db.models import Sum
from django.utils import timezone

from monitoring.credits.models import Contract, Sale
from monitoring.ledger.blocks import credits_held
from monitoring.ledger.pipeline import pipeline
from monitoring.outlook.forecast import Outlook


class Cover(Enum):
    DELIVERED = "Delivered"
    IN_HAND = "Covered by credits in hand"
    CLAIMED = "Covered once the signed reports are issued"
    MONITORED = "Covered once the tonnes monitored so far are signed and issued"
    FORECAST = "Covered only if the forecast holds"
    SHORT = "Short, even with the forecast"


class Delivery(NamedTuple):
    contract: Contract
    delivered: int
    cover: Cover
    # Credits that the forecast leaves lacking by its day, after the contracts due before it.
    short: int

    @property
    def outstanding(self) -> int:
        return self.contract.volume - self.delivered

    @property
    def is_overdue(self) -> bool:
        return self.outstanding > 0 and self.contract.due_on < timezone.localdate()


class Supply(NamedTuple):
    in_hand: int
    claimed: int
    monitored: int


def supply() -> Supply:
    stages = pipeline()
    return Supply(credits_held(), stages.not_yet_issued, max(0, int(stages.unsigned)))


def deliveries(available: Supply) -> list[Delivery]:
    """Soonest first, which is the order in which they draw on the supply."""
    forecast_until, owed, found = cache(Outlook().until), 0, []
    sold = dict(Sale.objects.order_by().values_list("contract").annotate(Sum("disposal__tonnes")))
    for contract in Contract.objects.select_related("party", "evidence").order_by("due_on", "pk"):
        delivered = sold.get(contract.pk, 0)
        owed += contract.volume - delivered
        sources = {
            Cover.IN_HAND: available.in_hand,
            Cover.CLAIMED: available.claimed,
            Cover.MONITORED: available.monitored,
            Cover.FORECAST: max(0, int(forecast_until(contract.due_on).expected)),
        }
        cover, lacking = Cover.SHORT, owed
        for source, tonnes in sources.items():
            if (lacking := lacking - tonnes) <= 0:
                cover = source
                break
        left = contract.volume - delivered
        found.append(
            Delivery(contract, delivered, cover if left else Cover.DELIVERED, min(left, max(0, lacking)))
        )
    return found

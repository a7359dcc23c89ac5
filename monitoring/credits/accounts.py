"""An implementer's account: what its CPAs earned, what that fetched, and its share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from monitoring.credits.models import Agreement, Party, Payment, Sale
from monitoring.credits.money import Money, by_currency
from monitoring.ledger.balances import standing
from monitoring.ledger.blocks import Balance, credit_balances
from monitoring.ledger.models import Disposal


class VintageLine(NamedTuple):
    cpa: str
    vintage: int
    claimed: int
    verified: int
    credits: Balance


class SaleLine(NamedTuple):
    sale: Sale
    agreement: Agreement

    @property
    def share(self) -> Money:
        return self.sale.proceeds.times(self.agreement.share_percent / 100)


class Total(NamedTuple):
    share: Money
    paid: Money

    @property
    def due(self) -> Money:
        return Money(self.share.amount - self.paid.amount, self.share.currency)


@dataclass(frozen=True)
class Account:
    agreements: list[Agreement]
    vintages: list[VintageLine]
    sales: list[SaleLine]
    payments: list[Payment]
    # What the registry deducted, and what was cancelled.
    losses: Sequence[Disposal] = ()

    @property
    def totals(self) -> list[Total]:
        """One for each currency."""
        shares, paid = (
            by_currency(line.share for line in self.sales),
            by_currency(row.money for row in self.payments),
        )
        nothing = {currency: money.times(0) for currency, money in (shares | paid).items()}
        return [Total(shares.get(code, zero), paid.get(code, zero)) for code, zero in sorted(nothing.items())]


def account_of(implementer: Party) -> Account:
    agreements = list(implementer.agreements.select_related("cpa", "evidence"))
    cpa_ids = {agreement.cpa_id for agreement in agreements}

    def governing(cpa_id: int, vintage: int) -> Agreement | None:
        return next((row for row in agreements if row.cpa_id == cpa_id and vintage in row.vintages), None)

    balances = {(balance.cpa_id, balance.vintage): balance for balance in credit_balances(cpa_ids)}
    lines: dict[tuple[int, int], VintageLine] = {}
    for claim in standing().filter(cpa__in=cpa_ids):
        if governing(*(key := (claim.cpa_id, claim.vintage))):
            credits = balances.get(key) or Balance(
                claim.cpa_id, claim.cpa.reference, claim.vintage, 0, 0, 0, 0, 0
            )
            line = lines.get(key) or VintageLine(claim.cpa.reference, claim.vintage, 0, 0, credits)
            lines[key] = line._replace(
                claimed=line.claimed + claim.tonnes, verified=line.verified + (claim.verified or 0)
            )
    sold = Sale.objects.filter(disposal__issuance__claim__cpa__in=cpa_ids).select_related(
        "disposal__issuance__claim__cpa"
    )
    sales = [
        SaleLine(sale, agreement)
        for sale in sold
        if (agreement := governing((claim := sale.disposal.issuance.claim).cpa_id, claim.vintage))
    ]
    lost = Disposal.objects.filter(issuance__claim__cpa__in=cpa_ids).exclude(
        kind__in=(Disposal.Kind.TRANSFER, Disposal.Kind.RETIREMENT)
    )
    losses = [
        disposal
        for disposal in lost.select_related("issuance__claim__cpa").order_by("on", "pk")
        if governing(disposal.issuance.claim.cpa_id, disposal.issuance.claim.vintage)
    ]
    payments = list(implementer.payments.select_related("evidence"))
    return Account(agreements, list(lines.values()), sales, payments, losses)

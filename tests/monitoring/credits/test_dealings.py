from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from calculations.refusal import Refusal
from monitoring.credits.accounts import account_of
from monitoring.credits.deliveries import Cover, deliveries, supply
from monitoring.credits.models import Agreement, Contract, Party, Payment, Statement
from monitoring.credits.money import Money
from monitoring.credits.services import add_dealing, save_party, sell, withdraw
from monitoring.ledger.disposing import dispose, withdraw_disposal
from monitoring.results.models import SiteMonth
from poa.jobs.services import run_pending
from poa.pages.search import search
from tests.designs import make_evidence
from tests.monitoring.credits.books import SOLD_ON, run

SIGNED_ON = date(2025, 1, 15)


@pytest.fixture
def books(issued, staff):
    class Books:
        cpa = issued[0].claim.cpa
        farmer = save_party(staff, Party(name="Morula Dairy Ltd", role="implementer"))
        buyer = save_party(staff, Party(name="Secret Buyer", role="buyer"))

        def agree(self, share, party=None, **fields):
            terms = {"cpa": self.cpa, "signed_on": SIGNED_ON, "share_percent": Decimal(share)}
            return add_dealing(staff, Agreement(party=party or self.farmer, **terms, **fields))

        def contract(self, reference, volume, due_on=date(2030, 1, 1)):
            terms = {"signed_on": SIGNED_ON, "price": Decimal("12.35"), "currency": "EUR", "due_on": due_on}
            return add_dealing(staff, Contract(party=self.buyer, reference=reference, volume=volume, **terms))

        def sell(self, first, last, **terms):
            return sell(staff, "transfer", run(first, last), SOLD_ON, make_evidence(staff, self.cpa), **terms)

    return Books()


def test_an_implementers_share_is_exact_and_kept_by_currency(books, staff, client_for, pdf_words):
    books.agree("62.5", last_vintage=2023)
    books.agree("70", first_vintage=2024)
    books.sell(968, 1010, contract=books.contract("A", 500))
    books.sell(1, 3, buyer=books.buyer, price=Money(Decimal("150.10"), "BWP"))
    (mistake,) = books.sell(4, 100, buyer=books.buyer, price=Money(Decimal(1), "USD"))
    withdraw_disposal(staff, mistake, "Never happened")
    dispose(staff, "deduction", run(201, 220), SOLD_ON, make_evidence(staff, books.cpa), "Share of proceeds")
    add_dealing(staff, Payment(party=books.farmer, on=SOLD_ON, amount=Decimal(300), currency="EUR"))
    # 33 × 12.35 × 62.5% is 254.72 and 10 × 12.35 × 70% is 86.45; 3 × 150.10 × 62.5% is 281.44.
    assert [tuple(map(str, (*total, total.due))) for total in account_of(books.farmer).totals] == [
        ("BWP 281.44", "BWP 0.00", "BWP 281.44"),
        ("EUR 341.17", "EUR 300.00", "EUR 41.17"),
    ]
    client = client_for(staff)
    assert "EUR 41.17" in client.get(books.farmer.get_absolute_url()).text
    assert "BW-5-968-2 to BW-5-1000-2" in client.get(books.buyer.get_absolute_url()).text
    client.post(reverse("credits:make_statement", args=[books.farmer.pk]))
    run_pending()
    words = pdf_words(client.get(Statement.objects.get().get_absolute_url()).getvalue())
    assert all(figure in words for figure in ("EUR 254.72", "EUR 41.17", "BWP 281.44", "2,200", "1,934"))
    assert "Secret Buyer" not in words
    assert "issuance of the other 200 verified tonnes is not recorded" in words
    assert "20 credits deducted by the registry on 01/09/2025. Share of proceeds" in words
    assert (
        client.get("/api/v1/contracts/").json()["results"][0].items()
        >= {"price": "12.35", "delivered": 43}.items()
    )


def test_shares_contracts_and_payments_keep_their_rules(books, staff):
    agreement, other = books.agree("60"), save_party(staff, Party(name="Mopane Ltd", role="implementer"))
    contract = books.contract("A", 100)
    books.sell(1, 60, contract=contract)
    payment = {"party": books.farmer, "on": SOLD_ON, "amount": Decimal(5), "currency": "EUR"}
    add_dealing(staff, Payment(**payment))
    for attempt, why in (
        (lambda: books.agree("10", first_vintage=2025), "already has an agreement"),
        (lambda: books.agree("40.01", other), "would share 100.01%"),
        (lambda: books.agree("10", books.buyer), "not a standing implementer"),
        (lambda: books.contract("a", 5), "already entered"),
        (lambda: books.sell(61, 101, contract=contract), "has 40 credits left to deliver, not 41"),
        (lambda: books.sell(61, 70, contract=contract, price=Money(Decimal(9), "EUR")), "is at EUR 12.35"),
        (lambda: books.sell(61, 70, buyer=books.buyer), "give the buyer, the price"),
        (lambda: books.sell(61, 70, buyer=books.buyer, price=Money(Decimal(9), "euro")), "three letters"),
        (lambda: add_dealing(staff, Payment(**payment)), "already entered"),
        (lambda: withdraw(staff, contract, "Wrong"), "This still stands: Sale of 60"),
        (lambda: withdraw(staff, books.farmer, "Wrong"), "This still stands: Agreement"),
        (lambda: save_party(staff, Party(name="mopane ltd", role="implementer")), "already in the list"),
    ):
        with pytest.raises(Refusal, match=why):
            attempt()
    withdraw(staff, agreement, "Mistyped")
    books.agree("100", other)
    assert account_of(books.farmer).sales == []


def test_contracts_draw_on_the_supply_in_the_order_that_they_fall_due(books, staff, client_for):
    site = books.cpa.sites.get()
    for month, tonnes in ((9, 80), (10, 100), (11, 120)):
        SiteMonth.objects.create(
            site=site, cpa=books.cpa, month=date(2026, month, 1), status="complete", reductions=tonnes
        )
    volumes = {"done": 50, "in hand": 1950, "claimed": 200, "monitored": 300, "short": 1}
    contracts = [
        books.contract(name, volume, date(2026, 6, day))
        for day, (name, volume) in enumerate(volumes.items(), 1)
    ]
    books.sell(1, 50, contract=contracts[0])
    assert supply() == (1950, 200, 300)
    found = deliveries(supply())
    assert [row.cover for row in found] == [
        Cover.DELIVERED,
        Cover.IN_HAND,
        Cover.CLAIMED,
        Cover.MONITORED,
        Cover.SHORT,
    ]
    assert [(row.short, row.is_overdue) for row in found[::4]] == [(0, False), (1, True)]
    assert "4 deliveries of credits are overdue" in client_for(staff).get(reverse("results:dashboard")).text
    assert (
        "Overdue. Short, even with the forecast, by 1 credit"
        in client_for(staff).get(reverse("credits:deliveries")).text
    )


def test_a_party_and_its_agreement_are_added_by_clicking(claims, staff, client_for):
    client, cpa = client_for(staff), claims[0].cpa
    assert "No agreement yet transfers the rights" in client.get(reverse("credits:parties")).text
    client.post(reverse("credits:add_party"), {"name": "Test Ltd", "role": "implementer"})
    address = reverse("credits:add_dealing", args=[Party.objects.get().pk, "agreement"])
    assert client.get(address).context["form"].initial["cpa"] == cpa
    typed = {"cpa": cpa.pk, "signed_on": SIGNED_ON, "share_percent": "62,5", "transfers_rights": True}
    assert "62.5% of sales" in client.post(address, typed, follow=True).text
    assert "No agreement yet transfers the rights" not in client.get(reverse("credits:parties")).text


def test_the_search_finds_a_serial_number_inside_its_block_and_a_party(books, staff):
    (inside,), (beginning,) = (search(staff, text, 5) for text in ("bw-5-77-2", "BW-5"))
    assert (inside.kind, inside.hits[0].url) == ("serials", "/credits/serial/?q=bw-5-77-2")
    assert [hit.title for hit in beginning.hits] == ["BW-5-1001-2 to BW-5-2000-2", "BW-5-1-2 to BW-5-1000-2"]
    assert search(staff, "BW-5-999999-2", 5) == []
    (parties,) = search(staff, "dairy ltd", 5, only="parties")
    assert [hit.title for hit in parties.hits] == ["Morula Dairy Ltd"]

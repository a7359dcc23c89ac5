import csv
import random
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from calculations.refusal import Refusal
from monitoring.credits.block_rows import block_rows
from monitoring.ledger.blocks import blocks_of, credit_balances, issuances
from monitoring.ledger.disposing import dispose, number_issuance, withdraw_disposal
from monitoring.ledger.models import Disposal
from monitoring.ledger.services import enter_movement, withdraw_movement
from tests.designs import make_evidence
from tests.monitoring.credits.books import ISSUED_ON, SOLD_ON, run


@pytest.fixture
def move(issued, staff):
    evidence = make_evidence(staff, issued[0].claim.cpa)
    return lambda kind, first, last, on=SOLD_ON: dispose(staff, kind, run(first, last), on, evidence)


def test_blocks_never_overlap_and_are_as_long_as_their_tonnes(claims, issued, staff):
    def issue(tonnes, serials):
        return enter_movement(staff, claims[1], "issued", tonnes, ISSUED_ON, None, serials=serials)

    with pytest.raises(Refusal, match="are 100 serial numbers, but the tonnes are 99"):
        issue(99, run(2001, 2100))
    for first, last in ((2000, 2099), (500, 599), (7, 7)):
        with pytest.raises(Refusal, match="Blocks never overlap"):
            issue(last - first + 1, run(first, last))
    withdraw_movement(staff, issue(100, run(2001, 2100)), "Wrong day")
    assert issue(100, run(2001, 2100)).serials.tonnes == 100


def test_whatever_leaves_splits_its_block(move, issued, staff):
    move("deduction", 1, 20)
    transfers = move("transfer", 901, 1100)
    move("retirement", 500, 500)
    assert [(row.serials, row.state) for row in block_rows(issuances())] == [
        (block.serials, block.state) for block in blocks_of(issuances())
    ]
    assert [(block.serials.first, block.serials.last, block.state) for block in blocks_of(issuances())] == [
        (1, 20, "deduction"),
        (21, 499, "held"),
        (500, 500, "retirement"),
        (501, 900, "held"),
        (901, 1000, "transfer"),
        (1001, 1100, "transfer"),
        (1101, 2000, "held"),
    ]
    assert [(*row[2:], row.held) for row in credit_balances()] == [
        (2023, 1000, 20, 100, 1, 0, 879),
        (2024, 1000, 0, 100, 0, 0, 900),
    ]
    with pytest.raises(Refusal, match="BW-5-500-2 is no longer held: retired on 01/09/2025"):
        move("transfer", 400, 600)
    with pytest.raises(Refusal, match=r"5 of the serial numbers .* are in no issuance"):
        move("transfer", 1990, 2005)
    with pytest.raises(Refusal, match="issued on 01/06/2025"):
        move("transfer", 30, 40, date(2025, 5, 31))
    with pytest.raises(Refusal, match="0 t over-issued to settle"):
        move("settlement", 30, 40)
    with pytest.raises(Refusal, match="have moved on"):
        withdraw_movement(staff, issued[1], "Wrong")
    withdraw_disposal(staff, transfers[1], "Wrong")
    withdraw_movement(staff, issued[1], "Wrong")
    assert [row.vintage for row in credit_balances()] == [2023]


def test_balances_reconcile_after_any_entries_and_withdrawals(move, staff):
    chance, gone = random.Random(17), {}
    for _ in range(60):
        first = chance.randint(1, 2000)
        wanted = range(first, min(2000, first + chance.randint(0, 150)) + 1)
        if gone and chance.random() < 0.25:
            entry = chance.choice(list(Disposal.objects.all()))
            withdraw_disposal(staff, entry, "Wrong")
            gone = {n: kind for n, kind in gone.items() if not entry.serials.first <= n <= entry.serials.last}
        elif gone.keys() & set(wanted):
            with pytest.raises(Refusal, match="no longer held"):
                move("transfer", wanted[0], wanted[-1])
        else:
            kind = chance.choice(["transfer", "retirement", "deduction", "cancellation"])
            move(kind, wanted[0], wanted[-1])
            gone |= dict.fromkeys(wanted, kind)
    states = [block.state for block in blocks_of(issuances()) for _ in range(block.tonnes)]
    assert states == [gone.get(n, "held") for n in range(1, 2001)]
    assert sum(row.held for row in credit_balances()) == 2000 - len(gone) < 1500


def test_a_free_text_reference_is_kept_and_can_be_numbered_later(claims, issued, staff, client_for):
    old = enter_movement(staff, claims[1], "issued", 200, ISSUED_ON, None, "Notice 12, as typed")
    client = client_for(staff)
    assert "Notice 12, as typed" in client.get(reverse("credits:blocks")).text
    assert credit_balances()[1].held == 1200
    with pytest.raises(Refusal, match="never overlap"):
        number_issuance(staff, old, run(1901, 2100))
    ends = {"first_serial": "BW-5-2001-2", "last_serial": "BW-5-2200-2"}
    assert client.post(reverse("credits:number", args=[old.pk]), ends).status_code == 302
    old.refresh_from_db()
    assert (old.reference, old.serials) == ("Notice 12, as typed", run(2001, 2200))
    with pytest.raises(Refusal, match="with no serial numbers"):
        number_issuance(staff, old, run(3001, 3200))


def test_from_the_claims_form_to_the_lists_and_the_api(claims, staff, client_for):
    client, page = client_for(staff), claims[0].get_absolute_url()
    typed = {"step": "issued", "tonnes": 1000, "on": ISSUED_ON, "first_serial": "", "last_serial": ""}
    assert "An issuance is a block of serial numbers" in client.post(page, typed).text
    assert (
        client.post(page, typed | {"first_serial": "BW-5-1-2", "last_serial": "BW-5-1000-2"}).status_code
        == 302
    )
    entry = {"kind": "retirement", "first_serial": "BW-5-11-2", "last_serial": "BW-5-20-2", "on": SOLD_ON}
    entry |= {"evidence": SimpleUploadedFile("confirmation.pdf", b"%PDF"), "note": "<b>For a hotel</b>"}
    assert client.post(reverse("credits:dispose"), entry).status_code == 302

    traced = client.get(reverse("credits:serial"), {"q": "bw-5-15-2"}).text
    assert "Retired on 01/09/2025" in traced and "&lt;b&gt;For a hotel" in traced and page in traced
    assert "No issuance holds" in client.get(reverse("credits:serial"), {"q": "BW-5-1001-2"}).text
    exported = client.get(reverse("credits:balances"), {"export": "csv"}).getvalue().decode("utf-8-sig")
    assert list(csv.reader(exported.splitlines()))[1] == [
        "CPA-001",
        "2023",
        "1000",
        "0",
        "0",
        "10",
        "0",
        "990",
    ]
    assert (
        "BW-5-21-2 to BW-5-1000-2"
        in client.get(reverse("credits:blocks"), {"export": "csv"}).getvalue().decode()
    )
    (block,) = client.get("/api/v1/blocks/", {"serial": "BW-5-15-2"}).json()["results"]
    assert (block["first_serial"], block["tonnes"], block["state"], block["buyer"]) == (
        "BW-5-11-2",
        10,
        "retirement",
        None,
    )
    assert client.get("/api/v1/balances/", {"vintage": 2023}).json()["results"][0]["held"] == 990
    assert len(client.get("/api/v1/blocks/", {"export": "csv"}).getvalue().splitlines()) == 4

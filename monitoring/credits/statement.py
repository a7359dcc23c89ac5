"""An implementer's statement, as a PDF."""

from collections.abc import Iterator
from datetime import date
from uuid import uuid4

from django.db import transaction
from django.utils import timezone

from calculations.formatting import counted, day, number
from calculations.refusal import Refusal
from monitoring.credits.accounts import Account, account_of
from monitoring.credits.models import Party, Statement
from poa.accounts.access import STAFF, require_role
from poa.accounts.models import User
from poa.audit import services as audit
from poa.documents import content as c
from poa.evidence.services import store
from poa.jobs.services import enqueue
from poa.programme.models import Programme

MAKE_STATEMENT = "credits.statement"


@transaction.atomic
def request_statement(user: User, implementer: Party) -> None:
    require_role(user, STAFF)
    if not implementer.agreements.exists():
        raise Refusal(f"{implementer} has no agreement yet, so there is nothing to state. Add one first.")
    arguments = {"party_id": implementer.pk, "user_id": user.pk, "token": uuid4().hex}
    enqueue(MAKE_STATEMENT, key=str(implementer.pk), scope=implementer.audit_scope, **arguments)


def make_statement(party_id: int, user_id: int, token: str) -> None:
    from poa.documents.pdf import render_pdf  # Only workers load the typesetter.

    party, user, today = Party.ever.get(pk=party_id), User.objects.get(pk=user_id), timezone.localdate()
    stored = store(render_pdf(statement_document(party, account_of(party), today)))
    with transaction.atomic():
        made = {"party": party, "stored": stored, "made_by": user, "made_on": today}
        statement, is_new = Statement.objects.get_or_create(token=token, defaults=made)
        if is_new:
            audit.record(user, "made", statement, after={"sha256": stored.sha256})


def statement_document(party: Party, account: Account, today: date) -> c.Document:
    programme = Programme.current()
    to = ", ".join(filter(None, [party.name, party.contact, " ".join(party.address.split())]))
    cover: list[tuple[c.Text, c.Text]] = [
        ("For", to),
        ("From", programme.managing_entity),
        ("As of", day(today)),
    ]
    for due in (total.due for total in account.totals):
        cover.append(("Due to you", str(due)) if due.amount >= 0 else ("Paid ahead", str(due.times(-1))))
    return c.Document(
        "Statement of credits and sales",
        [_credits(account), _sales(account), _balance(account)],
        subtitle=programme.name,
        author=programme.managing_entity,
        cover=cover,
        cover_note="Drawn from the programme's own books. This is no registry's record, and no invoice.",
        footer=f"Statement for {party}, {day(today)}",
    )


def _right(*headings: str) -> list[c.Column]:
    return [c.Column(heading, "right") for heading in headings]


def _credits(account: Account) -> c.Section:
    terms = [
        f"{agreement.cpa}: {number(agreement.share_percent)}% of sales (vintages: {agreement.which_vintages}), "
        f"as agreed on {day(agreement.signed_on)}."
        for agreement in account.agreements
    ]
    figures = [
        (
            line.claimed,
            line.verified,
            own.issued,
            own.deducted + own.cancelled,
            own.transferred + own.retired,
            own.held,
        )
        for line in account.vintages
        for own in [line.credits]
    ]
    rows = [
        [line.cpa, str(line.vintage), *map(number, row)]
        for line, row in zip(account.vintages, figures, strict=True)
    ]
    columns = [c.Column("CPA"), c.Column("Vintage")]
    columns += _right(
        "Tonnes claimed",
        "Verified",
        "Credits issued",
        "Deducted or cancelled",
        "Transferred or retired",
        "Still held",
    )
    total = ["Total", "", *(number(sum(column)) for column in zip(*figures, strict=True))] if rows else None
    explanation = "One credit is one tonne of CO₂e. Its vintage is the year in which the tonne was saved."
    table = c.Table(columns, rows, total, empty="No report has been signed yet.")
    notes = [c.Bullets(found)] if (found := list(_differences(account))) else []
    return c.Section("Tonnes and credits", [c.Bullets(terms), c.Paragraph(explanation), table, *notes])


def _differences(account: Account) -> Iterator[str]:
    """Why the table's figures fall from left to right."""
    for line in account.vintages:
        whose = f"{line.cpa}, {line.vintage}"
        if line.claimed > line.verified:
            yield f"{whose}: no verification is recorded for {counted(line.claimed - line.verified, 'tonne')} claimed."
        if (waiting := line.verified - line.credits.issued) > 0:
            yield (
                f"{whose}: the registry's issuance of {'the other ' * bool(line.credits.issued)}"
                f"{counted(waiting, 'verified tonne')} is not recorded yet. "
                "Only issued credits can be sold."
            )
    for loss in account.losses:
        claim, what = loss.issuance.claim, loss.get_kind_display().lower()
        yield (
            f"{claim.cpa.reference}, {claim.vintage}: {counted(loss.tonnes, 'credit')} {what} on {day(loss.on)}. "
            f"{loss.note.rstrip('.') or 'No reason is recorded'}."
        )


def _sales(account: Account) -> c.Section:
    rows = [
        [
            day(disposal.on),
            f"{disposal.issuance.claim.cpa.reference}, {disposal.issuance.claim.vintage}",
            str(disposal.serials),
            number(disposal.tonnes),
            str(line.sale.unit_price),
            str(line.sale.proceeds),
            f"{number(line.agreement.share_percent)}%",
            str(line.share),
        ]
        for line in account.sales
        for disposal in [line.sale.disposal]
    ]
    columns = [c.Column("Date"), c.Column("CPA and vintage"), c.Column("Serial numbers")]
    columns += _right("Credits", "Price", "Sold for", "Share", "Your share")
    return c.Section("Sales and your share", [c.Table(columns, rows, empty="No credit has been sold yet.")])


def _balance(account: Account) -> c.Section:
    payments = [[day(payment.on), payment.reference, str(payment.money)] for payment in account.payments]
    totals = [[str(total.share), str(total.paid), str(total.due)] for total in account.totals]
    columns = [c.Column("Paid on"), c.Column("Reference"), *_right("Amount")]
    return c.Section(
        "Payments and balance",
        [
            c.Table(columns, payments, empty="No payment has been made yet."),
            c.Table(
                _right("Your share of all sales", "Paid to you", "Still due"), totals, empty="Nothing is due."
            ),
        ],
    )

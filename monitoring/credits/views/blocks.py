"""Credits by serial number: where they are, what became of them, and where each came from."""

from typing import Any
from urllib.parse import urlencode

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse, reverse_lazy
from django.utils.html import format_html

from calculations.formatting import number
from cpas.design.models import CPA
from monitoring.credits import services
from monitoring.credits.block_rows import BlockRow, block_rows
from monitoring.credits.forms import DisposalForm, SerialsForm
from monitoring.ledger import disposing
from monitoring.ledger.blocks import HELD, block_with, credit_balances, issuances
from monitoring.ledger.models import Disposal, Movement
from monitoring.ledger.serials import Serials, serials_between
from monitoring.ledger.services import lock_ledger
from monitoring.results.models import Result
from poa.accounts.access import STAFF, allow
from poa.evidence.services import attach
from poa.pages.addresses import address_of
from poa.pages.editing import ServiceFormView
from poa.pages.listing import NumberColumn, TableView
from poa.pages.withdrawing import WithdrawView

_WITH_BUYER = ("sale__buyer", "sale__contract")


def to_credits() -> list[tuple[str, str]]:
    return [("Credits", reverse("credits:balances"))]


class CreditsList(TableView):
    roles = STAFF
    title = "Credits"

    def get_tabs(self) -> tuple[str, None]:
        return "credits", None


def _total(name: str, label: str) -> NumberColumn:
    column = NumberColumn(label, footer=lambda table: number(sum(getattr(row, name) for row in table.data)))
    column.attrs["tf"] = column.attrs["td"]
    return column


class BalanceTable(tables.Table):
    is_stacked = True

    cpa = tables.Column(
        "CPA",
        footer="Total",
        linkify=lambda record: reverse(
            "credits:blocks", query={"cpa": record.cpa_id, "vintage": record.vintage}
        ),
    )
    vintage = tables.Column()
    issued = _total("issued", "Issued")
    deducted = _total("deducted", "Deducted")
    transferred = _total("transferred", "Transferred")
    retired = _total("retired", "Retired")
    cancelled = _total("cancelled", "Cancelled")
    held = _total("held", "Held")


class Balances(CreditsList):
    lead = "Every credit that was issued is in exactly one column. Kraal keeps the books: it talks to no registry."
    template_name = "credits/balances.html"
    table_class = BalanceTable
    empty_text = "No credit has been issued. Enter an issuance on its claim, under Claims."

    def get_queryset(self) -> Any:
        return credit_balances()


class BlockTable(tables.Table):
    is_stacked = True

    cpa = tables.Column("CPA", attrs={"td": {"class": "text-nowrap"}})
    vintage = tables.Column()
    serials = tables.Column("Serial numbers", orderable=False, empty_values=())
    tonnes = NumberColumn("Credits")
    issued_on = tables.DateColumn(verbose_name="Issued")
    state_label = tables.Column("State")
    moved_on = tables.DateColumn(verbose_name="On", orderable=False, default="")
    buyer = tables.Column(
        orderable=False, default="", linkify=lambda record: address_of("credits:party", record.buyer_id)
    )
    action = tables.Column("Next", orderable=False, empty_values=(), exclude_from_export=True)

    def render_serials(self, record: BlockRow) -> str:
        if record.serials is None:
            return record.reference
        page = f"{address_of('credits:serial')}?{urlencode({'q': record.serials.first_serial})}"
        return format_html('<a href="{}">{}</a>', page, record.serials)

    def render_action(self, record: BlockRow) -> str:
        return format_html(
            '<a href="{1}">{0}</a>', *_next_step(record.issuance, record.serials, record.disposal)
        )


def _next_step(issuance_id: int, serials: Serials | None, disposal_id: int | None) -> tuple[str, str]:
    if disposal_id:
        return "Withdraw this entry", address_of("credits:withdraw_disposal", disposal_id)
    if serials is None:
        return "Give its serial numbers", reverse("credits:number", args=[issuance_id])
    ends = {"first_serial": serials.first_serial, "last_serial": serials.last_serial}
    return "Transfer, retire or cancel", f"{address_of('credits:dispose')}?{urlencode(ends)}"


class IssuanceFilter(django_filters.FilterSet):
    cpa = django_filters.ModelChoiceFilter("claim__cpa", queryset=CPA.objects.all(), label="CPA")
    vintage = django_filters.NumberFilter("claim__vintage", label="Vintage", min_value=2000, max_value=2100)


class Blocks(CreditsList):
    lead = "Each issuance is a block of serial numbers. Whatever leaves the programme splits it."
    table_class = BlockTable
    filterset_class = IssuanceFilter
    empty_text = Balances.empty_text

    def get_queryset(self) -> QuerySet[Movement]:
        return issuances().order_by("claim__cpa__reference", "claim__vintage", "on", "pk")

    def get_table(self, rows: QuerySet[Movement]) -> BlockTable:
        return BlockTable(block_rows(rows))

    def get_actions(self) -> list[tuple[str, str]]:
        return [("Enter a transfer, retirement or cancellation", reverse("credits:dispose"))]


@allow(*STAFF)
def serial_page(request: HttpRequest) -> HttpResponse:
    typed = request.GET.get("q", "").replace("\0", "").strip()
    context: dict[str, Any] = {"title": "Trace a serial number", "breadcrumbs": to_credits(), "typed": typed}
    if block := block_with(typed, *_WITH_BUYER):
        days = block.claim.days.select_related("site", "result").defer(
            *(f"result__{name}" for name in Result.BULKY)
        )
        context |= {
            "found": block,
            "claimed_days": days.order_by("site__name"),
            "is_held": block.state == HELD,
        }
        context["actions"] = [
            _next_step(block.issuance.pk, block.serials, block.disposal.pk if block.disposal else None)
        ]
    return render(request, "credits/serial.html", context)


class Dispose(ServiceFormView):
    roles = STAFF
    title = "Enter a transfer, retirement or cancellation"
    lead = (
        "Enter what the registry has done. For part of a block, change the first or the last serial number."
    )
    form_class = DisposalForm
    success_url = reverse_lazy("credits:blocks")
    success_message = "Entered in the books."

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return [*to_credits(), ("Serial numbers", reverse("credits:blocks"))]

    def get_initial(self) -> dict[str, Any]:
        asked = self.request.GET
        return {
            name: asked[name] for name in ("first_serial", "last_serial", "contract", "kind") if name in asked
        }

    def perform(self, form: DisposalForm) -> None:
        typed = form.cleaned_data
        serials = serials_between(typed["first_serial"], typed["last_serial"])
        lock_ledger([])
        evidence = attach(self.user, typed["evidence"], description=f"{serials}: {typed['kind']}")
        entry = self.user, typed["kind"], serials, typed["on"], evidence
        sale = {name: typed[name] for name in ("contract", "buyer", "price")}
        if any(sale.values()):
            services.sell(*entry, **sale, note=typed["note"])
        else:
            disposing.dispose(*entry, typed["note"])


class NumberIssuance(ServiceFormView):
    roles = STAFF
    form_class = SerialsForm
    lead = "They cannot be changed afterwards. The issuance keeps its reference."
    success_url = reverse_lazy("credits:blocks")

    def get_queryset(self) -> QuerySet[Movement]:
        return issuances()

    def get_title(self) -> str:
        return f"Serial numbers of the {self.object}"

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return [*to_credits(), ("Serial numbers", reverse("credits:blocks"))]

    def perform(self, form: SerialsForm) -> None:
        serials = serials_between(form.cleaned_data["first_serial"], form.cleaned_data["last_serial"])
        disposing.number_issuance(self.user, self.object, serials)


class WithdrawDisposal(WithdrawView):
    roles = STAFF
    model = Disposal
    service = staticmethod(disposing.withdraw_disposal)
    lead = "Only for an entry made by mistake. Its credits are held again, and any sale of them no longer counts."
    success_url = reverse_lazy("credits:blocks")

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return [*to_credits(), ("Serial numbers", reverse("credits:blocks"))]

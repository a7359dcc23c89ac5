"""Implementers and buyers, their dealings, and the deliveries that are due."""

from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from calculations.formatting import number
from cpas.design.models import CPA
from monitoring.credits import forms, services
from monitoring.credits.accounts import account_of
from monitoring.credits.deliveries import Delivery, Supply, deliveries, supply
from monitoring.credits.models import Agreement, Contract, Party, Payment, Statement
from monitoring.credits.statement import request_statement
from monitoring.credits.views.blocks import CreditsList, to_credits
from monitoring.ledger.services import lock_ledger
from monitoring.outlook.forecast import METHOD
from poa.accounts.access import STAFF, allow, signed_in_user
from poa.evidence.services import attach, download_response
from poa.pages.editing import ServiceFormView
from poa.pages.listing import NumberColumn
from poa.pages.withdrawing import WithdrawView

SALES_A_PAGE = 25

_DEALINGS: dict[str, tuple[Any, Any, str]] = {
    "agreement": (Agreement, forms.AgreementForm, "Add an agreement"),
    "contract": (Contract, forms.ContractForm, "Add a contract"),
    "payment": (Payment, forms.PaymentForm, "Enter a payment"),
}


def _to_parties(party: Party | None = None) -> list[tuple[str, str]]:
    own = [(party.name, party.get_absolute_url())] if party and party.pk else []
    return [*to_credits(), ("Implementers and buyers", reverse("credits:parties")), *own]


class PartyTable(tables.Table):
    is_stacked = True

    name = tables.Column(linkify=True)
    role = tables.Column()
    contact = tables.Column(default="")
    email = tables.Column(default="")
    phone = tables.Column(default="")


class PartyFilter(django_filters.FilterSet):
    name = django_filters.CharFilter(lookup_expr="icontains", label="Name")
    role = django_filters.ChoiceFilter(choices=Party.Role.choices)


class Parties(CreditsList):
    lead = "Implementers share in what their CPAs' credits fetch. Buyers have contracts."
    template_name = "credits/parties.html"
    model = Party
    table_class = PartyTable
    filterset_class = PartyFilter
    empty_text = "There is no implementer or buyer yet."

    def get_actions(self) -> list[tuple[str, str]]:
        return [("Add an implementer or buyer", reverse("credits:add_party"))]

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        rights = Agreement.objects.filter(transfers_rights=True).values("cpa")
        lacking = CPA.objects.exclude(included_on=None).exclude(pk__in=rights).order_by("reference")
        return super().get_context_data(without_rights=lacking, **extra)


class EditParty(ServiceFormView):
    roles = STAFF
    model = Party
    form_class = forms.PartyForm

    def get_title(self) -> str:
        return f"Edit {self.object}" if self.object else "Add an implementer or buyer"

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return _to_parties(self.object)

    def get_initial(self) -> dict[str, Any]:
        return {} if self.object else {name: self.request.GET.get(name, "") for name in ("name", "role")}

    def perform(self, form: forms.PartyForm) -> Party:
        return services.save_party(self.user, form.instance)


@allow(*STAFF)
def party_page(request: HttpRequest, pk: int) -> HttpResponse:
    party = get_object_or_404(Party.ever, pk=pk)
    kinds = ["contract"] if party.is_buyer else ["agreement", "payment"]
    actions = [(_DEALINGS[kind][2], reverse("credits:add_dealing", args=[pk, kind])) for kind in kinds]
    actions += [
        ("Edit", reverse("credits:edit_party", args=[pk])),
        ("Withdraw", reverse("credits:withdraw_party", args=[pk])),
    ]
    context: dict[str, Any] = {
        "title": party.name,
        "lead": party.get_role_display(),
        "breadcrumbs": _to_parties(),
        "actions": [] if party.withdrawn else actions,
        "party": party,
    }
    if party.is_buyer:
        context["deliveries"] = [row for row in deliveries(supply()) if row.contract.party_id == pk]
        sales = party.sales.select_related("disposal__issuance", "contract").reverse()
        context["sales"] = Paginator(sales, SALES_A_PAGE).get_page(request.GET.get("page"))
    else:
        context["account"] = account_of(party)
    return render(request, "credits/party.html", context)


class AddDealing(ServiceFormView):
    roles = STAFF

    @cached_property
    def kind(self) -> tuple[Any, Any, str]:
        if self.kwargs["kind"] not in _DEALINGS:
            raise Http404
        return _DEALINGS[self.kwargs["kind"]]

    def get_object(self) -> Any:
        return self.kind[0](party=get_object_or_404(Party, pk=self.kwargs["pk"]))

    def get_form_class(self) -> Any:
        return self.kind[1]

    def get_title(self) -> str:
        return self.kind[2]

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return _to_parties(self.object.party)

    def get_initial(self) -> dict[str, Any]:
        cpa = CPA.objects.filter(implementer__iexact=self.object.party.name).first()
        return {"on": timezone.localdate(), "cpa": cpa}

    def perform(self, form: Any) -> Any:
        dealing = form.instance
        lock_ledger([])
        if file := form.cleaned_data["file"]:
            dealing.evidence = attach(self.user, file, scope=dealing.audit_scope, description=str(dealing))
        return services.add_dealing(self.user, dealing)


class Withdraw(WithdrawView):
    roles = STAFF
    service = staticmethod(services.withdraw)

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return _to_parties(getattr(self.object, "party", self.object))


@allow(*STAFF)
@require_POST
def make_statement(request: HttpRequest, pk: int) -> HttpResponse:
    party = get_object_or_404(Party, pk=pk)
    request_statement(signed_in_user(request), party)
    return redirect(party)


@allow(*STAFF)
def statement_file(request: HttpRequest, pk: int) -> HttpResponseBase:
    statement = get_object_or_404(Statement, pk=pk)
    return download_response(statement.stored, f"statement-{statement.party}-{statement.made_on}.pdf")


class DeliveryTable(tables.Table):
    is_stacked = True

    buyer = tables.Column(accessor="contract__party", order_by="contract__party__name", linkify=True)
    reference = tables.Column("Contract", accessor="contract__reference")
    due_on = tables.DateColumn(verbose_name="Due", accessor="contract__due_on")
    price = NumberColumn("Price", accessor="contract__price", places=2)
    currency = tables.Column(accessor="contract__currency")
    volume = NumberColumn("Volume", accessor="contract__volume")
    delivered = NumberColumn("Delivered")
    outstanding = NumberColumn("Outstanding")
    cover = tables.Column("Standing", orderable=False)

    def render_cover(self, record: Delivery) -> str:
        short = f", by {number(record.short)} credits" if record.short else ""
        return f"{'Overdue. ' if record.is_overdue else ''}{record.cover.value}{short}"


class Deliveries(CreditsList):
    lead = "Contracts draw on the programme's credits in the order in which they fall due."
    template_name = "credits/deliveries.html"
    table_class = DeliveryTable
    empty_text = "There is no contract yet. Add a buyer, and then its contract."

    @cached_property
    def supply(self) -> Supply:
        return supply()

    def get_queryset(self) -> list[Delivery]:
        return deliveries(self.supply)

    def get_actions(self) -> list[tuple[str, str]]:
        return [("Enter a delivery", reverse("credits:dispose", query={"kind": "transfer"}))]

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        return super().get_context_data(supply=self.supply, method=METHOD, **extra)

from collections.abc import Iterable
from functools import cached_property
from itertools import groupby
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone

from calculations.formatting import number
from calculations.formatting import span as span_text
from monitoring.ledger import services
from monitoring.ledger.balances import balances, excess_of, movements_of, standing, tallies
from monitoring.ledger.cautions import DOUBTS, fingerprint_of, warning_about
from monitoring.ledger.models import Claim, ClaimedDays, Movement
from monitoring.ledger.over_issues import unsettled
from monitoring.ledger.serials import LONGEST, serials_between
from monitoring.reports.asking import ask_notices, is_quick, notices_in
from monitoring.reports.freshness import Notice
from monitoring.reports.models import Version
from poa.accounts.access import STAFF
from poa.evidence.services import attach
from poa.jobs.asking import Wait, ask
from poa.pages.approving import ApprovalView
from poa.pages.listing import NumberColumn, TableView
from poa.pages.reasons import LONGEST_REASON
from poa.pages.withdrawing import WithdrawView

_AMOUNTS = ("tonnes", "methane_tonnes", "energy_tonnes", "verified", "issued")
_ON_ONE_LINE = {"td": {"class": "text-nowrap"}}


class ClaimTable(tables.Table):
    is_stacked = True

    cpa = tables.Column("CPA", accessor="cpa__reference", attrs=_ON_ONE_LINE)
    vintage = tables.Column()
    start = tables.Column("Days", linkify=True)
    standard = tables.Column()
    version = tables.Column("Version", accessor="version__number", default="Not computed by Kraal")
    tonnes = NumberColumn("Claimed, t")
    methane_tonnes = NumberColumn("From methane, t", orderable=False)
    energy_tonnes = NumberColumn("From power and heat, t")
    verified = NumberColumn("Verified, t")
    issued = NumberColumn("Issued, t")
    note = tables.Column(orderable=False, empty_values=())

    def render_start(self, record: Claim) -> str:
        return span_text(record.start, record.end)

    def render_note(self, record: Claim) -> str:
        return warning_about(record)


class VintageTable(tables.Table):
    is_stacked = True

    cpa = tables.Column("CPA", attrs=_ON_ONE_LINE)
    vintage = tables.Column()
    tonnes = NumberColumn("Claimed, t")
    methane_tonnes = NumberColumn("From methane, t", orderable=False)
    energy_tonnes = NumberColumn("From power and heat, t")
    verified = NumberColumn("Verified, t")
    issued = NumberColumn("Issued, t")
    note = tables.Column(orderable=False, empty_values=())


def _idle_columns() -> tuple[str, ...]:
    """A programme that claims no energy has no use for the split."""
    return () if Claim.objects.filter(energy_tonnes__gt=0).exists() else ("methane_tonnes", "energy_tonnes")


class ClaimFilter(django_filters.FilterSet):
    class Meta:
        model = Claim
        fields = ["cpa", "vintage"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.filters["cpa"].label = "CPA"


class Ledger(TableView):
    roles = STAFF
    title = "Ledger of credits"
    lead = "Signing a report claims its tonnes. Open a claim to enter what was verified and issued."
    template_name = "ledger/list.html"
    table_class: Any = ClaimTable
    filterset_class = ClaimFilter
    empty_text = "Nothing has been claimed. Sign a monitoring report, and its credits appear here."

    def get_queryset(self) -> Any:
        return standing()

    def get_tabs(self) -> tuple[str, None]:
        return "credits", None

    def get_actions(self) -> list[tuple[str, str]]:
        return [("Totals by CPA and vintage", reverse("ledger:vintages"))]

    def get_table(self, rows: Any) -> Any:
        return ClaimTable(rows, exclude=_idle_columns())

    def claims_shown(self, table: Any) -> list[Any]:
        return [row.record for row in table.page.object_list]

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        claims = [claim for claim in self.claims_shown(extra["table"]) if claim.version_id]
        every = _versions_of(claims)
        results = ClaimedDays.objects.filter(claim__version__in=every).count()
        # A page of large reports would keep a worker busy for many seconds each time that it was opened.
        takes_all = is_quick(results) or "all" in self.request.GET.getlist("compare")
        ids = (
            every
            if takes_all
            else _versions_of(claim for claim in claims if (claim.issued or 0) != claim.tonnes)
        )
        found = Version.objects.select_related("period").in_bulk(ids)
        versions = [found[pk] for pk in ids]
        answer = ask_notices(self.request, [version.draft_id for version in versions], results if ids else 0)
        shown = (
            {"wait": answer}
            if isinstance(answer, Wait)
            else {"standings": list(zip(versions, answer, strict=True))}
        )
        return super().get_context_data(uncompared=len(every) - len(ids), **shown, **extra)


def _versions_of(claims: Iterable[Any]) -> list[int]:
    return list(dict.fromkeys(claim.version_id for claim in claims))


class Vintages(Ledger):
    title = "Credits by CPA and vintage"
    lead = "Over all signed periods. A vintage is the calendar year in which the reductions were made."

    def get_table(self, rows: Any) -> VintageTable:
        totals = []
        for (cpa, vintage), own in groupby(tallies(rows), lambda claim: (claim.cpa_reference, claim.vintage)):
            claims = list(own)
            amounts = {name: [getattr(claim, name) for claim in claims] for name in _AMOUNTS}
            sums = {
                name: sum(filter(None, amount)) for name, amount in amounts.items() if set(amount) != {None}
            }
            # Claim by claim, since another period's unissued tonnes would hide it in the totals.
            excess = sum(map(excess_of, claims))
            note = f"{number(excess)} t more were issued than a corrected report claims." if excess else ""
            totals.append(
                {
                    "cpa": cpa,
                    "vintage": vintage,
                    "note": note,
                    "claims": claims,
                    **dict.fromkeys(_AMOUNTS),
                    **sums,
                }
            )
        return VintageTable(totals, exclude=_idle_columns())

    def claims_shown(self, table: Any) -> list[Any]:
        return [claim for row in table.page.object_list for claim in row.record["claims"]]

    def get_actions(self) -> list[tuple[str, str]]:
        return [("Each claim", reverse("ledger:list"))]


class MovementForm(forms.Form):
    step = forms.ChoiceField(label="These tonnes were", choices=Movement.Step.choices)
    tonnes = forms.IntegerField(label="Whole tonnes", min_value=1)
    on = forms.DateField(label="On", initial=timezone.localdate)
    first_serial = forms.CharField(
        label="First serial number",
        max_length=LONGEST,
        required=False,
        help_text="For an issuance. Write it in full, as the registry does, such as BW-5-101-2.",
    )
    last_serial = forms.CharField(label="Last serial number", max_length=LONGEST, required=False)
    reference = forms.CharField(
        max_length=300, required=False, help_text="The number of the verification report, or of the notice."
    )
    evidence = forms.FileField(help_text="The verification report, or the registry's notice of issuance.")
    despite = forms.CharField(
        label="Why it is entered though the claim is in doubt",
        max_length=LONGEST_REASON,
        widget=forms.Textarea,
        help_text="Such as: the registry issued them before this came to light.",
    )

    def clean(self) -> None:
        # A program that posts no such fields goes on entering a free-text reference.
        if self.cleaned_data.get("step") == Movement.Step.ISSUED and "first_serial" in self.data:
            for name in ("first_serial", "last_serial"):
                if self.cleaned_data.get(name) == "":
                    self.add_error(name, "An issuance is a block of serial numbers. Give both its ends.")


class ClaimPage(ApprovalView):
    roles = STAFF
    template_name = "ledger/claim.html"
    form_class = MovementForm
    submit_label = "Enter"
    success_message = "Entered in the ledger."

    @cached_property
    def claim(self) -> Any:
        return get_object_or_404(balances(), pk=self.kwargs["pk"])

    @cached_property
    def answer(self) -> list[Notice] | Wait:
        claim = self.claim
        results = (
            0
            if claim.superseded_at
            else ClaimedDays.objects.filter(claim__version=claim.version_id, claim__cpa=claim.cpa_id).count()
        )
        answer = ask(self.request, DOUBTS, is_quick=is_quick(results), claim_id=claim.pk)
        return answer if isinstance(answer, Wait) else notices_in(answer)

    @property
    def doubts(self) -> list[Notice]:
        """While it waits for them, the page has no form."""
        return [] if isinstance(self.answer, Wait) else self.answer

    def fingerprint(self) -> str:
        return fingerprint_of(self.claim, self.doubts)

    def get_form(self, form_class: Any = None) -> MovementForm:
        form: MovementForm = super().get_form(form_class)
        if not self.doubts:
            del form.fields["despite"]
        form.fields["evidence"].required = self.claim.version is not None
        return form

    def get_title(self) -> str:
        return str(self.claim)

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return [(Ledger.title, reverse("ledger:list"))]

    def get_initial(self) -> dict[str, Any]:
        return {"step": Movement.Step.ISSUED if self.claim.verified else Movement.Step.VERIFIED}

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        movements = movements_of(self.claim, with_withdrawn=True)
        movements = movements.select_related("evidence", "claim__version")
        claim = self.claim
        same = {
            "period": claim.period_id,
            "cpa": claim.cpa_id,
            "start__lte": claim.start,
            "end__gte": claim.start,
        }
        return super().get_context_data(
            claim=claim,
            successor=Claim.objects.filter(superseded_at=None, **same).first(),
            movements=movements,
            warning=warning_about(claim),
            doubts=self.doubts,
            wait=self.answer if isinstance(self.answer, Wait) else None,
            to_settle=sum(
                tonnes for over, tonnes in unsettled(claim.cpa_id) if over.period_id == claim.period_id
            ),
            **extra,
        )

    def perform(self, form: MovementForm) -> Movement:
        typed, claim = form.cleaned_data, self.claim
        description = f"{claim}: {typed['step']}"
        ends = typed.pop("first_serial"), typed.pop("last_serial")
        typed["serials"] = serials_between(*ends) if any(ends) else None
        services.lock_ledger([claim.cpa_id])
        typed["evidence"] = typed["evidence"] and attach(
            self.user, typed["evidence"], scope=claim.cpa.audit_scope, description=description
        )
        return services.enter_movement(self.user, claim, **typed, seen=self.seen)


class Withdraw(WithdrawView):
    roles = STAFF
    model = Movement
    service = staticmethod(services.withdraw_movement)
    success_message = "The entry is withdrawn."

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        claim = self.object.claim
        return [(Ledger.title, reverse("ledger:list")), (str(claim), claim.get_absolute_url())]

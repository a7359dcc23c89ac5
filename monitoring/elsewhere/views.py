from datetime import date
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from cpas.design.models import CPA
from monitoring.elsewhere import services
from monitoring.elsewhere.comparing import COMPARE, has_records, site_years_recorded
from monitoring.ledger.balances import standing
from monitoring.ledger.models import Claim
from monitoring.periods.models import Coverage, Period
from monitoring.periods.services import next_starts
from monitoring.plan.forms import FilesField
from monitoring.reports.asking import is_quick
from monitoring.reports.views.periods import trail
from monitoring.verification.views.requests import requests_of
from poa.accounts.access import MANAGERS, STAFF, allow
from poa.jobs.asking import Wait, ask
from poa.pages.editing import ServiceFormView
from poa.pages.many_boxes import ManyBoxes
from poa.pages.withdrawing import WithdrawView

MOST_TONNES = 10**9


def _reports_field() -> FilesField:
    field = FilesField()
    field.label, field.help_text = (
        "Its reports",
        "The monitoring and verification reports. You can choose several.",
    )
    return field


class PeriodForm(forms.Form):
    start = forms.DateField(label="First day")
    end = forms.DateField(label="Last day")
    cpas = forms.ModelMultipleChoiceField(
        CPA.objects.exclude(included_on=None),
        label="CPAs",
        widget=ManyBoxes,
        error_messages={"required": "Choose at least one CPA."},
    )
    verified_on = forms.DateField(help_text="The date of the verification report.")
    verified_by = forms.CharField(label="Verifier", max_length=200, required=False)
    reports = _reports_field()


class AddPeriod(ServiceFormView):
    roles = STAFF
    title = "Enter a period verified elsewhere"
    lead = (
        "For the time before the programme came to Kraal, oldest period first. Its days can never be claimed "
        "again, and need no records, checks or duties. You give its tonnes next."
    )
    form_class = PeriodForm
    success_message = "Saved. Now give the tonnes that were verified."

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return trail()

    def get_initial(self) -> dict[str, Any]:
        starts: dict[CPA, date] = {cpa: day for cpa, day in next_starts().items() if cpa.included_on}
        start = min(starts.values(), default=None)
        return {"start": start, "cpas": [cpa.pk for cpa, day in starts.items() if day == start]}

    def perform(self, form: PeriodForm) -> Period:
        reports = form.cleaned_data.pop("reports")
        period = services.enter_period(self.user, **form.cleaned_data)
        for file in reports:
            services.add_report(self.user, period, file)
        return period


class TonnesForm(forms.Form):
    def __init__(self, *args: Any, coverages: list[Coverage], claims: list[Claim], **options: Any) -> None:
        super().__init__(*args, **options)
        self.fieldsets = []
        tonnes = {(claim.cpa_id, claim.vintage): claim.tonnes for claim in claims}
        energy = {(claim.cpa_id, claim.vintage): claim.energy_tonnes for claim in claims}
        for coverage in coverages:
            own: dict[str, forms.Field] = {
                f"tonnes_{coverage.cpa_id}_{year}": forms.IntegerField(
                    label=f"Tonnes verified for {year}",
                    min_value=0,
                    max_value=MOST_TONNES,
                    initial=tonnes.get((coverage.cpa_id, year)),
                    required=(coverage.cpa_id, year) in tonnes,
                )
                for year in range(coverage.start.year, coverage.end.year + 1)
            }
            for year in range(coverage.start.year, coverage.end.year + 1) if coverage.cpa.energy else ():
                own[f"energy_{coverage.cpa_id}_{year}"] = forms.IntegerField(
                    label=f"Of the tonnes for {year}, those from power and heat",
                    min_value=0,
                    max_value=MOST_TONNES,
                    initial=energy.get((coverage.cpa_id, year)),
                    required=False,
                )
            own[f"carried_{coverage.cpa_id}"] = forms.FloatField(
                label="Negative amount carried forward (tCO₂e)",
                min_value=0,
                max_value=MOST_TONNES,
                initial=coverage.carried_forward,
            )
            self.fields |= own
            self.fieldsets.append((str(coverage.cpa), list(own)))
        self.fields["reports"] = _reports_field()
        self.fieldsets.append(("More reports", ["reports"]))


class PeriodPage(ServiceFormView):
    roles = STAFF
    template_name = "elsewhere/period.html"
    form_class = TonnesForm

    def get_queryset(self) -> QuerySet[Period]:
        return Period.ever.exclude(verified_on=None)

    def get_title(self) -> str:
        return str(self.object)

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return trail()

    def get_actions(self) -> list[tuple[str, str]]:
        may_withdraw = self.user.is_manager and not self.object.withdrawn
        return [("Withdraw", reverse("elsewhere:withdraw", args=[self.object.pk]))] if may_withdraw else []

    def get_form_kwargs(self) -> dict[str, Any]:
        claims = list(standing().filter(period=self.object))
        return super().get_form_kwargs() | {"coverages": self.object.covered(), "claims": claims}

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        period = self.object
        return super().get_context_data(
            claims=standing().filter(period=period),
            reports=period.earlier_reports.select_related("evidence"),
            recorded=[coverage for coverage in period.covered() if has_records(coverage)],
            **requests_of(period),
            **extra,
        )

    def perform(self, form: TonnesForm) -> Period:
        period, typed = self.object, form.cleaned_data
        for coverage in period.covered():
            for year in range(coverage.start.year, coverage.end.year + 1):
                if (tonnes := typed[f"tonnes_{coverage.cpa_id}_{year}"]) is not None:
                    energy = typed.get(f"energy_{coverage.cpa_id}_{year}") or 0
                    services.enter_tonnes(self.user, period, coverage.cpa, year, tonnes, energy)
            services.carry_forward(self.user, period, coverage.cpa, typed[f"carried_{coverage.cpa_id}"])
        for file in typed["reports"]:
            services.add_report(self.user, period, file)
        return period


@allow(*STAFF)
def comparison(request: HttpRequest, pk: int, cpa: int) -> HttpResponse:
    coverage = get_object_or_404(Coverage.objects.exclude(period__verified_on=None), period=pk, cpa=cpa)
    results = site_years_recorded(coverage)
    answer = ask(request, COMPARE, is_quick=is_quick(results), coverage_id=coverage.pk)
    context = {"cpa": coverage.cpa, "place": f"figure-of-{cpa}"}
    context["wait" if isinstance(answer, Wait) else "rows"] = answer
    return render(request, "elsewhere/comparison.html", context)


class Withdraw(WithdrawView):
    roles = MANAGERS
    model = Period
    service = staticmethod(services.withdraw_period)
    lead = "Only for a period entered by mistake. Its days could then be claimed again."

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return trail(self.object)

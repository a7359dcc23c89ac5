from collections.abc import Iterator
from datetime import date
from typing import Any

import django_filters
import django_tables2 as tables
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.text import capfirst

from calculations.formatting import day, number
from cpas.design.coordinates import location_warning
from cpas.design.eligibility import Status
from cpas.screening import services
from cpas.screening.activities import SCREENED, activity_of
from cpas.screening.forms import ASSUMPTIONS, ESSENTIALS, LocationForm, ScreeningForm
from cpas.screening.models import Screening
from cpas.screening.options import COMBINATIONS, Option
from cpas.screening.prospects import Outlook
from cpas.screening.remembering import outlook_for
from cpas.screening.verdict import cautions, energy_notes, verdict_on
from poa.accounts.access import STAFF, allow
from poa.figures import Tornado
from poa.pages.editing import ServiceFormView
from poa.pages.listing import NumberColumn, TableView
from poa.pages.withdrawing import WithdrawView
from poa.programme.models import Programme


class ScreeningTable(tables.Table):
    name = tables.Column(linkify=True)
    animal = tables.Column(empty_values=())
    animals = NumberColumn("Number", empty_values=())
    baseline = tables.Column("Waste goes today to", empty_values=())
    best_credits = NumberColumn("Credits a year")
    best_option = tables.Column("Best option", default="Earns nothing as planned")
    cpa = tables.Column("CPA", accessor="cpa__reference")
    created_at = tables.DateColumn(verbose_name="Screened", format="d/m/Y")

    def render_animal(self, record: Screening) -> str:
        return activity_of(record).summary(record)[0]

    def render_animals(self, record: Screening) -> str:
        return number(self.value_animals(record))

    def value_animals(self, record: Screening) -> float | None:
        return activity_of(record).summary(record)[1]

    def render_baseline(self, record: Screening) -> str:
        return activity_of(record).summary(record)[2]


class ScreeningFilter(django_filters.FilterSet):
    name = django_filters.CharFilter(label="Farm or abattoir", lookup_expr="icontains")


class Screenings(TableView):
    roles, title, table_class, filterset_class = STAFF, "Screening", ScreeningTable, ScreeningFilter
    lead = "What a farm or abattoir would earn, before anyone invests. Figures are as each screening was last saved."
    empty_text = "Nothing has been screened yet. Choose “Screen a farm or abattoir”: it takes two minutes."

    def get_queryset(self) -> Any:
        return Screening.objects.select_related("cpa")

    def get_actions(self) -> list[tuple[str, str]]:
        return [("Screen a farm or abattoir", reverse("screening:new"))]


class Edit(ServiceFormView):
    roles, model, form_class = STAFF, Screening, ScreeningForm
    title, submit_label, success_message = "Screen a farm or abattoir", "Show what it would earn", ""
    template_name = "screening/form.html"

    def get_object(self) -> Screening:
        return super().get_object() or Screening(
            region=Programme.current().region, gas_use=Screening.GasUse.BEST
        )

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        own = [(str(self.object), self.object.get_absolute_url())] if self.object.pk else []
        return [("Screening", reverse("screening:list")), *own]

    def perform(self, form: Any) -> Screening:
        return services.save_screening(self.user, form.save(commit=False))


class MakeDraft(ServiceFormView):
    roles, model, form_class = STAFF, Screening, LocationForm
    title = submit_label = "Make this a draft CPA"

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        needs = "" if self.object.is_located else " All that is missing is where it is."
        lead = f"{self.object}, claiming {self._option().claims} under {self._option()}.{needs}"
        return super().get_context_data(**extra) | {"lead": lead}

    def _option(self) -> Option:
        if self.kwargs["option"] not in COMBINATIONS:
            raise Http404
        return COMBINATIONS[self.kwargs["option"]]

    def perform(self, form: Any) -> HttpResponse:
        screening = form.save(commit=False)
        cpa = services.make_draft_cpa(self.user, screening, self._option())
        messages.success(
            self.request, f"{cpa.reference} is a draft. Check the screening's assumptions in its design."
        )
        if warning := location_warning((screening.latitude, screening.longitude), cpa.programme.host_country):
            messages.warning(self.request, warning)
        return redirect("design:cpa", cpa.pk)


class Withdraw(WithdrawView):
    roles, model = STAFF, Screening
    service = staticmethod(services.withdraw_screening)
    success_url = reverse_lazy("screening:list")


@allow(*STAFF)
def result(request: HttpRequest, pk: int) -> HttpResponse:
    screening = get_object_or_404(Screening.objects.select_related("cpa"), pk=pk)
    with outlook_for(screening, Programme.current(), request.GET.get("option")) as outlook:
        return _result_page(request, screening, outlook)


def _result_page(request: HttpRequest, screening: Screening, outlook: Outlook) -> HttpResponse:
    pk, shown = screening.pk, outlook.shown(request.GET.get("option"))
    actions = [
        ("Change the inputs", reverse("screening:edit", args=[pk])),
        ("Withdraw", reverse("screening:withdraw", args=[pk])),
    ]
    context = {
        "title": screening.name,
        "breadcrumbs": [("Screening", reverse("screening:list"))],
        "actions": [] if screening.cpa else actions,
        "screening": screening,
        "outlook": outlook,
        "verdict": verdict_on(outlook),
        "shown": shown,
        "gas": shown.gas,
        "cautions": list(cautions(shown)),
        "conditions": sorted(shown.judgements, key=lambda judgement: judgement.status != Status.NOT_MET),
        "summary": shown.activity.summary(screening),
        "alternatives": outlook.alternatives(shown),
        "refused": [(option, why) for option, why in outlook.refused if option.uses == shown.option.uses],
        "energy_notes": list(energy_notes(outlook)),
        "leading": outlook.best or outlook.better_use,
        "tornado": Tornado("What moves the result most", shown.spread.base, shown.swings(), "tCO₂e a year"),
        "inputs": list(_stated(screening, ESSENTIALS[1:])),
        "assumptions": list(_stated(screening, ASSUMPTIONS)),
    }
    return render(request, "screening/result.html", context)


def _stated(screening: Screening, names: list[str]) -> Iterator[tuple[str, str]]:
    others = (activity for name, activity in SCREENED.types.items() if name != screening.activity)
    unasked = {name for activity in others for name in activity.fields}
    for field in screening._meta.fields:
        if (
            field.name in names
            and field.name not in unasked
            and getattr(screening, field.name) not in (None, "")
        ):
            value = (
                getattr(screening, f"get_{field.name}_display")()
                if field.choices
                else getattr(screening, field.name)
            )
            yield str(capfirst(field.verbose_name)), _as_text(value)


def _as_text(value: date | str | float) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    return day(value) if isinstance(value, date) else value if isinstance(value, str) else number(value)

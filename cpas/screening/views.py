from collections.abc import Iterator
from datetime import date
from typing import Any

import django_filters
import django_tables2 as tables
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.text import capfirst

from calculations.formatting import day, number
from cpas.design.coordinates import location_warning
from cpas.design.eligibility import Status
from cpas.screening import services
from cpas.screening.forms import ASSUMPTIONS, ESSENTIALS, LocationForm, ScreeningForm
from cpas.screening.models import Screening
from cpas.screening.options import OPTIONS
from cpas.screening.prospects import SWING, Outlook
from cpas.screening.verdict import cautions, verdict_on
from poa.accounts.access import STAFF, allow
from poa.figures import Tornado
from poa.pages.editing import ServiceFormView
from poa.pages.listing import NumberColumn, TableView
from poa.programme.models import Programme


class ScreeningTable(tables.Table):
    name = tables.Column(linkify=True)
    animal = tables.Column()
    animals = NumberColumn("Number")
    baseline = tables.Column("Manure today")
    best_credits = NumberColumn("Credits a year")
    best_option = tables.Column("Best option", default="Earns nothing")
    cpa = tables.Column("CPA", accessor="cpa__reference")
    created_at = tables.DateColumn(verbose_name="Screened", format="d/m/Y")


class ScreeningFilter(django_filters.FilterSet):
    name = django_filters.CharFilter(label="Farm", lookup_expr="icontains")


class Screenings(TableView):
    roles, title, table_class, filterset_class = STAFF, "Screening", ScreeningTable, ScreeningFilter
    lead = "What a farm would earn, before anyone invests. Figures here are as each screening was last saved."
    empty_text = "No farm has been screened yet. Choose “Screen a farm”: it takes two minutes."

    def get_queryset(self) -> Any:
        return Screening.objects.select_related("cpa")

    def get_actions(self) -> list[tuple[str, str]]:
        return [("Screen a farm", reverse("screening:new"))]


class Edit(ServiceFormView):
    roles, model, form_class = STAFF, Screening, ScreeningForm
    title, submit_label, success_message = "Screen a farm", "Show what it would earn", ""
    template_name = "screening/form.html"

    def get_object(self) -> Screening:
        return super().get_object() or Screening(region=Programme.current().region)

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        own = [(str(self.object), self.object.get_absolute_url())] if self.object.pk else []
        return [("Screening", reverse("screening:list")), *own]

    def perform(self, form: Any) -> Screening:
        return services.save_screening(self.user, form.save(commit=False))


class MakeDraft(ServiceFormView):
    roles, model, form_class = STAFF, Screening, LocationForm
    title = submit_label = "Make this a draft CPA"

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        needs = "" if self.object.is_located else " All that is missing is where the farm is."
        return super().get_context_data(**extra) | {"lead": f"{self.object}, under {self._option()}.{needs}"}

    def _option(self) -> Any:
        if self.kwargs["option"] not in OPTIONS:
            raise Http404
        return OPTIONS[self.kwargs["option"]]

    def perform(self, form: Any) -> HttpResponse:
        screening = form.save(commit=False)
        cpa = services.make_draft_cpa(self.user, screening, self._option())
        messages.success(
            self.request, f"{cpa.reference} is a draft. Check the screening's assumptions in its design."
        )
        if warning := location_warning((screening.latitude, screening.longitude), cpa.programme.host_country):
            messages.warning(self.request, warning)
        return redirect("design:cpa", cpa.pk)


@allow(*STAFF)
def result(request: HttpRequest, pk: int) -> HttpResponse:
    screening = get_object_or_404(Screening.objects.select_related("cpa"), pk=pk)
    outlook = Outlook(screening, Programme.current())
    shown = outlook.shown(request.GET.get("option"))
    context = {
        "title": screening.name,
        "breadcrumbs": [("Screening", reverse("screening:list"))],
        "actions": [] if screening.cpa else [("Change the inputs", reverse("screening:edit", args=[pk]))],
        "screening": screening,
        "outlook": outlook,
        "verdict": verdict_on(outlook),
        "shown": shown,
        "gas": shown.gas,
        "cautions": list(cautions(shown)),
        "conditions": sorted(shown.judgements, key=lambda each: each.status != Status.NOT_MET),
        "swing": SWING,
        "tornado": Tornado(
            "What moves the reductions most", shown.reductions, shown.swings(), "tCO₂e a year"
        ),
        "inputs": list(_stated(screening, ESSENTIALS[1:])),
        "assumptions": list(_stated(screening, ASSUMPTIONS)),
    }
    return render(request, "screening/result.html", context)


def _stated(screening: Screening, names: list[str]) -> Iterator[tuple[str, str]]:
    for field in screening._meta.fields:
        if field.name in names and (value := getattr(screening, field.name)) is not None:
            if field.choices:
                value = getattr(screening, f"get_{field.name}_display")()
            text = (
                day(value) if isinstance(value, date) else value if isinstance(value, str) else number(value)
            )
            yield str(capfirst(field.verbose_name)), text

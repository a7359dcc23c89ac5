"""The list of CPAs, a CPA's overview, and its form."""

from datetime import date
from functools import cached_property
from typing import Any

import django_filters as filters
import django_tables2 as tables
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.generic import TemplateView

from cpas.design import services
from cpas.design.activities import ACTIVITIES, sources_of
from cpas.design.forms.cpas import CPAForm
from cpas.design.gaps import gaps_in
from cpas.design.models import CPA
from cpas.design.models.cpa import methodology_choices
from cpas.design.notices import unsettled_in
from cpas.design.shared_histories import shared_histories
from cpas.design.trails import Links, trail_to, trail_to_cpas
from cpas.design.versioning import lock_programme
from poa.accounts.access import STAFF
from poa.pages.editing import ServiceFormView
from poa.pages.layout import PageMixin
from poa.pages.listing import NumberColumn, TableView
from poa.pages.search import matching
from poa.programme.models import Programme

SITES_A_PAGE = 25


class CPATable(tables.Table):
    reference = tables.Column(verbose_name="CPA id", linkify=True)
    title = tables.Column()
    implementer = tables.Column()
    methodology = tables.Column()
    status = tables.Column()
    site_count = NumberColumn(verbose_name="Sites")
    farm_count = NumberColumn(verbose_name="Farms")
    crediting_start = tables.DateColumn(verbose_name="Crediting starts")
    crediting_end = tables.DateColumn(verbose_name="Crediting ends", orderable=False)
    retained_until = tables.DateColumn(verbose_name="Records kept until", orderable=False)


class CPAFilter(filters.FilterSet):
    q = filters.CharFilter(label="CPA, site or farm", method="search")
    status = filters.ChoiceFilter(choices=CPA.Status.choices, label="Status", empty_label="Any")
    methodology = filters.ChoiceFilter(
        choices=list(methodology_choices().items()), label="Methodology", empty_label="Any"
    )

    def search(self, cpas: QuerySet[CPA], _: str, text: str) -> QuerySet[CPA]:
        places = ("reference", "title", "implementer", "sites__name", "sites__farms__name")
        return cpas.filter(pk__in=CPA.objects.filter(matching(text, *places)).values("pk"))


class CPAs(TableView):
    roles = STAFF
    title = "CPAs"
    lead = "A component project activity (CPA) is one or more digesters that earn credits together."
    table_class = CPATable
    filterset_class = CPAFilter
    empty_text = "There is no CPA yet. Add one, then give it a site and a herd to see what it would earn."

    def get_queryset(self) -> QuerySet[CPA]:
        farms = Count("sites__farms", filter=Q(sites__farms__removed=False))
        return CPA.objects.annotate(
            site_count=Count("sites", filter=Q(sites__removed=False), distinct=True), farm_count=farms
        ).order_by("reference")

    def get_actions(self) -> Links:
        actions = [("Add a CPA", reverse("design:add_cpa")), ("Default values", reverse("design:defaults"))]
        removed = (
            [("Removed drafts", reverse("design:removed_cpas"))] if CPA.ever.withdrawn().exists() else []
        )
        return [*actions, *removed]


class CPATab(PageMixin):
    """A page under a CPA's tabs."""

    roles = STAFF
    kwargs: dict[str, Any]

    @cached_property
    def cpa(self) -> CPA:
        return get_object_or_404(CPA.objects.select_related("programme"), pk=self.kwargs["pk"])

    def get_title(self) -> str:
        return str(self.cpa)

    def get_breadcrumbs(self) -> Links:
        return trail_to(self.cpa)[:-1]

    def get_tabs(self) -> tuple[str, Any]:
        return "cpa", self.cpa

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        return super().get_context_data(cpa=self.cpa, **extra)


class Overview(CPATab, TemplateView):
    template_name = "design/cpa.html"

    def get_actions(self) -> Links:
        add = [("Add a site", reverse("design:add", args=["site", self.cpa.pk]))]
        edit = ("Edit the CPA", reverse("design:edit_cpa", args=[self.cpa.pk]))
        remove = (
            []
            if self.cpa.is_frozen
            else [("Remove the draft", reverse("design:remove_cpa", args=[self.cpa.pk]))]
        )
        copy = ("Copy", reverse("copying:cpa", args=[self.cpa.pk]))
        return [*(add if self.cpa.status != CPA.Status.CLOSED else []), edit, copy, *remove]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        # Old links, as in the audit log, lead to the way back.
        if CPA.ever.withdrawn().filter(pk=kwargs["pk"]).exists():
            return redirect("design:put_back_cpa", kwargs["pk"])
        return super().get(request, *args, **kwargs)

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        page = Paginator(self.cpa.sites.order_by("name", "pk"), SITES_A_PAGE).get_page(
            self.request.GET.get("page")
        )
        histories = shared_histories([site.pk for site in page])
        designs = [(site, histories[site.pk].on(date.max)) for site in page]
        sites = [
            {
                "site": site,
                "farms": item.farms,
                "sources": sources_of(item, self.cpa.rules),
                "gaps": [*gaps_in(item, self.cpa.rules), *unsettled_in(item)],
            }
            for site, item in designs
        ]
        return super().get_context_data(
            page=page, sites=sites, activity=ACTIVITIES.main(self.cpa.rules), **extra
        )


class EditCPA(ServiceFormView):
    roles = STAFF
    model = CPA
    form_class = CPAForm

    def get_object(self) -> CPA:
        return super().get_object() or CPA(programme=Programme.current())

    def get_title(self) -> str:
        return "Edit the CPA" if "pk" in self.kwargs else "Add a CPA"

    def get_breadcrumbs(self) -> Links:
        return trail_to(self.object) if "pk" in self.kwargs else trail_to_cpas()

    def form_valid(self, form: CPAForm) -> HttpResponse:
        with transaction.atomic():
            # The programme's lock comes before the CPA's, as in the services.
            lock_programme()
            return super().form_valid(form)

    def perform(self, form: CPAForm) -> CPA:
        return services.save_cpa(self.user, form.instance, form.cleaned_data.get("reason", ""))

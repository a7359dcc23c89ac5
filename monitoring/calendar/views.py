from datetime import date
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Count, Q, QuerySet
from django.utils import timezone

from cpas.design.calendar import ONE_DAY, Span, whole_month, years_after
from monitoring.calendar.models import SOON, DueItem
from monitoring.calendar.registry import kind_choices
from poa.accounts.access import STAFF
from poa.pages.listing import TableView

MONTHS_SHOWN = 11
_WIDE_ONLY = {"cell": {"class": "d-none d-md-table-cell"}}


def _states(today: date) -> dict[str, Q]:
    return {
        "overdue": Q(due_on__lt=today),
        "soon": Q(due_on__range=(today, today + SOON)),
        "later": Q(due_on__gt=today + SOON),
    }


def counts_by_kind(items: QuerySet[DueItem]) -> list[dict[str, Any]]:
    counted = {state: Count("pk", filter=test) for state, test in _states(timezone.localdate()).items()}
    found = {row["kind"]: row for row in items.order_by().values("kind").annotate(**counted)}
    return [{**found[kind], "label": label} for kind, label in kind_choices() if kind in found]


class DueTable(tables.Table):
    due_on = tables.DateColumn("d/m/Y", verbose_name="Due", attrs=_WIDE_ONLY)
    timing = tables.TemplateColumn(
        template_name="calendar/timing.html", verbose_name="When", order_by="due_on"
    )
    title = tables.Column("What", linkify=lambda record: record.url)
    kind_label = tables.Column("Kind", order_by="kind", attrs=_WIDE_ONLY)
    cpa = tables.Column("CPA", accessor="cpa__reference", attrs={"td": {"class": "text-nowrap"}})


class DueFilter(django_filters.FilterSet):
    state = django_filters.ChoiceFilter(
        label="When",
        choices=[("overdue", "Overdue"), ("soon", f"Next {SOON.days} days"), ("later", "Later")],
        empty_label="Any time",
        method="by_state",
    )
    kind = django_filters.ChoiceFilter(label="Kind", choices=kind_choices, empty_label="All kinds")
    cpa = django_filters.CharFilter("cpa__reference", "iexact", label="CPA id")
    text = django_filters.CharFilter("title", "icontains", label="Search")
    start = django_filters.DateFilter("due_on", "gte", label="From")
    end = django_filters.DateFilter("due_on", "lte", label="To")

    def by_state(self, items: QuerySet[DueItem], _: str, state: str) -> QuerySet[DueItem]:
        return items.filter(_states(timezone.localdate())[state])


class Calendar(TableView):
    roles = STAFF
    title = "Calendar"
    lead = "What is due and overdue in every CPA. An item leaves the list shortly after it is recorded."
    template_name = "calendar/calendar.html"
    table_class = DueTable
    filterset_class = DueFilter
    empty_text = "Nothing is due. Items appear here once a CPA has a design and a start date."

    def get_queryset(self) -> QuerySet[DueItem]:
        return DueItem.objects.select_related("cpa")

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        today = timezone.localdate()
        months = list(Span(today, years_after(whole_month(today).start, 1) - ONE_DAY).months())[:MONTHS_SHOWN]
        # The months follow the filters that are not about time.
        chosen = {name: self.request.GET.get(name) for name in ("kind", "cpa", "text")}
        counts = DueFilter(chosen, DueItem.objects.all()).qs.aggregate(
            overdue=Count("pk", filter=_states(today)["overdue"]),
            **{f"month_{n}": Count("pk", filter=Q(due_on__range=part)) for n, part in enumerate(months)},
        )
        return super().get_context_data(
            overdue=counts["overdue"],
            months=[(part, counts[f"month_{n}"]) for n, part in enumerate(months)],
            **extra,
        )

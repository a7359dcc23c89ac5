from typing import Any

import django_filters as filters
import django_tables2 as tables
from django.db.models import Q, QuerySet
from django.template.defaultfilters import capfirst, pluralize
from django.urls import path
from django.utils.html import format_html, format_html_join

from poa.accounts.access import STAFF
from poa.audit.models import AuditEntry
from poa.pages.listing import TableView


class AuditTable(tables.Table):
    at = tables.DateTimeColumn(verbose_name="When")
    user_name = tables.Column(verbose_name="Who")
    action = tables.Column(verbose_name="Did")
    target_label = tables.Column(verbose_name="To")
    changes = tables.Column(orderable=False)
    reason = tables.Column(orderable=False)
    digest = tables.Column(verbose_name="Hash", visible=False)

    def render_changes(self, value: list[tuple[str, Any, Any]]) -> str:
        """A page can hold thousands of values, for which a template is too slow."""
        if not value:
            return ""
        items = format_html_join(
            "",
            "<li><strong>{}:</strong> {}{}</li>",
            (
                (
                    capfirst(name),
                    "" if old in (None, "") else format_html("<del>{}</del> → ", old),
                    "(blank)" if new in (None, "") else new,
                )
                for name, old, new in value
            ),
        )
        count = f"{len(value)} value{pluralize(len(value))}"
        return format_html(
            '<details><summary>{}</summary><ul class="changes">{}</ul></details>', count, items
        )

    def value_changes(self, record: AuditEntry) -> str:
        return "; ".join(f"{name}: {old} → {new}" for name, old, new in record.changes)


class AuditFilter(filters.FilterSet):
    q = filters.CharFilter(label="Search", method="search")
    user_name = filters.CharFilter(label="Who", lookup_expr="has_phrase")
    since = filters.DateFilter("at", lookup_expr="date__gte", label="From")
    until = filters.DateFilter("at", lookup_expr="date__lte", label="To")
    scope = filters.CharFilter(label="Scope")

    def search(self, entries: QuerySet[AuditEntry], _: str, text: str) -> QuerySet[AuditEntry]:
        return entries.filter(
            Q(target_label__has_phrase=text) | Q(action__has_phrase=text) | Q(reason__has_phrase=text)
        )


class AuditLog(TableView):
    """Subclass it with other `roles` and a narrower `get_queryset` to show part of the log."""

    roles = STAFF
    model = AuditEntry
    table_class = AuditTable
    filterset_class = AuditFilter
    title = "Audit log"
    lead = "Every change, with who made it and why. Entries cannot be edited or removed."
    empty_text = "Nothing has been changed yet."


urlpatterns = [path("audit/", AuditLog.as_view(), name="log")]

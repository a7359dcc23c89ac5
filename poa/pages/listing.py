"""The list page: filters, sorting, pages, and export of everything that matches."""

from collections.abc import Iterator
from html import unescape
from typing import Any

import django_tables2 as tables
from django.db import models
from django.http import HttpRequest, HttpResponse
from django.utils.html import strip_tags
from django.utils.safestring import SafeString
from django.views.generic import TemplateView
from django_tables2.rows import BoundRow

from calculations import formatting
from poa.pages.exports import CONTENT_TYPES, export_response
from poa.pages.layout import PageMixin
from poa.pages.paging import found_by_key
from poa.pages.sorting import sort_by_keys


class NumberColumn(tables.Column):
    """Right-aligned and formatted on the page; a full-precision number in an export."""

    def __init__(self, *args: Any, places: int | None = None, **options: Any) -> None:
        options.setdefault("attrs", {"th": {"class": "number"}, "td": {"class": "number"}})
        super().__init__(*args, **options)
        self.places = places

    def render(self, value: Any) -> str:
        return formatting.number(value, self.places)

    def value(self, value: Any) -> Any:
        return value


class TableView(PageMixin, TemplateView):
    """Set `roles`, `title`, `table_class`, and `model` or `get_queryset` (with its `select_related`)."""

    template_name = "pages/list.html"
    model: type[models.Model]
    table_class: Any
    filterset_class: Any = None
    paginate_by = 50
    empty_text = "There is nothing here yet."

    def get_queryset(self) -> Any:
        return self.model._default_manager.all()

    def get_table(self, rows: Any) -> Any:
        return self.table_class(rows)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        rows, filters = self.get_queryset(), None
        if self.filterset_class:
            filters = self.filterset_class(request.GET, rows, request=request)
            rows = filters.qs if filters.is_valid() else rows.none()
        if isinstance(rows, models.QuerySet) and not rows.ordered:
            rows = rows.order_by("pk")
        table = self.get_table(rows)
        sort_by_keys(table)
        tables.RequestConfig(request, paginate=False).configure(table)
        if (kind := request.GET.get("export")) in CONTENT_TYPES:
            return export_response(_exported(table), self.get_title(), str(kind))
        _break_ties(table)
        table.paginate(per_page=self.paginate_by)
        table.page = table.paginator.get_page(request.GET.get("page"))
        table.page.object_list.data = found_by_key(
            table.page.object_list.data,
            table.paginator.count,
            is_sorted=bool(request.GET.get(table.prefixed_order_by_field)),
        )
        is_filtered = filters is not None and filters.form.has_changed()
        context = {
            "table": table,
            "filter": filters,
            "is_filtered": is_filtered,
            "empty_text": self.empty_text,
        }
        return self.render_to_response(self.get_context_data(**context))


def _break_ties(table: Any) -> None:
    """Rows that sort alike could otherwise show on two pages, or on none."""
    rows = table.data.data
    if isinstance(rows, models.QuerySet) and table.order_by and not rows.query.values_select:
        table.data.data = rows.order_by(*rows.query.order_by, "pk")


def _exported(table: Any) -> Iterator[list[Any]]:
    columns = [column for column in table.columns.iterall() if not column.column.exclude_from_export]
    yield [str(column.header) for column in columns]
    for row in table.rows:
        yield [_cell(row, column) for column in columns]


def _cell(row: BoundRow, column: Any) -> Any:
    if isinstance(column.column, tables.DateColumn | tables.DateTimeColumn):
        return column.accessor.resolve(row.record, quiet=True)
    value = row.get_cell_value(column.name)
    if isinstance(value, SafeString):
        return unescape(strip_tags(value)).strip()
    return value

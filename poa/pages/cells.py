"""A table's cells as HTML. What the library works out for every cell is here worked out once for each column."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

import django_tables2 as tables
from django.template import Context, Template
from django.template.base import render_value_in_context
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe
from django_tables2.utils import signature

_TAKES_ANYTHING = inspect.signature(lambda **_: None)


def rows_with_cells(table: Any) -> list[tuple[Any, SafeString]]:
    """The rows of the table's page."""
    tags, context = {}, Context()
    for column in table.columns:
        column.render = _renderer(column)
        label = format_html(' data-label="{}"', column.header) if getattr(table, "is_stacked", False) else ""
        tags[column.name] = format_html("<td {}{}>", column.attrs["td"].as_html(), label)

    def written(row: Any) -> SafeString:
        cells = (
            f"{tag}{render_value_in_context(row.get_cell(name), context)}</td>" for name, tag in tags.items()
        )
        return mark_safe("".join(cells))

    return [(row, written(row)) for row in table.paginated_rows]


def _renderer(column: Any) -> Callable[..., Any]:
    render = column.render
    if (
        isinstance(column.column, tables.DateColumn | tables.DateTimeColumn)
        and render == column.column.render
    ):
        render = _of_dates(column)
    wanted, takes_the_rest = signature(render)

    def rendered(**offered: Any) -> Any:
        return (
            render(**offered)
            if takes_the_rest
            else render(**{name: offered[name] for name in wanted if name in offered})
        )

    rendered.__signature__ = _TAKES_ANYTHING  # type: ignore[attr-defined]
    return rendered


def _of_dates(column: Any) -> Callable[[Any], str]:
    template = Template(column.column.template_code)

    @cache
    def render(value: Any) -> str:
        return template.render(Context({"value": value, "default": column.default}))

    return render

"""A table's cells as HTML. What the library works out for every cell is here worked out once for each column."""

import inspect
from collections.abc import Callable
from functools import cache
from html import escape
from typing import Any

import django_tables2 as tables
from django.template import Context, Template
from django.template.base import render_value_in_context
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe
from django_tables2.utils import Accessor, signature

_TAKES_ANYTHING = inspect.signature(lambda **_: None)


def rows_with_cells(table: Any) -> list[tuple[Any, SafeString]]:
    """The rows of the table's page."""
    parts, context = [], Context()
    for column in table.columns:
        column.render = _renderer(column)
        label = format_html(' data-label="{}"', column.header) if getattr(table, "is_stacked", False) else ""
        parts.append((format_html("<td {}{}>", column.attrs["td"].as_html(), label), _reader(column)))

    def written(row: Any) -> SafeString:
        return mark_safe("".join(f"{tag}{_as_html(read(row), context)}</td>" for tag, read in parts))

    return [(row, written(row)) for row in table.paginated_rows]


def _as_html(value: Any, context: Context) -> str:
    if isinstance(value, SafeString):
        return value
    return escape(value) if type(value) is str else render_value_in_context(value, context)


def _reader(column: Any) -> Callable[[Any], Any]:
    """As a row's `get_cell`, to which it leaves a field with choices, and whatever cannot be read."""
    name, accessor, default = column.name, Accessor(column.accessor), column.default
    if isinstance(column.column, tables.ManyToManyColumn) or not accessor:
        return lambda row: row.get_cell(name)
    *path, last = accessor.bits
    holder, own = Accessor(Accessor.SEPARATOR.join(path)), Accessor(last)
    display, blanks = f"get_{last}_display", column.column.empty_values

    def read(row: Any) -> Any:
        record = row.record
        try:
            owner = holder.resolve(record) if path else record
            value = own.resolve(owner)
        except Exception:
            return row.get_cell(name)
        if hasattr(owner, display) or (path and isinstance(record, dict)):
            return row.get_cell(name)
        if value in blanks:
            return default
        offered = {
            "value": value,
            "record": record,
            "column": column.column,
            "bound_column": column,
            "bound_row": row,
            "table": row.table,
        }
        content = column.render(**offered)
        return column.link(content, **offered) if column.link else content

    return read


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

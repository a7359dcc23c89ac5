"""Reaching a page far down a long list."""

from collections.abc import Iterable
from typing import Any

from django.db import connections
from django.db.models import BooleanField, F, Func, QuerySet, Value
from django.db.models.expressions import RawSQL

FAR_DOWN = 1000


def found_by_key(page: Any, total: int | None = None, *, is_sorted: bool = False) -> Any:
    """The same slice of rows. The database skips to it by key alone, and joins only the rows that it keeps.

    A list that `is_sorted` by a column of the reader's choice is read whole even for its first page.
    """
    if not isinstance(page, QuerySet) or ((total or 0) if is_sorted else page.query.low_mark) < FAR_DOWN:
        return page
    query = page.query
    if query.combinator or query.distinct or query.group_by or query.values_select:
        return page
    rows = page.all()
    rows.query.clear_limits()
    order = query.order_by or (query.default_ordering and page.model._meta.ordering) or ("",)
    if (
        total
        and query.high_mark
        and query.low_mark > total / 2
        and str(order[-1]).lstrip("-") in ("pk", "id")
    ):
        # No two rows sort alike, so the same ones are reached sooner from the other end.
        page = rows.reverse()[max(0, total - query.high_mark) : total - query.low_mark]
    return rows.filter(pk__in=page.values("pk"))


def with_keys(rows: QuerySet[Any], keys: Iterable[int]) -> QuerySet[Any]:
    """As `pk__in`, for thousands: they go to the database as one value."""
    listed = ",".join(str(int(key)) for key in keys)
    if connections[rows.db].vendor == "postgresql":
        # Given a subquery, it would walk the whole table in order to fill one page.
        among = Func(
            F("pk"),
            Value(f"{{{listed}}}"),
            template="%(expressions)s::bigint[])",
            arg_joiner=" = ANY(",
            output_field=BooleanField(),
        )
        return rows.filter(among)
    return rows.filter(pk__in=RawSQL("SELECT value FROM json_each(%s)", [f"[{listed}]"]))

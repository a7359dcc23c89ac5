"""Reaching a page far down a long list."""

from typing import Any

from django.db.models import QuerySet

FAR_DOWN = 1000


def found_by_key(page: Any) -> Any:
    """The same slice of rows. The database skips to it by key alone, and joins only the rows that it keeps."""
    if not isinstance(page, QuerySet) or page.query.low_mark < FAR_DOWN:
        return page
    query = page.query
    if query.combinator or query.distinct or query.group_by or query.values_select:
        return page
    rows = page.all()
    rows.query.clear_limits()
    return rows.filter(pk__in=page.values("pk"))

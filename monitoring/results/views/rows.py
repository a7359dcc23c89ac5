"""A result's months and lines as rows of a table."""

from typing import Any

from django.utils.html import escape, format_html
from django.utils.safestring import SafeString

from calculations.case.quantities import DefaultRef
from calculations.defaults.citing import citation
from calculations.expressions.nodes import Input
from calculations.expressions.trace import Line
from monitoring.results.models import Result
from monitoring.results.sources import address_of
from poa.accounts.models import User
from poa.pages import addresses


def month_rows(result: Result) -> list[dict[str, Any]]:
    return [
        month.model_dump() | {"label": month.label, "is_whole": month.is_whole}
        for month in result.month_results
    ]


def line_address(result: Result, line: Line) -> str:
    return addresses.address_of("results:line", result.pk, result.trace.number_of(line))


def line_row(
    line: Line, result: Result, user: User, confirmed: frozenset[str] = frozenset()
) -> dict[str, Any]:
    # A template would try to call the term itself.
    row = {
        "term": line.term._asdict(),
        "value": line.value,
        "scope": ", ".join(line.scope),
        "url": line_address(result, line),
    }
    if isinstance(line, Input):
        default = DefaultRef.of(line.source.ref)
        row |= {
            "source": line.source,
            "source_url": address_of(line.source, user, result),
            "unconfirmed": bool(default and default.awaits(confirmed)),
        }
    return row | {"origin": _origin(row)}


def _origin(row: dict[str, Any]) -> SafeString:
    """Not a template of its own: a table shows it twice in each of 150 rows, which would double the page's time."""
    if "source" not in row:
        return escape(f"Equation {number}" if (number := row["term"]["equation"]) else "Calculated")
    text = citation(row["source"].text)
    cited = format_html('<a href="{}">{}</a>', row["source_url"], text) if row["source_url"] else escape(text)
    return (
        format_html('{} <span class="badge text-bg-warning">Unconfirmed</span>', cited)
        if row["unconfirmed"]
        else cited
    )

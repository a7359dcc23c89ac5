"""The drill-down: a result, and each line of its working."""

import json
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import islice
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from calculations.case.quantities import DefaultRef
from calculations.defaults.tables import rows
from calculations.expressions import latex
from calculations.expressions.nodes import Expr, Input, Named, Operation
from calculations.expressions.trace import Line, Trace, inputs_behind, used_by
from cpas.design.confirmations import confirmed_keys
from cpas.design.models import Burner
from monitoring.records.columns import ALL_COLUMNS
from monitoring.results.access import reports_citing, visible_results
from monitoring.results.models import Result, SiteYear
from monitoring.results.views.rows import line_address, line_row, month_rows
from monitoring.results.views.unpacking import shared_dossier, shared_trace
from poa.accounts.access import STAFF, allow, signed_in_user
from poa.accounts.models import Role, User
from poa.pages.addresses import address_of

READERS = (*STAFF, Role.VERIFIER)
MOST_INPUTS = 150
_FIXED = ("constant", "default", "override", "design")
_ROW_LABELS = {
    "checked": "Separate public copies of the table that agree",
    "seen_in": "Those copies, by their codes in the manual",
}
_MEASURED = ("record", "log", "sample", "register")


def result_of(request: HttpRequest, pk: int) -> Result:
    return get_object_or_404(visible_results(signed_in_user(request)), pk=pk)


def _with_working(request: HttpRequest, pk: int) -> Result:
    result = get_object_or_404(visible_results(signed_in_user(request)).defer(None), pk=pk)
    result.trace = shared_trace(result)
    return result


def trail(user: User, result: Result) -> list[tuple[str, str]]:
    if not user.is_programme_staff:
        return [("Signed reports", "/"), *reports_citing(user, result)]
    cpa, site = result.site.cpa, result.site
    return [
        (cpa.reference, reverse("results:cpa", args=[cpa.pk])),
        (site.name, f"{reverse('results:site', args=[site.pk])}?year={result.start.year}"),
    ]


@allow(*READERS)
def result_page(request: HttpRequest, pk: int) -> HttpResponse:
    result, user = _with_working(request, pk), signed_in_user(request)
    result.dossier = shared_dossier(result)
    trace, confirmed = result.trace, frozenset(confirmed_keys())
    fixed = _distinct(line for line in trace.inputs if line.source.kind in _FIXED and line.term.symbol != "c")
    newest = SiteYear.objects.filter(
        site=result.site_id, year=result.start.year, since__lte=result.start
    ).last()
    is_superseded = user.is_programme_staff and newest and newest.result_id not in (None, result.pk)
    context = {
        "title": str(result),
        "breadcrumbs": trail(user, result),
        "result": result,
        "newest": newest if is_superseded else None,
        "reductions": _equation(trace.results["ER"]) | {"url": line_address(result, trace.results["ER"])},
        "terms": [line_row(line, result, user) for name, line in trace.results.items() if name != "CER"],
        "months": _with_records(result),
        "fixed": [
            line_row(line, result, user, confirmed) | {"scope": ", ".join(line.scope[1:])} for line in fixed
        ],
    }
    return render(request, "results/result.html", context)


@allow(*READERS)
def line_page(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    result, user = _with_working(request, pk), signed_in_user(request)
    if number >= len(result.trace.lines):
        raise Http404
    line, confirmed = result.trace.lines[number], frozenset(confirmed_keys())
    context: dict[str, Any] = {
        "title": line.term.description,
        "breadcrumbs": [*trail(user, result), (f"Result for {result.start.year}", result.get_absolute_url())],
        "result": result,
        "line": line_row(line, result, user, confirmed),
        "used_in": [
            line_row(equation, result, user) for equation in islice(_using(line, result.trace), MOST_INPUTS)
        ],
    }
    if isinstance(line, Named):
        direct = used_by(line)
        measured = [
            leaf for leaf in inputs_behind(line) if leaf.source.kind in _MEASURED and leaf not in direct
        ]
        context |= {
            "equation": _equation(line),
            "uses": [line_row(leaf, result, user, confirmed) for leaf in direct],
            "readings": [line_row(leaf, result, user) for leaf in measured[:MOST_INPUTS]],
            "more_readings": max(0, len(measured) - MOST_INPUTS),
        }
    else:
        context |= _table_row(line)
    return render(request, "results/line.html", context)


@allow(*READERS)
def case_file(request: HttpRequest, pk: int) -> HttpResponse:
    result = result_of(request, pk)
    response = HttpResponse(json.dumps(result.case, indent=1), content_type="application/json")
    response["Content-Disposition"] = (
        f'attachment; filename="case-{result.site_id}-{result.start}-{result.end}.json"'
    )
    return response


def _equation(line: Named) -> dict[str, str]:
    return {
        "symbols": latex.with_symbols(line),
        "values": latex.with_values(line),
        "number": line.term.equation,
    }


def _using(line: Line, trace: Trace) -> Iterator[Named]:
    """An equation comes after all that it uses."""
    later = trace.lines[trace.number_of(line) + 1 :]
    return (other for other in later if isinstance(other, Named) and _holds(other, line))


def _holds(node: Expr, line: Line) -> bool:
    """As `line in used_by(node)`, which takes several times as long."""
    return line in node.operands or any(
        _holds(operand, line) for operand in node.operands if isinstance(operand, Operation)
    )


def _distinct(inputs: Iterable[Input]) -> list[Input]:
    """A value that every month repeats is listed once."""
    return list(
        {(line.term.symbol, line.value, line.source, line.scope[1:]): line for line in inputs}.values()
    )


def _with_records(result: Result) -> list[dict[str, Any]]:
    names = dict(_herd_names(result))
    months, logs = month_rows(result), _logs_by_month(result)
    for month in months:
        month["records"] = [
            (
                names.get(record.herd_id, "Gas and power"),
                address_of("results:record", result.pk, record.id),
            )
            for record in result.dossier.records
            if record.month == month["month"]
        ]
        month["records"] += logs.get(month["month"], {}).items()
    return months


def _logs_by_month(result: Result) -> dict[date, dict[str, str]]:
    """The name and address of each meter log that counts in a month."""
    names = {str(pk): name for pk, name in Burner.ever.filter(site=result.site_id).values_list("pk", "name")}
    names |= {column.name: column.label for column in ALL_COLUMNS.values()}
    days = result.dossier.logs
    points = {(day.day.replace(day=1), point) for day in days for point in (*day.points, *day.amounts)}
    logs: dict[date, dict[str, str]] = {}
    for month, point in sorted(points):
        address = address_of("meters:result_period", result.pk, point, f"{month:%Y-%m}")
        logs.setdefault(month, {})[f"{names.get(point, 'Digester outlet')} log"] = address
    return logs


def _herd_names(result: Result) -> Iterable[tuple[int | None, str]]:
    changes = result.dossier.changes
    return (
        (change.item_id, change.after["name"])
        for change in changes
        if change.kind == "herd" and "name" in change.after
    )


def _table_row(line: Input) -> dict[str, Any]:
    """The row of the packaged table from which a default was taken."""
    default = DefaultRef.of(line.source.ref)
    if default is None:
        return {}
    table, *place = default.key.split("/")
    for row in rows(table):
        if all(step in row or step in row.values() for step in place):
            by_degree = [name for name in row if name[1:].isdecimal()]
            return {
                "temperatures": [(name[1:], row[name], name in place) for name in by_degree],
                "table_row": {
                    _ROW_LABELS.get(name, name.replace("_", " ")): cell.replace("_", " ")
                    for name, cell in row.items()
                    if cell and name not in by_degree
                },
            }
    return {}

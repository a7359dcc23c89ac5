"""The sheets of equations: month by month, then for the whole period."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from calculations.expressions import text
from calculations.expressions.nodes import Input, Named
from calculations.expressions.trace import Line, Trace
from calculations.workbook.sheets import Cell, Layout, Sheet

_NOTE = "Every figure is a live formula. The numbers are those of the methodology's equations."


def add_working(layout: Layout, name: str, title: str, trace: Trace) -> None:
    months = trace.months
    lines = [line for line in trace.equations if line not in layout.places]
    if months:
        _add_months(layout, name, title, [line for line in lines if line.scope], months)
    sheet = equation_sheet(layout, name, f"{title}: working for the period", "working")
    by_owner: dict[str, list[Named]] = defaultdict(list)
    for line in lines:
        if line not in layout.places:
            by_owner[line.scope[0] if line.scope else ""].append(line)
    for owner in sorted(by_owner, key=lambda owner: not owner):
        sheet.across(owner or "Site", "section")
        for line in by_owner[owner]:
            add_line(sheet, line, line.scope[1:], is_result=line in trace.results.values())


def equation_sheet(layout: Layout, name: str, title: str, suffix: str = "") -> Sheet:
    sheet = layout.sheet(name, title, _NOTE, [9, 42, 70, 15, 14], suffix)
    sheet.headings("No.", "Quantity", "Equation", "Value", "Unit", figures=range(3, 4))
    return sheet


def add_line(sheet: Sheet, line: Line, scope: Sequence[str] = (), is_result: bool = False) -> None:
    written = f"{line.term.plain}: {line.source.text}" if isinstance(line, Input) else _written(line)
    figure = Cell(line, "result" if is_result else "")
    sheet.add(line.term.equation, _described(line, scope), written, figure, line.term.unit)


def _add_months(layout: Layout, name: str, title: str, lines: Sequence[Named], months: Sequence[str]) -> None:
    """Each equation is written out once, above a row of its months."""
    note = f"{_NOTE} An empty cell means that the equation does not apply in that month."
    sheet = layout.sheet(
        name,
        f"{title}: working by month",
        note,
        [18, 14, *[max(12, 96 // len(months))] * len(months)],
        "months",
    )
    sheet.headings("Symbol", "Unit", *months, figures=range(2, 2 + len(months)))
    seen: Counter[object] = Counter()
    owners: dict[str, dict[tuple[str, int], dict[str, Named]]] = defaultdict(lambda: defaultdict(dict))
    for line in lines:
        month, owner = line.scope[0], "".join(line.scope[1:2])
        number = f" (equation {line.term.equation})" if line.term.equation else ""
        caption = f"{_described(line, line.scope[2:])}{number}:   {_written(line)}"
        seen[month, owner, caption] += 1
        owners[owner][caption, seen[month, owner, caption]][month] = line
    for owner in sorted(owners, key=lambda owner: not owner):
        sheet.across(owner or "Site", "section")
        for (caption, _), by_month in owners[owner].items():
            term = next(iter(by_month.values())).term
            sheet.across(caption, "caption")
            sheet.add(term.plain, term.unit, *(by_month.get(month) for month in months))


def _described(line: Line, scope: Sequence[str]) -> str:
    return f"{line.term.description} [{', '.join(scope)}]" if scope else line.term.description


def _written(line: Named) -> str:
    return f"{line.term.plain} = {text.with_symbols(line).replace('*', '×')}"

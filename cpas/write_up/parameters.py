"""A table for each parameter of a methodology, with the values that calculations applied."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence

from calculations.methodologies.declarations import Methodology, Parameter
from calculations.old_names import moved_names
from cpas.design.items import SiteDesign
from cpas.write_up.lines import Working
from cpas.write_up.places import Practice
from cpas.write_up.practice import as_applied
from cpas.write_up.values import Applied, applied_values
from poa.documents import content as c

Row = tuple[c.Text, c.Text]
ExtraRows = Callable[[Parameter], Iterable[Row]]

UNCONFIRMED = "Unconfirmed: not yet compared with the printed table."
MOST_IN_A_CELL = 6
# The calendar is nobody's choice, and every document states its days.
PERIOD = "period"


def parameter_tables(
    rules: Methodology,
    workings: Sequence[Working],
    *,
    monitored: bool,
    confirmed: Collection[str] = (),
    extra_rows: ExtraRows | None = None,
    without_values: Callable[[Parameter], c.Text] | None = None,
    values_label: str = "Value(s) applied",
    sites: Sequence[SiteDesign] = (),
) -> list[c.Block]:
    """The fixed or the monitored tables. `confirmed` holds the keys of defaults that staff have checked.

    A parameter with no value in any working is left out, unless `without_values` gives text to show instead.
    Each table names only the option that `sites` take.
    """
    blocks: list[c.Block] = []
    for parameter in rules.parameters:
        if parameter.monitored != monitored or parameter.key == PERIOD:
            continue
        values = applied_values(parameter, workings, confirmed)
        instead = without_values(parameter) if without_values and not values else ""
        if values or instead:
            extra = list(extra_rows(parameter)) if extra_rows else []
            taken = as_applied(parameter, Practice(rules, sites, values, is_reported=False))
            blocks += _table(taken, values, instead, extra, values_label)
    return blocks


def source_with_marks(applied: Applied, known: str = "") -> list[c.Inline]:
    """Without the source if that is `known` already."""
    override: list[c.Inline] = [c.Bold("Replaces the default. ")] if applied.is_override else []
    unconfirmed: list[c.Inline] = [" ", c.Bold(UNCONFIRMED)] if applied.is_unconfirmed else []
    return [*override, "" if applied.source == known else applied.source.rstrip(".") + ".", *unconfirmed]


def value_of(parameter: Parameter, applied: Applied, among: Sequence[Applied] = ()) -> list[c.Inline]:
    """With its symbol, if that is another than the parameter's, or if `among` holds other quantities."""
    # A total over the months is no longer one month's.
    symbol = applied.term.symbol.replace(",m}", "}")
    is_other = symbol != parameter.symbol and len(parameter.lines) > 1
    has_others = any(value.term.symbol != applied.term.symbol for value in among)
    named: list[c.Inline] = [c.Maths(symbol), " = "] if is_other or has_others else []
    return [*named, c.Bold(applied.value), f" ({applied.spread})" if applied.spread else ""]


def values_cell(parameter: Parameter, values: Sequence[Applied], with_source: bool = False) -> list[c.Inline]:
    cell: list[c.Inline] = []
    for applied in values:
        where = _where(applied.places)
        marks = source_with_marks(applied, "" if with_source else parameter.source)
        # "1. The default" would read as the first item of a list.
        is_bare = applied.value == "1" and not (where or applied.spread)
        stop = " (100%). " if is_bare else ". "
        cell += [
            "\n" if cell else "",
            *value_of(parameter, applied, values),
            where + stop if any(marks) else where,
            *marks,
        ]
    return cell


def _where(places: Sequence[str]) -> str:
    if not places:
        return ""
    *others, last = places
    is_plain = not any(", " in place or " and " in place for place in places)
    names = f"{', '.join(others)} and {last}" if others and is_plain else "; ".join(places)
    # A value that belongs to no herd or site has only its dates.
    return f" {names}" if re.match(r"(from|in) \d", names) else f" for {names}"


def _table(
    parameter: Parameter, values: list[Applied], instead: c.Text, extra: list[Row], values_label: str
) -> list[c.Block]:
    fits = len(values) <= MOST_IN_A_CELL and sum(len(value.places) for value in values) <= 3 * MOST_IN_A_CELL
    method = "Measurement methods and procedures"
    rows: list[Row] = [
        ("Unit", parameter.unit),
        ("Description", parameter.description),
        ("Source of data", parameter.source),
        (
            values_label,
            instead or (values_cell(parameter, values) if fits else "See the table that follows."),
        ),
        (method if parameter.monitored else f"Choice of data, or {method.lower()}", parameter.method),
    ]
    if parameter.monitored:
        rows += [("Monitoring frequency", parameter.frequency), ("QA/QC procedures", parameter.qa_qc)]
    rows += [*extra, ("Purpose of data", parameter.purpose), ("Additional comment", parameter.comment)]
    table = c.Parameters(
        [(label, text or "None.") for label, text in rows], ("Data / parameter", symbol_of(parameter))
    )
    if fits:
        return [table]
    listed: list[list[c.Text]] = [
        ["\n".join(value.places) or "All", value_of(parameter, value, values), source_with_marks(value)]
        for value in values
    ]
    columns = [c.Column("Where", width=3), c.Column("Value", width=2), c.Column("Source", width=4)]
    return [table, c.Table(columns, listed, caption=parameter.description)]


def symbol_of(parameter: Parameter) -> c.Inline:
    """A parameter that is a description has a name in place of a symbol."""
    is_name = parameter.unit == "text" or " " in parameter.symbol
    return parameter.symbol if is_name else c.Maths(parameter.symbol)


moved_names(__name__, source_of="cpas.write_up.values:source_of")

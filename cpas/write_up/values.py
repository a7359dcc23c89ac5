"""The value that a calculation used for a parameter, and where it came from."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby
from statistics import fmean
from typing import NamedTuple

from calculations.defaults.citing import citation
from calculations.expressions.nodes import Input, Source, Term
from calculations.expressions.trace import Line, Trace, is_corrected_reading, used_by
from calculations.formatting import number
from calculations.methodologies.declarations import Parameter
from cpas.estimates.case_data import THE_DESIGN
from cpas.write_up.lines import Working, is_unconfirmed, place_of, raw_reading, rounded, with_unit

_MONTHLY_SOURCES = {"record": "Monthly records", "log": "Meter logs"}
# Amounts that add up over time. Anything else is a rate, which has a mean.
_AMOUNTS = ("BG_", "V_", "Q_", "PE_", "EG_", "HG_", "VS_{LT}", "NEX_{LT}", "N_{p}", "N_{AA}", "S_{final}")
_AMOUNT_SYMBOLS = {"days", "nd", "EC", "EG", "FC", "FV"}
_DESIGN_VALUE = "Design value"
CALCULATED = "calculated"


class Applied(NamedTuple):
    """A value of a parameter, and every place that has the same value from the same source."""

    term: Term
    places: tuple[str, ...]
    value: str
    source: str
    is_override: bool
    is_unconfirmed: bool
    # What the value is, where the months differ: such as "mean; 0.57 to 0.62".
    spread: str = ""
    # Of its sources: "record", "default" and so on.
    kinds: frozenset[str] = frozenset()


def is_amount(term: Term) -> bool:
    return term.symbol in _AMOUNT_SYMBOLS or term.symbol.startswith(_AMOUNTS)


def factors_of(line: Line) -> list[Input]:
    factors = used_by(line)[1:] if not isinstance(line, Input) and is_corrected_reading(line) else []
    return [factor for factor in factors if isinstance(factor, Input)]


def kind_of(line: Line) -> str:
    reading = raw_reading(line)
    return reading.source.kind if isinstance(reading, Input) else CALCULATED


def source_of(line: Line, figures_source: str = "") -> str:
    """`figures_source` is what the site's design rests on, where that is to be cited."""
    if isinstance(line, Input):
        if figures_source and (line.source.kind, line.source.text) == ("design", THE_DESIGN):
            return f"{_DESIGN_VALUE}. Source: {figures_source}"
        return _cited(line.source)
    if not is_corrected_reading(line):
        return "Calculated"
    raw, *factors = used_by(line)
    steps = (f"× {number(factor.value)} ({source_of(factor)})" for factor in factors)
    return " ".join([f"{number(raw.value)} ({source_of(raw)})", *steps])


def _cited(source: Source) -> str:
    text = citation(source.text)
    if source.kind == "design" and text.startswith(THE_DESIGN):
        text = _DESIGN_VALUE + text.removeprefix(THE_DESIGN)
    return text.replace(" 1 percentage points", " 1 percentage point")


def series_in(parameter: Parameter, trace: Trace) -> dict[tuple[Term, tuple[str, ...]], list[Line]]:
    """Its lines, by what they are and whose. A total over the months is left to `applied_values`."""
    months = set(trace.months)
    series: dict[tuple[Term, tuple[str, ...]], list[Line]] = defaultdict(list)
    for line in parameter.lines_in(trace):
        series[line.term, place_of(line, months)].append(line)
    monthly = {term.description for (term, _), lines in series.items() if lines[0].scope}
    return {
        (term, place): lines
        for (term, place), lines in series.items()
        if isinstance(lines[0], Input) or lines[0].scope or term.description not in monthly
    }


def applied_values(
    parameter: Parameter, workings: Sequence[Working], confirmed: Collection[str] = ()
) -> list[Applied]:
    """A value is given once for all the places, and all the time, that have it."""
    over_time: dict[tuple[str, Term, tuple[str, ...]], list[tuple[Working, Applied]]] = defaultdict(list)
    for working in workings:
        series = series_in(parameter, working.trace)
        days = _days_of(working.trace) if series else {}
        routes = Counter((term, place[:1]) for term, place in series)
        stages = Counter((term, place[::2]) for term, place in series)
        for (term, whole), lines in series.items():
            # A herd's stage is named only if it has another, and its route only if the stage does not tell it.
            place = whole if routes[term, whole[:1]] > 1 else whole[:1]
            if len(place) == 3 and stages[term, whole[::2]] == 1:
                place = (f"{whole[0]} ({whole[2][:1].lower()}{whole[2][1:]})",)
            applied = _applied(lines, days, confirmed, working.figures_source)
            over_time[working.label, term, place].append((working, applied))
    counts = Counter(working.label for working in workings)
    places: dict[Applied, list[tuple[str, ...]]] = defaultdict(list)
    for (label, _, place), found in over_time.items():
        for when, applied in _changes(found, counts[label]):
            places[applied].append((label if len(counts) > 1 else "", ", ".join(place), when))
    return [
        applied._replace(places=_named(applied.term, names, len(counts))) for applied, names in places.items()
    ]


def _changes(found: list[tuple[Working, Applied]], workings: int) -> Iterator[tuple[str, Applied]]:
    first, value = found[0]
    is_steady = len(found) == workings and all(applied == value for _, applied in found)
    if is_steady and (workings == 1 or first.lasts or not is_amount(value.term)):
        yield "", value
    elif first.lasts:
        yield from ((next(run)[0].when, applied) for applied, run in groupby(found, lambda pair: pair[1]))
    else:
        yield from ((working.when, applied) for working, applied in found)


def _named(term: Term, places: list[tuple[str, ...]], sites: int) -> tuple[str, ...]:
    """A rate that every site shares needs no place. An amount keeps them, or it would read as their total."""
    if len(places) == sites and not is_amount(term) and not any(whose or when for _, whose, when in places):
        return ()
    names = (
        " ".join(filter(None, (" at ".join(filter(None, (whose, site))), when)))
        for site, whose, when in places
    )
    return tuple(dict.fromkeys(filter(None, names)))


def _days_of(trace: Trace) -> dict[tuple[str, ...], float]:
    return {line.scope[:1]: line.value for line in trace.lines if line.term.symbol == "days"}


def _applied(
    lines: list[Line], days: Mapping[tuple[str, ...], float], confirmed: Collection[str], figures_source: str
) -> Applied:
    kinds = frozenset(map(kind_of, lines))
    value, spread = _value(lines, days)
    is_open = any(is_unconfirmed(line, confirmed) for line in lines)
    source = _source(lines, figures_source)
    return Applied(lines[0].term, (), value, source, "override" in kinds, is_open, spread, kinds)


def _value(lines: list[Line], days: Mapping[tuple[str, ...], float]) -> tuple[str, str]:
    term, values = lines[0].term, [line.value for line in lines]
    months = {line.scope[:1] for line in lines}
    covered = math.fsum(days.get(month, 0) for month in months)
    is_part = 0 < covered < math.fsum(days.values()) - 1e-6
    notes = [f"over {rounded(covered)} days"] if is_part else []
    if len(months) < len(lines):
        # The stages of one route, say: each is used as it stands.
        value = "; ".join(dict.fromkeys(with_unit(amount, term.unit) for amount in values))
    elif is_amount(term):
        value = with_unit(math.fsum(values), term.unit, rounded)
    elif number(min(values)) == number(max(values)):
        value = with_unit(values[0], term.unit, number if isinstance(lines[0], Input) else rounded)
    else:
        weights = [days.get(line.scope[:1], 1) for line in lines]
        value = with_unit(fmean(values, weights), term.unit, rounded)
        notes = [" ".join(["mean", *notes]), f"{rounded(min(values))} to {rounded(max(values))}"]
        if any(factor.source.kind == "correction" for line in lines for factor in factors_of(line)):
            notes.append(f"{rounded(fmean([raw_reading(line).value for line in lines], weights))} as read")
    return value, "; ".join(notes)


def _source(lines: list[Line], figures_source: str) -> str:
    sources = (
        _MONTHLY_SOURCES.get(kind_of(line)) or source_of(raw_reading(line), figures_source) for line in lines
    )
    text = "; ".join(source.rstrip(".") for source in dict.fromkeys(sources))
    factors = (factor.source for line in lines for factor in factors_of(line))
    reasons = list(
        dict.fromkeys(_cited(source) for source in factors if source.kind in ("correction", "design"))
    )
    if len(reasons) == 1:
        reason, again = reasons[0], f"{_DESIGN_VALUE}: "
        if reason.startswith(text):
            return reason
        if text.startswith(_DESIGN_VALUE) and reason.startswith(again):
            reason = f"Multiplied by {reason.removeprefix(again)}"
        return f"{text}. {reason}"
    return f"{text}, with corrections" if reasons else text

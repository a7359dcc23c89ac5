"""What time without data was charged, with every input that is not a published value."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from calculations.expressions.nodes import Input, Term
from calculations.expressions.trace import Line, is_corrected_reading
from calculations.formatting import MISSING, number, percent, tonnes
from calculations.tools.reference_conditions import METHANE_T_PER_M3
from cpas.write_up.lines import place_of, raw_reading, rounded, with_unit
from cpas.write_up.values import factors_of, is_amount, kind_of, source_of
from monitoring.reports.document.building_blocks import Worked, Workings, label_of
from monitoring.reports.snapshot import CpaPart, SiteResult
from poa.documents import content as c

_FLARE = (
    "These days earn nothing, so no destruction is credited for them. Their emissions are those of the design, whose "
    "flare works at {efficiency}. That departs from the flaring tool, which gives unrecorded time 0: at 0, project "
    "emissions would be {more} tCO₂e higher."
)
# By words in a calendar factor's source: what the design's figure is for, and what the factor counts.
_SPANS = {"hours": ("MW", "hours"), "against 365": ("{} a year", "years"), "month": ("{} a month", "months")}
_EMISSIONS = ("PE_", "LE_")
_SHARES = ("LF", "LF_{ww}", "F_{digestate}")


def charges(cpa: CpaPart, workings: Workings) -> Iterator[c.Block]:
    for site, result in cpa.site_results:
        worked = workings[result.id]
        lines = _lines_without_data(worked)
        if not lines:
            continue
        days = math.fsum(row.days_without_data for row in result.months)
        columns = [c.Column("Input or emission", width=5), c.Column("Value", width=2.2)]
        yield c.Table(
            [*columns, c.Column("From", width=6.5)],
            [*_inputs(lines, worked), *_emissions(lines)],
            caption=f"{label_of(cpa, site, result)}: what is charged for the {rounded(days)} days without data",
        )
        efficiencies, _ = _destroyed(lines)
        if more := at_efficiency_zero(cpa, result, worked):
            efficiency = " or ".join(map(percent, efficiencies))
            yield c.Paragraph(_FLARE.format(efficiency=efficiency, more=number(more, 2)))


def at_efficiency_zero(cpa: CpaPart, result: SiteResult, worked: Worked) -> float:
    """The tonnes that time without data would emit besides, if its flare destroyed nothing."""
    _, methane = _destroyed(_lines_without_data(worked))
    return methane * METHANE_T_PER_M3 * cpa.vintage_of(result).gwp_ch4


def _lines_without_data(worked: Worked) -> list[Line]:
    if not worked.without_data:
        return []
    return [line for line in worked.trace.lines if not worked.without_data.isdisjoint(line.scope[:1])]


def _inputs(lines: Sequence[Line], worked: Worked) -> Iterator[list[c.Text]]:
    parts = {part for line in lines for part in (raw_reading(line), *factors_of(line)) if part is not line}
    series: dict[Term, dict[str, list[Line]]] = defaultdict(lambda: defaultdict(list))
    for line in lines:
        is_input = _is_worked_input(line) or (isinstance(line, Input) and line not in parts)
        is_published = kind_of(line) in ("constant", "default", "override", "calendar")
        if is_input and (not is_published or line.term.symbol == "w_{CH4}"):
            series[line.term][", ".join(place_of(line, worked.without_data)[:1])].append(line)
    for term, places in series.items():
        found = {place: _stated(own) for place, own in places.items()}
        if len(set(found.values())) == 1 and not is_amount(term):
            found = {"": next(iter(found.values()))}
        for place, (value, source) in found.items():
            yield [[c.Maths(term.symbol), f" {term.description}{place and f': {place}'}"], value, source]


def _is_worked_input(line: Line) -> bool:
    return not isinstance(line, Input) and is_corrected_reading(line)


def _stated(lines: Sequence[Line]) -> tuple[str, str]:
    term, values = lines[0].term, [line.value for line in lines]
    if not is_amount(term):
        shown = "; ".join(dict.fromkeys(with_unit(value, term.unit) for value in values))
        return shown, "; ".join(dict.fromkeys(source_of(raw_reading(line)) for line in lines))
    alike: dict[tuple[object, ...], list[Line]] = defaultdict(list)
    for line in lines:
        steady = (factor.value for factor in factors_of(line) if factor.source.kind != "calendar")
        is_scaled = _is_worked_input(line) or "month" in source_of(line)
        alike[raw_reading(line).value * is_scaled, kind_of(line), *steady].append(line)
    return with_unit(math.fsum(values), term.unit, rounded), "; ".join(map(_working, alike.values()))


def _working(lines: Sequence[Line]) -> str:
    """Such as "500 litres a month × 3 months", for months that take the same figure."""
    raw, unit = raw_reading(lines[0]), lines[0].term.unit
    if kind_of(lines[0]) != "design":
        return "The reading, which is above full capacity"
    shares = [[factor for factor in factors_of(line) if factor.source.kind == "calendar"] for line in lines]
    texts = " ".join([*(factor.source.text for own in shares for factor in own), source_of(raw)])
    if not any(shares) and "month" not in texts:
        return source_of(raw)
    per, spans = next((_SPANS[word] for word in _SPANS if word in texts), ("{} a day", "days"))
    count = math.fsum(math.prod(factor.value for factor in own) for own in shares)
    others = [factor for factor in factors_of(lines[0]) if factor.source.kind != "calendar"]
    steps = [f"{number(raw.value)} {per.format(unit)}", f"{number(count)} {spans}"]
    steps += (number(factor.value) for factor in others)
    reasons = [source_of(line) for line in (raw, *others)]
    reasons = [text for text in reasons if not any(other.startswith(f"{text}:") for other in reasons)]
    return f"{' × '.join(steps)}. {'. '.join(reasons)}"


def _emissions(lines: Sequence[Line]) -> Iterator[list[c.Text]]:
    amounts: dict[Term, list[float]] = defaultdict(list)
    for line in lines:
        if line.value and line.term.symbol.startswith(_EMISSIONS) and line.term.symbol.endswith(",m}"):
            amounts[line.term].append(line.value)
    for term, values in amounts.items():
        total = math.fsum(values)
        shown = f"{tonnes(total) if total >= 10 else number(total, 3)} tCO₂e"
        yield [[c.Maths(term.symbol), f" {term.description}"], c.Bold(shown), "The equations in Part I"]
    if any(line.term.symbol in _SHARES and line.value for line in lines):
        yield [
            "Shares of the methane produced",
            MISSING,
            "Taken on the year's totals, which include this gas",
        ]


def _destroyed(lines: Sequence[Line]) -> tuple[list[float], float]:
    """The design's efficiencies, and the m³ of methane that they keep out of the project emissions."""
    values = {(line.term.symbol, line.scope): line.value for line in lines}
    flares = [line for line in lines if line.term.symbol == "FE" and kind_of(line) != "constant"]
    methane = math.fsum(
        line.value * values["BG_{burnt}", line.scope] * values["w_{CH4}", line.scope[:1]] for line in flares
    )
    return sorted({line.value for line in flares if line.value}), methane

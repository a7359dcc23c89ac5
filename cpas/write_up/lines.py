"""What kind of line of a trace this is, and where it belongs."""

import math
from collections.abc import Callable, Collection
from decimal import ROUND_HALF_UP, Context
from typing import NamedTuple

from calculations.case.quantities import DefaultRef
from calculations.expressions.nodes import Input, Named, Operation, Term
from calculations.expressions.trace import Line, Trace, is_corrected_reading, used_by
from calculations.formatting import number, tonnes, worked
from calculations.methodologies.adjustment import OFF_THE_BASELINE

_FOUR_FIGURES = Context(prec=4, rounding=ROUND_HALF_UP)
# Stored cases keep the names that they were made with.
_RENAMED = {"Residue": "Digestate"}


class Working(NamedTuple):
    """One calculation of a site. `when` sets it apart from the site's others."""

    label: str
    trace: Trace
    when: str = ""
    # Its values hold until the site's next working changes them.
    lasts: bool = False
    # What the design's own figures rest on.
    figures_source: str = ""


def raw_reading(line: Line) -> Line:
    return used_by(line)[0] if isinstance(line, Named) and is_corrected_reading(line) else line


def is_plain_sum(line: Named) -> bool:
    """It only adds up the same quantity's herds or months."""
    node = line.expression
    return (
        isinstance(node, Operation)
        and node.operator == "sum"
        and bool(node.index)
        and all(
            isinstance(part, Named) and part.term.description == line.term.description
            for part in node.operands
        )
    )


def is_absent(line: Named) -> bool:
    """A source that the site does not have."""
    return not line.value and not used_by(line)


def place_of(line: Line, months: Collection[str]) -> tuple[str, ...]:
    place = line.scope[1:] if line.scope and line.scope[0] in months else line.scope
    return tuple(_RENAMED.get(name, name) for name in place)


def adjustment_in(trace: Trace, term: Term = OFF_THE_BASELINE) -> float:
    """What the standard's downward adjustment took off."""
    return math.fsum(line.value for line in trace.equations if line.term == term)


def before_rounding(value: float) -> str:
    """Tonnes, with enough places that they do not seem to reach a credit that they fall short of."""
    places = next((n for n in range(1, 7) if round(value, n) < math.floor(value) + 1), 1)
    return number(value, places) if value > 0 else tonnes(value)


def rounded(value: float) -> str:
    """A total or a mean, to four figures or to the whole number."""
    # Two ways of adding the same figures must not fall on either side of a half.
    value = float(f"{value:.12g}")
    return number(value, 0) if abs(value) >= 1000 else worked(float(_FOUR_FIGURES.create_decimal(str(value))))


def with_unit(value: float, unit: str, shown: Callable[[float], str] = worked) -> str:
    return shown(value) if unit in ("", "fraction", "factor") else f"{shown(value)} {unit}"


def is_unconfirmed(line: Line, confirmed: Collection[str]) -> bool:
    reading = raw_reading(line)
    default = DefaultRef.of(reading.source.ref) if isinstance(reading, Input) else None
    return bool(default and default.awaits(confirmed))

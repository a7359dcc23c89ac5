"""An equation as plain text, for a terminal or a spreadsheet's notes."""

from calculations.expressions.nodes import Named
from calculations.expressions.notation import Notation
from calculations.formatting import number, worked

_TEMPLATES = {
    "brackets": "({})",
    "add": "{} + {}",
    "subtract": "{} - {}",
    "multiply": "{} * {}",
    "divide": "{} / {}",
    "negate": "-{}",
    "exp": "exp({})",
    "round_up": "round_up({})",
    "round_down": "round_down({})",
    "min": "min({}; {})",
    "max": "max({}; {})",
    "sum": "sum[{}]({})",
    "product": "product[{}]{}",
    "below": "{} < {}",
    "when": "{} if {}, else 0",
    "and": " and ",
    "limited_ratio": "min(1; {} / {})",
}

_SYMBOLS = Notation(lambda node: node.term.plain, number, _TEMPLATES, symbolic=True)
_VALUES = Notation(lambda node: worked(node.value), worked, _TEMPLATES)


def with_symbols(result: Named) -> str:
    return _SYMBOLS.write(result.expression)


def with_values(result: Named) -> str:
    return _VALUES.write(result.expression)

"""An equation as a live spreadsheet formula."""

from collections.abc import Callable

from calculations.expressions.nodes import Input, Named
from calculations.expressions.notation import Notation

_TEMPLATES = {
    "brackets": "({})",
    "add": "{}+{}",
    "subtract": "{}-{}",
    "multiply": "{}*{}",
    "divide": "{}/{}",
    "negate": "-{}",
    "exp": "EXP({})",
    "round_up": "(-INT(-({})))",
    "round_down": "INT({})",
    "min": "MIN({},{})",
    "max": "MAX({},{})",
    "below": "{}<{}",
    "when": "IF(AND({1}),{0},0)",
    "and": ",",
    "limited_ratio": "IF({0}<{1},{0}/{1},1)",
}


def formula(result: Named, cell_of: Callable[[Input | Named], str]) -> str:
    """`cell_of` gives the reference of the cell that holds an input or an earlier result."""
    return "=" + Notation(cell_of, repr, _TEMPLATES).write(result.expression)

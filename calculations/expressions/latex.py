"""The typeset form of an equation, with symbols or with the values put in."""

from calculations.expressions.nodes import Named
from calculations.expressions.notation import Notation
from calculations.formatting import worked

_TEMPLATES = {
    "brackets": r"\left({}\right)",
    "add": "{} + {}",
    "subtract": "{} - {}",
    "multiply": r"{} \times {}",
    "divide": r"\frac{{{}}}{{{}}}",
    "negate": "-{}",
    "exp": "e^{{{}}}",
    "round_up": r"\lceil {} \rceil",
    "round_down": r"\lfloor {} \rfloor",
    "min": r"\min\left({}, {}\right)",
    "max": r"\max\left({}, {}\right)",
    "sum": r"\sum_{{{}}} {}",
    "product": r"\prod_{{{}}} {}",
    "below": "{} < {}",
    "when": r"\left[{} \;\text{{if}}\; {}, \;\text{{else}}\; 0\right]",
    "and": r" \;\text{and}\; ",
    "limited_ratio": r"\min\left(1, \frac{{{}}}{{{}}}\right)",
}


def _number(value: float) -> str:
    digits, _, exponent = worked(value).replace(",", "{,}").replace("−", "-").partition("e")
    return rf"\left({digits} \times 10^{{{exponent}}}\right)" if exponent else digits


_SYMBOLS = Notation(lambda node: node.term.symbol, _number, _TEMPLATES, symbolic=True, stacked_fractions=True)
_VALUES = Notation(lambda node: _number(node.value), _number, _TEMPLATES, stacked_fractions=True)


def with_symbols(result: Named) -> str:
    return f"{result.term.symbol} = {_SYMBOLS.write(result.expression)}"


def with_values(result: Named) -> str:
    working, answer = _VALUES.write(result.expression), _number(result.value)
    return " = ".join(dict.fromkeys([result.term.symbol, working, answer]))

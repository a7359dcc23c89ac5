"""The nodes of an expression tree. Each works out its value as it is built."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from functools import lru_cache
from operator import add, attrgetter, mul, sub, truediv
from typing import NamedTuple

Scope = tuple[str, ...]

_scope: ContextVar[Scope] = ContextVar("scope", default=())
# A node without the call of its `__init__`, which takes longer than the arithmetic.
_blank = object.__new__
_value_of = attrgetter("value")


class within:
    """Results named inside belong to this month, herd or gas stream."""

    __slots__ = ("_label", "_token")

    def __init__(self, label: str) -> None:
        self._label = label

    def __enter__(self) -> None:
        self._token = _scope.set((*_scope.get(), self._label) if self._label else _scope.get())

    def __exit__(self, *_: object) -> None:
        _scope.reset(self._token)


class Source(NamedTuple):
    """Where an input comes from. `ref` lets the application find the record, log or table again."""

    kind: str
    text: str
    ref: str = ""


class Term(NamedTuple):
    """A quantity as the methodology prints it. Call it on an expression to name a result."""

    symbol: str
    unit: str
    description: str
    equation: str = ""

    def __call__(self, expression: Expr) -> Named:
        line = _blank(Named)
        line.term, line.value, line.scope = self, expression.value, _scope.get()
        line.operands = (expression,)
        return line

    def fixed(self, value: float, source: str) -> Input:
        return Input(self, value, Source("constant", source))

    @lru_cache(maxsize=1024)  # noqa: B019
    def numbered(self, equation: str) -> Term:
        return Term(self.symbol, self.unit, self.description, equation)

    @lru_cache(maxsize=1024)  # noqa: B019 (terms are few, and live as long as the process)
    def qualified(self, subscript: str) -> Term:
        has_subscript = self.symbol.endswith("}")
        symbol = f"{self.symbol[:-1]},{subscript}}}" if has_subscript else f"{self.symbol}_{{{subscript}}}"
        return Term(symbol, self.unit, self.description, self.equation)

    @property
    def plain(self) -> str:
        return re.sub(r"[\\{}]", "", self.symbol)


class Expr:
    __slots__ = ("operands", "value")

    value: float
    operands: tuple[Expr, ...]

    def __add__(self, other: Expr | float) -> Expr:
        return _binary("add", self, other)

    def __radd__(self, other: float) -> Expr:
        return _binary("add", other, self)

    def __sub__(self, other: Expr | float) -> Expr:
        return _binary("subtract", self, other)

    def __rsub__(self, other: float) -> Expr:
        return _binary("subtract", other, self)

    def __mul__(self, other: Expr | float) -> Expr:
        # Most nodes are products of two others, so these take the shortest way.
        if other is EMPTY_PRODUCT:
            return self
        if not isinstance(other, Expr):
            return _binary("multiply", self, other)
        node = _blank(Operation)
        node.operator, node.operands, node.index = "multiply", (self, other), ""
        node.value = self.value * other.value
        return node

    def __rmul__(self, other: float) -> Expr:
        return _binary("multiply", other, self)

    def __truediv__(self, other: Expr | float) -> Expr:
        return _binary("divide", self, other)

    def __rtruediv__(self, other: float) -> Expr:
        return _binary("divide", other, self)

    def __neg__(self) -> Expr:
        return Operation("negate", (self,))


class Literal(Expr):
    """A bare number of the equation itself, such as the 1 in 1 − x."""

    __slots__ = ()

    def __init__(self, value: float) -> None:
        self.value = value
        self.operands = ()


class Input(Expr):
    """A leaf. `key` is its place in the case, and is empty for a methodology's constant."""

    __slots__ = ("key", "scope", "source", "term")

    def __init__(self, term: Term, value: float, source: Source, scope: Scope = (), key: str = "") -> None:
        self.term = term
        self.value = value
        self.source = source
        self.scope = scope
        self.key = key
        self.operands = ()


class Named(Expr):
    """A result with a symbol of its own: one line of the working."""

    __slots__ = ("scope", "term")

    def __init__(self, term: Term, expression: Expr, scope: Scope = ()) -> None:
        self.term = term
        self.value = expression.value
        self.scope = scope
        self.operands = (expression,)

    @property
    def expression(self) -> Expr:
        return self.operands[0]


_EVALUATE: dict[str, Callable[..., float]] = {
    "add": add,
    "subtract": sub,
    "multiply": mul,
    "divide": truediv,
    "negate": lambda a: -a,
    "exp": math.exp,
    "round_up": lambda a: float(math.ceil(a)),
    "round_down": lambda a: float(math.floor(a)),
    "min": min,
    "max": max,
    "sum": lambda *terms: math.fsum(terms),
    "product": lambda *factors: float(math.prod(factors)),
    "below": lambda a, b: float(a < b),
    "when": lambda value, *conditions: value if all(conditions) else 0.0,
    "limited_ratio": lambda part, whole: part / whole if part < whole else 1.0,
}


class Operation(Expr):
    """`index` is what a sum or product runs over, as printed under its sign."""

    __slots__ = ("index", "operator")

    def __init__(
        self, operator: str, operands: tuple[Expr, ...], index: str = "", value: float | None = None
    ) -> None:
        self.operator = operator
        self.operands = operands
        self.index = index
        self.value = _EVALUATE[operator](*map(_value_of, operands)) if value is None else value


EMPTY_PRODUCT = Operation("product", ())


def _node(value: Expr | float) -> Expr:
    return value if isinstance(value, Expr) else Literal(value)


def _binary(operator: str, left: Expr | float, right: Expr | float) -> Expr:
    # Not through `_node`: this runs thousands of times for each site-year.
    a = left if isinstance(left, Expr) else Literal(left)
    b = right if isinstance(right, Expr) else Literal(right)
    node = _blank(Operation)
    node.operator, node.operands, node.index = operator, (a, b), ""
    node.value = _EVALUATE[operator](a.value, b.value)
    return node


def total(terms: Iterable[Expr], over: str = "") -> Expr:
    node = _blank(Operation)
    node.operator, node.operands, node.index = "sum", tuple(terms), over
    node.value = math.fsum(map(_value_of, node.operands))
    return node


def product(factors: Iterable[Expr], over: str = "") -> Expr:
    operands = tuple(factors)
    return Operation("product", operands, over) if operands else EMPTY_PRODUCT


def minimum(a: Expr | float, b: Expr | float) -> Expr:
    return Operation("min", (_node(a), _node(b)))


def maximum(a: Expr | float, b: Expr | float) -> Expr:
    return Operation("max", (_node(a), _node(b)))


def exp(power: Expr) -> Expr:
    return Operation("exp", (power,))


def round_up(value: Expr) -> Expr:
    return Operation("round_up", (value,))


def round_down(value: Expr) -> Expr:
    return Operation("round_down", (value,))


def below(a: Expr | float, b: Expr | float) -> Expr:
    return Operation("below", (_node(a), _node(b)))


def when(value: Expr, *conditions: Expr) -> Expr:
    """The value if every condition holds, else 0. A node, so that a spreadsheet decides it afresh."""
    return Operation("when", (value, *conditions))


def limited_ratio(part: Expr, whole: Expr) -> Expr:
    """min(1, part / whole), which is also 1 when both are 0."""
    return _binary("limited_ratio", part, whole)

"""A number of a case becomes a leaf of the expression tree as it is validated."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, NamedTuple, NotRequired, Self, TypedDict

from pydantic_core import CoreSchema, core_schema

from calculations.expressions.nodes import Expr, Input, Named, Source, Term

GIVEN = Source("case", "Given in the case")
ADJUSTMENT = Term("c", "", "Correction factor")
LARGEST = 1e15
# Anything smaller is 0 for a value that the equations divide by.
SMALLEST = 1e-9
UNCONFIRMED = "unconfirmed"


class SourceData(TypedDict):
    kind: str
    text: str
    ref: str


class Sourced(TypedDict):
    """A case's number together with where it comes from, and any factors by which it is multiplied."""

    value: float
    source: SourceData
    factors: NotRequired[list["Sourced"]]


class DefaultRef(NamedTuple):
    """The cell of a packaged table that a number was taken from, as a source's `ref` stores it."""

    key: str
    # It was found in no public copy of its table, so staff must compare it with the printed one.
    is_unconfirmed: bool

    @property
    def ref(self) -> str:
        return f"{UNCONFIRMED if self.is_unconfirmed else 'default'}:{self.key}"

    @classmethod
    def of(cls, ref: str) -> Self | None:
        """None if the ref is to anything else."""
        kind, _, key = ref.partition(":")
        return cls(key, kind == UNCONFIRMED) if kind in ("default", UNCONFIRMED) else None

    def awaits(self, confirmed: Collection[str]) -> bool:
        return self.is_unconfirmed and self.key not in confirmed


def sourced(value: float, kind: str, text: str, ref: str = "") -> Sourced:
    return {"value": value, "source": {"kind": kind, "text": text, "ref": ref}}


def adjusted(quantity: Sourced, *factors: Sourced) -> Sourced:
    """The same reading, multiplied by sourced factors. The raw value stays in the trace."""
    return {**quantity, "factors": [*quantity.get("factors", ()), *factors]} if factors else quantity


@dataclass(frozen=True)
class Quantity:
    """Marks a field as a number: refused beyond `lowest` and `highest`, and warned of beyond `likely`."""

    symbol: str
    unit: str
    description: str
    highest: float = LARGEST
    likely: tuple[float, float] = (-LARGEST, LARGEST)
    lowest: float = 0
    above_zero: bool = False

    def __get_pydantic_core_schema__(self, source_type: Any, handler: Any) -> CoreSchema:
        number = core_schema.no_info_plain_validator_function(self._validator())
        return number if source_type is Expr else core_schema.nullable_schema(number)

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: Any) -> dict[str, Any]:
        bounds = {"exclusiveMinimum" if self.above_zero else "minimum": self.lowest}
        bounds |= {"maximum": self.highest} if self.highest < LARGEST else {}
        description = f"{self.description} ({self.unit})" if self.unit else self.description
        return {"description": description, "type": "number", **bounds}

    def _validator(self) -> Callable[[Any], Expr]:
        term, highest, checked = Term(self.symbol, self.unit, self.description), self.highest, self.checked

        def validate(given: Any) -> Expr:
            # Nearly every number is a reading with its source and no factors, so that takes the shortest way.
            if type(given) is dict and len(given) == 2:
                try:
                    value, source = given["value"], given["source"]
                    texts = kind, text, ref = source["kind"], source["text"], source["ref"]
                except (KeyError, TypeError):
                    return self._expression(term, given)
                if len(source) == 3 and type(kind) is type(text) is type(ref) is str:
                    leaf = _blank(Input)
                    leaf.value = (
                        value if type(value) is float and SMALLEST < value <= highest else checked(value)
                    )
                    leaf.term, leaf.source = term, _as_tuple(Source, texts)
                    leaf.scope, leaf.key, leaf.operands = (), "", ()
                    return leaf
            return self._expression(term, given)

        return validate

    def _expression(self, term: Term, given: Any) -> Expr:
        if not isinstance(given, dict):
            return Input(term, self.checked(given), GIVEN)
        value, source = _unpacked(given, _READING_KEYS)
        if not given.get("factors"):
            return Input(term, self.checked(value), source)
        if not isinstance(given["factors"], list):
            raise ValueError("has `factors` that are not a list")
        corrected: Expr = Input(term.qualified("raw"), self.checked(value), source)
        for factor in given["factors"]:
            multiplier, reason = _unpacked(factor, _FACTOR_KEYS)
            corrected = corrected * Input(ADJUSTMENT, _FACTOR.checked(multiplier), reason)
        return Named(term, corrected)

    def checked(self, value: Any) -> float:
        if type(value) is float and SMALLEST < value <= self.highest:
            return value
        if type(value) is int and 0 < value <= self.highest and value >= self.lowest:
            return float(value)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(f"must be a number, not {value!r}")
        if isinstance(value, float) and not math.isfinite(value):
            raise ValueError(f"must be a finite number, not {value}")
        if value < self.lowest:
            raise ValueError(
                f"cannot be {f'below {self.lowest:g}' if self.lowest else 'negative'} (it is {value})"
            )
        if value < SMALLEST and self.above_zero:
            raise ValueError("must be more than 0")
        if value > self.highest:
            hint = "; it is a fraction, so 60% is written 0.6" if self.highest == 1 else ""
            raise ValueError(f"cannot be above {self.highest:g} (it is {value}){hint}")
        return float(value)


def fraction(symbol: str, description: str, likely: tuple[float, float] = (0, 1)) -> Quantity:
    return Quantity(symbol, "fraction", description, highest=1, likely=likely)


_FACTOR = Quantity("c", "", "Correction factor")
# Without the calls of their constructors, which take longer than the checks.
_blank, _as_tuple = object.__new__, tuple.__new__
_FACTOR_KEYS = frozenset({"value", "source"})
_READING_KEYS = _FACTOR_KEYS | {"factors"}


def _unpacked(given: Any, keys: frozenset[str]) -> tuple[Any, Source]:
    try:
        source = Source(**given["source"])
        is_text = (
            isinstance(source.kind, str) and isinstance(source.text, str) and isinstance(source.ref, str)
        )
        if is_text and given.keys() <= keys:
            return given["value"], source
    except (KeyError, TypeError):
        pass
    raise ValueError("must be a number, or a table of `value` and `source` (with `kind` and `text`)")

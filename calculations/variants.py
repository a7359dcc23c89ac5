"""The figures of monthly cases that differ in a few months, as when a reading is tried both ways.

The checks and equations are those of `engine.calculate`. What is spared is the labelling of each number with its
place, which only a trace or a message needs, and all work on a month that an earlier case had.
"""

from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from typing import Any, NamedTuple

from pydantic import ValidationError

from calculations import ENGINE_VERSION
from calculations.case.parsing import Entry
from calculations.case.parts import Caution, Part, Validated
from calculations.case.schema import Case, Month, MonthlyCase
from calculations.engine import Calculation, calculate, outcome_of, problems_of
from calculations.expressions.trace import Trace
from calculations.methodologies.ams_i import versions as type_i
from calculations.methodologies.declarations import Methodology
from calculations.methodologies.period import Lines, Outcome, keeping_lines
from calculations.methodologies.registry import methodology_named
from calculations.refusal import Refusal


class Variants:
    """A month is known again by being the same object, so change none that has been calculated."""

    def __init__(self, engine_version: str = ENGINE_VERSION) -> None:
        self.engine_version = engine_version
        self._header: dict[str, Any] = {}
        # By the `id` of the month's data, which is kept beside it so that nothing else can take that id.
        self._months: dict[int, tuple[object, Month]] = {}
        self._lines: dict[int, Lines] = {}
        self._designed: Validated = {}

    def calculate(self, data: Mapping[str, Any]) -> Calculation:
        try:
            return self._figures(data)
        except (Refusal, ValidationError):
            # The engine names each fault by its place.
            return calculate(data, self.engine_version)

    def _figures(self, data: Mapping[str, Any]) -> Calculation:
        header = {key: value for key, value in data.items() if key != "months"}
        if header != self._header:
            self._header, self._months, self._lines = header, {}, {}
        known = self._months
        months = [known[id(month)][1] if id(month) in known else month for month in data["months"]]
        case = MonthlyCase.model_validate(header | {"months": months}, context=self._designed)
        pairs = zip(data["months"], case.months, strict=True)
        new = {id(given): (given, month) for given, month in pairs if id(given) not in known}
        methodology, unchecked = methodology_named(case.methodology), [month for _, month in new.values()]
        refused = _as_tree(methodology.refused)
        if _has_any(refused, [case, *unchecked]) or problems_of(
            case, methodology, self.engine_version, unchecked
        ):
            raise Refusal("The case has a fault.")
        known |= new
        with keeping_lines(self._lines):
            outcome = outcome_of(case, methodology)
        methodology = methodology.with_energy(*type_i.applied_by(case))
        return _Figures(case, methodology, outcome, data, self.engine_version)


class _Figures(Calculation):
    """Whatever names a place in the case is worked out afresh, when it is asked for."""

    def __init__(
        self, case: Case, methodology: Methodology, outcome: Outcome, data: object, engine_version: str
    ) -> None:
        self.case, self.methodology, self.outcome = case, methodology, outcome
        self._data, self._engine_version = data, engine_version

    @cached_property
    def _labelled(self) -> Calculation:
        return calculate(self._data, self._engine_version)

    @cached_property
    def entries(self) -> list[Entry]:  # type: ignore[override]
        return self._labelled.entries

    @cached_property
    def trace(self) -> Trace:
        return self._labelled.trace

    @cached_property
    def cautions(self) -> list[Caution]:
        return self._labelled.cautions

    @cached_property
    def warnings(self) -> list[str]:
        return self._labelled.warnings


class _Keys(NamedTuple):
    own: frozenset[str]
    inside: dict[str, "_Keys"]


@cache
def _as_tree(keys: frozenset[str]) -> _Keys:
    steps = [key.partition(".") for key in keys]
    inside = {
        first: _as_tree(frozenset(rest for other, _, rest in steps if other == first and rest))
        for first, _, rest in steps
        if rest
    }
    return _Keys(frozenset(first for first, _, rest in steps if not rest), inside)


def _has_any(keys: _Keys, parts: Iterable[Part]) -> bool:
    for part in parts:
        given = part.__pydantic_fields_set__
        if not keys.own.isdisjoint(given):
            return True
        for name, inner in keys.inside.items():
            value = part.__dict__.get(name)
            if value and _has_any(inner, value if isinstance(value, list) else (value,)):
                return True
    return False

"""From a case to its result."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from calculations import ENGINE_VERSION
from calculations.case.consistency import contradictions, idle_values, unlikely_values
from calculations.case.parsing import Entry, parse_case
from calculations.case.parts import Caution
from calculations.case.schema import FEEDS, Case, Interval, MonthlyCase
from calculations.expressions.collector import collector_paused
from calculations.expressions.nodes import total
from calculations.expressions.trace import Trace
from calculations.formatting import number, tonnes
from calculations.methodologies import gas_balance
from calculations.methodologies.ams_i import versions as type_i
from calculations.methodologies.declarations import BoundaryRow, Methodology
from calculations.methodologies.period import Outcome
from calculations.methodologies.registry import methodology_named
from calculations.old_names import moved_names
from calculations.refusal import Refusal
from calculations.revisions import Revision
from calculations.totals import cap_for

Warned = TypeVar("Warned", bound=str)


@dataclass
class Calculation:
    case: Case
    # With the Type I parts that the case applies.
    methodology: Methodology
    outcome: Outcome
    entries: list[Entry]

    @property
    def values(self) -> dict[str, float]:
        values = {name: result.value for name, result in self.outcome.results.items()}
        return values | {"CER": int(values["CER"])}

    @cached_property
    def trace(self) -> Trace:
        return Trace(self.outcome.results)

    @property
    def keys(self) -> set[str]:
        """The general names of the keys that the case gives, leaving out what is 0 or false."""
        return {entry.key for entry in self.entries if (entry.value.value if entry.quantity else entry.value)}

    @property
    def boundary(self) -> list[BoundaryRow]:
        return self.methodology.boundary_for(self.keys)

    @cached_property
    def cautions(self) -> list[Caution]:
        """The warnings about inputs that are each possible, but absurd together. Each is given once."""
        return [first for first, *_ in self._alike(self._cautions())]

    @cached_property
    def warnings(self) -> list[str]:
        unused = [entry for entry in self.entries if entry.key in self.methodology.ignores]
        found = [
            *(Caution(entry.path, f"is not used by {self.methodology.name}") for entry in unused),
            *idle_values(self.case),
            *unlikely_values(self.entries),
            *self.methodology.warnings(self.case),
            *self._cautions(),
            *gas_balance.warnings(self.case, self.methodology, self.outcome),
            *self._result_warnings(),
        ]
        return [
            f"{first} (in {len(others) + 1} months)" if others else str(first)
            for first, *others in self._alike(found)
        ]

    def _cautions(self) -> list[Caution]:
        return [*self.methodology.cautions(self.case), *type_i.cautions(self.case, self.outcome)]

    def _alike(self, warnings: Iterable[Warned]) -> Iterable[list[Warned]]:
        """Groups of the same warning about the same key in different months."""
        alike: dict[object, list[Warned]] = defaultdict(list)
        for warning in dict.fromkeys(warnings):
            if isinstance(warning, Caution) and isinstance(self.case, MonthlyCase):
                alike[warning.place.partition(".")[2] or warning.place, warning.text].append(warning)
            else:
                alike[warning].append(warning)
        return alike.values()

    def _result_warnings(self) -> Iterator[str]:
        values, yearly_cap = self.values, self.methodology.yearly_cap
        if values["ER"] < 0:
            yield f"ER: the project emits {tonnes(-values['ER'])} tCO₂e more than it saves, so it earns nothing"
        name = "ER_III" if "ER_III" in values else "ER"
        days = total(interval.days for interval in self.case.intervals)
        if yearly_cap and values[name] > cap_for(days, yearly_cap).value:
            yield (
                f"{name}: {tonnes(values[name])} tCO₂e is above the yearly limit, "
                f"so {number(values['CER'], 0)} can be claimed{' in all' * (name != 'ER')}"
            )


@collector_paused()
def calculate(data: Any, engine_version: str = ENGINE_VERSION) -> Calculation:
    """`data` is the plain content of a case file. Raises `Refusal`, naming each key at fault.

    An earlier `engine_version` repeats what that engine did: see `revisions`.
    """
    case, entries = parse_case(data)
    methodology = methodology_named(case.methodology)
    problems = [
        *(
            f"{entry.path}: {methodology.name} has no such option"
            for entry in entries
            if entry.key in methodology.refused
        ),
        *problems_of(case, methodology, engine_version),
    ]
    if problems:
        raise Refusal(*problems)
    outcome = outcome_of(case, methodology)
    return Calculation(case, methodology.with_energy(*type_i.applied_by(case)), outcome, entries)


def problems_of(
    case: Case, methodology: Methodology, engine_version: str, unchecked: Sequence[Interval] | None = None
) -> list[str]:
    needs_outlet = methodology.shares_need_outlet and Revision.V21_CONDITIONS.applies_under(engine_version)
    return [
        *_unfed(case, methodology),
        *contradictions(case, unchecked),
        *methodology.refusals(case),
        *(gas_balance.shares_without_meter(case) if needs_outlet else ()),
    ]


def outcome_of(case: Case, methodology: Methodology) -> Outcome:
    try:
        outcome = methodology.calculate(case)
        if not all(math.isfinite(result.value) for result in outcome.results.values()):
            raise OverflowError
    except (ArithmeticError, ValueError) as error:
        raise Refusal("the case holds a number too large or too near 0 to calculate with") from error
    return outcome


def _unfed(case: Case, methodology: Methodology) -> Iterator[str]:
    feed = FEEDS[methodology.activity]
    return (
        f"{interval.place(feed)}: is missing" for interval in case.intervals if not getattr(interval, feed)
    )


moved_names(__name__, IMPOSSIBLE_YIELD="calculations.methodologies.manure:IMPOSSIBLE_YIELD")

"""Adds a period up from its months, and shares the result back out for charts."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from calculations.case.schema import Biogas, Case, Interval, MonthlyCase
from calculations.expressions.nodes import Expr, Named, Term, total, within

Lines = dict[str, Named]

_known_lines: ContextVar[dict[int, Lines] | None] = ContextVar("known_lines", default=None)


@contextmanager
def keeping_lines(known: dict[int, Lines]) -> Iterator[None]:
    """Inside, an interval's lines are taken from `known` by its `id`, or put there. The caller keeps it alive."""
    token = _known_lines.set(known)
    try:
        yield
    finally:
        _known_lines.reset(token)


class Outcome(NamedTuple):
    results: Lines
    # Which side of the minimum set the result: "baseline", "metered", or "" for an estimate.
    limit: str
    explanation: str
    # Each month's own terms, and under "ER" its share of the period's result.
    months: dict[str, dict[str, float]]


def summed(term: Term, parts: list[Named], over: str) -> Named:
    """The parts take the index as a subscript, so that the sum reads BE = Σ BE_LT."""
    for part in parts:
        part.term = part.term.qualified(over)
    return term.numbered("")(total(parts, over))


class Period:
    """Works out each interval's lines once, then totals them by name."""

    def __init__(self, case: Case, work_out: Callable[[Interval], Lines]) -> None:
        self._has_months = isinstance(case, MonthlyCase)
        self.intervals: list[tuple[Interval, Lines]] = []
        index, known = "m" if self._has_months else "y", _known_lines.get()
        for interval in case.intervals:
            if known is None or (lines := known.get(id(interval))) is None:
                with within(interval.label):
                    lines = work_out(interval)
                for line in lines.values():
                    line.term = line.term.qualified(index)
                if known is not None:
                    known[id(interval)] = lines
            self.intervals.append((interval, lines))
        self._earning = [lines for interval, lines in self.intervals if interval.earns]
        self._every = [lines for _, lines in self.intervals]
        self.days = self.over_months([interval.days for interval in case.intervals])

    def over_months(self, parts: Sequence[Expr]) -> Expr:
        return total(parts, "m") if self._has_months or not parts else parts[0]

    def parts(self, name: str, earning_only: bool = False) -> list[Named]:
        return [lines[name] for lines in (self._earning if earning_only else self._every) if name in lines]

    def total(self, name: str, term: Term, earning_only: bool = False) -> Named:
        whole = self.over_months(self.parts(name, earning_only))
        return whole if isinstance(whole, Named) else term.qualified("y").numbered("")(whole)

    def sharing(
        self, key: str, where: Callable[[Biogas], bool] | None = None
    ) -> list[tuple[Expr, list[Lines]]]:
        """Intervals grouped by the value of a `biogas` key, so that a limit on it is taken on totals."""
        groups: dict[tuple[float, bool], list[tuple[Expr, Lines]]] = defaultdict(list)
        for interval, lines in self.intervals:
            if (value := getattr(interval.biogas, key)) and (where is None or where(interval.biogas)):
                groups[value.value, interval.earns].append((value, lines))
        return [(group[0][0], [lines for _, lines in group]) for group in groups.values()]

    def shared_out(self, reductions: float, signs: Mapping[str, float]) -> dict[str, dict[str, float]]:
        """Each month gets its own terms of the side that binds; what arises only on totals goes by days."""
        own = [
            math.fsum([sign * lines[name].value for name, sign in signs.items() if name in lines])
            for lines in self._every
        ]
        any_earns = bool(self._earning)
        days = [interval.days.value * (interval.earns or not any_earns) for interval, _ in self.intervals]
        rest_per_day = (reductions - math.fsum(own)) / math.fsum(days)
        return {
            interval.label: {name: line.value for name, line in lines.items()}
            | {"ER": share + rest_per_day * weight}
            for (interval, lines), share, weight in zip(self.intervals, own, days, strict=True)
        }

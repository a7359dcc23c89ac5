"""What passed between a counter's readings, for logs and for records alike.

Give it all of a meter's readings, merged from every source: a misreading shows only beside its neighbours.
"""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, count, islice, pairwise
from math import floor, log10
from operator import lt, sub, truediv
from typing import Literal, NamedTuple

Event = Literal["rolled over", "fell", "jumped", "unconfirmed"]
EVENTS: dict[Event, str] = {
    "rolled over": "rolled over, and its step is counted",
    "fell": "fell: a reset, a new meter or a misreading",
    "jumped": "jumped: a new meter or a misreading",
    "unconfirmed": "rose by more than it ever has, and no other reading bears that out",
}

# All are multiples of the busiest usual rate.
_IMPLAUSIBLE_JUMP = 10
_STEEP = 2
_UNCONFIRMED_AMONG_FEW = 3

_SUSTAINED_STEPS = 3
_FEW_STEPS, _MANY_STEPS = 3, 12
_GAP = 1.5
_BINARY_WRAPS = (2**16, 2**24, 2**32)


class Break(NamedTuple):
    """A step that is not simply one reading less the one before. Only a rollover has an `amount`."""

    event: Event
    amount: float | None = None


def amounts(times: Sequence[float], readings: Sequence[float]) -> list[float | None]:
    """What passed up to each reading since the one before: None for the first, and wherever it is in doubt."""
    found = breaks(times, readings)
    return [
        None if not at else found[at].amount if at in found else readings[at] - readings[at - 1]
        for at in range(len(readings))
    ]


def breaks(times: Iterable[float], readings: Sequence[float]) -> dict[int, Break]:
    """By the position of the reading that ends the step. `times` rise, in any unit. Leave blank readings out.

    One wrong reading between two right ones never adds to the sum of the steps. A wrong reading with a neighbour
    on one side only can be told from a right one just by its size, so that step is held to the others' range.
    """
    return dict(sorted(_Counter(times, readings).breaks().items())) if len(readings) > 1 else {}


def only_rises(values: Sequence[float], least_rises: int = 5) -> bool:
    """Whether figures that should go up and down look like a counter's, allowing for a reset or a misreading."""
    rises = sum(map(lt, values, islice(values, 1, None)))
    falls = sum(map(lt, islice(values, 1, None), values))
    return rises >= least_rises and falls * 10 <= rises


class _Counter:
    def __init__(self, times: Iterable[float], readings: Sequence[float]) -> None:
        self.readings = readings
        # Arrays, because a year of minutes is half a million readings. Position 0 is a step of nothing.
        self.spans = array("d", [1.0])
        self.spans.extend(later - earlier for earlier, later in pairwise(times))
        self.rates = array("d", [0.0])
        self.rates.extend(map(truediv, map(sub, islice(readings, 1, None), readings), self._steps()))
        self.falls = list(compress(count(), map((0.0).__gt__, self.rates)))
        self.found: dict[int, Break] = {}

    def breaks(self) -> dict[int, Break]:
        climbs = {
            fall: list(self._climbs(before, fall, after)) for before, fall, after in self._around_falls()
        }
        for fall, own in climbs.items():
            self._mark(fall, "fell")
            for step in (step for step, is_certain in own if is_certain):
                self._mark(step, "jumped")
        busy = self._busiest_usual()
        for fall, own in climbs.items():
            doubted = [step for step, is_certain in own if is_certain or self.rates[step] > _STEEP * busy]
            for step in doubted:
                self._mark(step, "jumped")
            is_alone = not doubted and fall - 1 not in climbs and fall + 1 not in climbs
            if is_alone and (amount := self._through_zero(fall)) <= _STEEP * busy * self.spans[fall]:
                self.found[fall] = Break("rolled over", amount)
                self.rates[fall] = amount / self.spans[fall]
        for run in self._runs_above(_IMPLAUSIBLE_JUMP * busy):
            for step in run if len(run) < _SUSTAINED_STEPS else ():
                self._mark(step, "jumped")
        self._doubt_loose_ends()
        return self.found

    def _steps(self) -> Iterator[float]:
        return islice(self.spans, 1, None)

    def _mark(self, step: int, event: Event) -> None:
        self.found[step] = Break(event)
        self.rates[step] = 0

    def _around_falls(self) -> Iterator[tuple[int, int, int]]:
        edges = [0, *self.falls, len(self.readings)]
        return zip(edges, edges[1:], edges[2:], strict=False)

    def _climbs(self, before: int, fall: int, after: int) -> Iterator[tuple[int, bool]]:
        """The steps that cover a fall's ground a second time, and whether that cannot be ordinary flow."""
        readings = self.readings
        back = bisect_left(readings, readings[fall - 1], fall, after)
        if back < after:
            yield back, readings[back - 1] == readings[fall]
        up = bisect_right(readings, readings[fall], before, fall)
        if up > before:
            yield up, readings[up] == readings[fall - 1]

    def _busiest_usual(self) -> float:
        moving = len(self.rates) - self.rates.count(0.0)
        ordered = sorted(islice(filter(None, self.rates), 0, None, moving // 20_000 + 1))
        return ordered[int(0.95 * (len(ordered) - 1))] if ordered else 0

    def _through_zero(self, fall: int) -> float:
        last, reading = self.readings[fall - 1], self.readings[fall]
        if not 0 <= reading < last / 2:
            return float("inf")
        wraps = (10 ** (floor(log10(last)) + 1), *(wrap for wrap in _BINARY_WRAPS if wrap > last))
        return float(min(wraps) - last + reading)

    def _runs_above(self, rate: float) -> list[list[int]]:
        runs: list[list[int]] = []
        for step in compress(count(), map(float(rate).__lt__, self.rates)):
            if runs and runs[-1][-1] == step - 1:
                runs[-1].append(step)
            else:
                runs.append([step])
        return runs

    def _doubt_loose_ends(self) -> None:
        """At either end, and beside a break or a gap, no next step gives back what a wrong reading added."""
        last = len(self.readings) - 1
        lost = [step for step, found in self.found.items() if found.amount is None]
        ends = {1, last, *(step + side for step in lost for side in (-1, 1))}
        if max(self._steps()) > _GAP * min(self._steps()):
            for step, (span, next_span) in enumerate(pairwise(self._steps()), 1):
                if next_span > _GAP * span or span > _GAP * next_span:
                    ends.add(step if span < next_span else step + 1)
        held = {step: self.rates[step] for step in ends if 0 < step <= last}
        for step in held:
            self.rates[step] = 0
        others = len(self.rates) - self.rates.count(0.0)
        if others < _FEW_STEPS:
            return
        top = max(filter(None, self.rates))
        limit = top + max(top - min(filter(None, self.rates)), top / 10)
        for step, rate in held.items():
            if rate > (limit if others >= _MANY_STEPS else _UNCONFIRMED_AMONG_FEW * top):
                self._mark(step, "unconfirmed")

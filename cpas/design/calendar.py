"""Spans of days. Both ends are always included."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

ONE_DAY = timedelta(days=1)


class Span(NamedTuple):
    start: date
    end: date

    @property
    def days(self) -> int:
        start, end = self
        return (end - start).days + 1 if start <= end else 0

    def overlap(self, other: tuple[date, date]) -> "Span":
        """It has no days if the two do not meet."""
        # Without `max`, `min` and the named tuple's own constructor, this takes a third of the time.
        (start, end), first, last = self, other[0], other[1]
        return tuple.__new__(Span, (first if first > start else start, last if last < end else end))

    def cut_at(self, starts: Iterable[date]) -> Iterator["Span"]:
        if self.days:
            inside = sorted({day for day in starts if self.start < day <= self.end})
            for start, following in pairwise([self.start, *inside, self.end + ONE_DAY]):
                yield Span(start, following - ONE_DAY)

    def without(self, others: Iterable[tuple[date, date]]) -> Iterator["Span"]:
        """What is left of these days, in order."""
        taken = [span for other in others if (span := self.overlap(other)).days]
        edges = [day for span in taken for day in (span.start, span.end + ONE_DAY)]
        return (part for part in self.cut_at(edges) if not any(part.overlap(span).days for span in taken))

    def years(self) -> Iterator["Span"]:
        return self.cut_at(date(year, 1, 1) for year in range(self.start.year, self.end.year + 1))

    def months(self) -> Iterator["Span"]:
        return iter(_months_of(self))


@lru_cache(maxsize=256)
def _months_of(span: Span) -> tuple[Span, ...]:
    years = range(span.start.year, span.end.year + 1)
    return tuple(span.cut_at(date(year, month, 1) for year in years for month in range(1, 13)))


@lru_cache(maxsize=4096)
def whole_month(day: date) -> Span:
    first = day.replace(day=1)
    return Span(first, (first + timedelta(days=32)).replace(day=1) - ONE_DAY)


def whole_year(year: int) -> Span:
    return Span(date(year, 1, 1), date(year, 12, 31))


@lru_cache(maxsize=4096)
def years_after(day: date, years: int) -> date:
    """29 February moves to 1 March in a year that has none."""
    return day.replace(year=day.year + years, day=1) + timedelta(days=day.day - 1)

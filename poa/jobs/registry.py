"""Tasks take JSON arguments such as ids. A task may be run again after a crash, so it must be repeatable."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Any, TypeVar

from django.conf import settings
from django.utils import timezone

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Schedule:
    every: timedelta | None
    daily_at: time | None

    def is_due(self, last: datetime, now: datetime) -> bool:
        if self.daily_at is None:
            return self.every is not None and now - last >= self.every
        today = timezone.make_aware(datetime.combine(timezone.localdate(now), self.daily_at))
        return last < (today if today <= now else today - timedelta(days=1))


TASKS: dict[str, Callable[..., Any]] = {}
SCHEDULES: dict[str, Schedule] = {}
LONG_TASKS: set[str] = set()
SIDE_TASKS: set[str] = set()
TIMES_AS_LONG = 8


def time_limit(name: str) -> timedelta:
    return timedelta(seconds=settings.JOB_LIMIT_SECONDS * (TIMES_AS_LONG if name in LONG_TASKS else 1))


def task(name: str, *, long: bool = False, side_lane: bool = False) -> Callable[[Function], Function]:
    """A `long` task has a longer time limit. One in the `side_lane` runs beside the rest, and holds none up."""
    if long:
        LONG_TASKS.add(name)
    if side_lane:
        SIDE_TASKS.add(name)

    def register(function: Function) -> Function:
        if TASKS.setdefault(name, function) is not function:
            raise ValueError(f"Two tasks are named {name}.")
        return function

    return register


def scheduled(
    name: str, *, every: timedelta | None = None, daily_at: time | str | None = None, long: bool = False
) -> Callable[[Function], Function]:
    """A task without arguments, queued at an interval or at a local time. A missed run is made up once."""
    if (every is None) == (daily_at is None):
        raise ValueError(f"{name}: give either `every` or `daily_at`.")
    SCHEDULES[name] = Schedule(every, time.fromisoformat(daily_at) if isinstance(daily_at, str) else daily_at)
    return task(name, long=long)

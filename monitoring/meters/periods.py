"""A year, month, day or hour of one metering point's log, and the steps into which its page divides it."""

import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import polars as pl

from calculations import formatting
from calculations.tools.flaring_rules import REASONS
from calculations.tools.reference_conditions import METHANE_T_PER_M3
from cpas.design.calendar import ONE_DAY, Span, whole_month, whole_year

FORMATS = {"year": "%Y", "month": "%Y-%m", "day": "%Y-%m-%d", "hour": "%Y-%m-%dT%H"}
LEVELS = list(FORMATS)
YEARS = range(1990, 2200)


@dataclass(frozen=True)
class Period:
    level: str
    start: datetime

    @classmethod
    def named(cls, text: str) -> "Period | None":
        for level, pattern in FORMATS.items():
            try:
                start = datetime.strptime(text, pattern)
            except ValueError:
                continue
            return cls(level, start) if start.year in YEARS else None
        return None

    @property
    def name(self) -> str:
        return self.start.strftime(FORMATS[self.level])

    @property
    def span(self) -> Span:
        day = self.start.date()
        return {"year": whole_year(day.year), "month": whole_month(day)}.get(self.level, Span(day, day))

    @property
    def end(self) -> datetime:
        return self.start + (timedelta(hours=1) if self.level == "hour" else self.span.days * ONE_DAY)

    @property
    def label(self) -> str:
        day = formatting.day(self.start)
        labels = {"year": self.name, "month": formatting.month(self.start), "day": day}
        return labels.get(self.level, f"{day} {self.start:%H:%M}")

    @property
    def short_label(self) -> str:
        return {"month": self.label[:3], "day": str(self.start.day), "hour": f"{self.start:%H:%M}"}[
            self.level
        ]

    def above(self) -> list["Period"]:
        names = (self.start.strftime(FORMATS[level]) for level in LEVELS[: LEVELS.index(self.level)])
        return [period for name in names if (period := Period.named(name))]

    def below(self) -> list["Period"]:
        steps = [Period(LEVELS[LEVELS.index(self.level) + 1], self.start)]
        while steps[-1].end < self.end:
            steps.append(Period(steps[0].level, steps[-1].end))
        return steps


@dataclass(frozen=True)
class Figures:
    """Of some hours. What stands on methane is None where the log has no methane readings."""

    period: Period
    rows: list[dict[str, Any]]

    def _sum(self, name: str) -> float:
        return math.fsum(row[name] for row in self.rows)

    def _tonnes(self, m3: float) -> float | None:
        return m3 * METHANE_T_PER_M3 if self.rows and all(row["has_methane"] for row in self.rows) else None

    @property
    def recorded_hours(self) -> float:
        return self._sum("recorded_minutes") / 60

    @property
    def unrecorded_hours(self) -> float:
        hours = (self.period.end - self.period.start) / timedelta(hours=1)
        return max(0.0, round(hours - self.recorded_hours, 2))

    @property
    def biogas_m3(self) -> float | None:
        return self._sum("biogas_m3") if self.rows else None

    @property
    def flow_m3h(self) -> float | None:
        return self._sum("biogas_m3") / self.recorded_hours if self.recorded_hours else None

    @property
    def methane_t(self) -> float | None:
        return self._tonnes(self._sum("methane_m3"))

    @property
    def methane_percent(self) -> float | None:
        return 100 * self._sum("methane_m3") / self.biogas_m3 if self.biogas_m3 and self.methane_t else None

    @property
    def destroyed_t(self) -> float | None:
        return self._tonnes(self._sum("destroyed_m3"))

    @property
    def efficiency(self) -> float | None:
        return self._sum("destroyed_m3") / self._sum("methane_m3") if self._sum("methane_m3") else None

    @property
    def lost_t(self) -> float | None:
        """The methane that would have counted as destroyed, had every condition been met."""
        short = (
            row["methane_m3"] * row["best_efficiency"] - row["destroyed_m3"]
            for row in self.rows
            if row["reason"]
        )
        return self._tonnes(max(0.0, math.fsum(short)))

    @property
    def reasons(self) -> list[str]:
        return list(dict.fromkeys(REASONS[row["reason"]] for row in self.rows if row["reason"]))

    @property
    def state(self) -> str | None:
        if not self.rows:
            return None
        if self._sum("methane_m3") and not self._sum("destroyed_m3"):
            return "none"
        return "part" if self.reasons or self.unrecorded_hours else "full"


def figures_of(period: Period, hours: pl.DataFrame) -> tuple[Figures, list[Figures]]:
    """The period's own, and those of each step below it."""
    rows = hours.filter(pl.col("hour").is_between(period.start, period.end, closed="left")).to_dicts()
    steps = [] if period.level == "hour" else period.below()
    by_step = defaultdict(list)
    for row in rows if steps else ():
        by_step[getattr(row["hour"], steps[0].level)].append(row)
    return Figures(period, rows), [Figures(step, by_step[getattr(step.start, step.level)]) for step in steps]

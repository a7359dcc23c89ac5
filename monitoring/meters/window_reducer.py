"""Reduces one window of a site's logs, counting only the time that all its governing points recorded. No Django."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta

import polars as pl

from calculations.formatting import month as month_text
from calculations.old_names import moved_names, renamed_arguments
from calculations.refusal import Refusal
from calculations.tools.gas import Meter
from monitoring.assembly.dossier import LoggedAmount, LoggedDay, LoggedGas
from monitoring.logs.hourly import reduce_log
from monitoring.logs.substitution import with_substitutes
from monitoring.meters.amounts import AMOUNT_METERS
from monitoring.meters.point_rows import FrameOf, PointRows, rows_of
from monitoring.meters.reduction import HOUR_COLUMNS, PointGap, Reduction
from monitoring.meters.windows import Point, Window

__all__ = ["FrameOf", "Interval", "reduce_window"]

Interval = tuple[datetime, datetime]
# An hour's methane sent, destroyed, and destroyed by an entered efficiency, and whether these are methane.
_Hour = tuple[float, float, float, bool]


class _PointLog:
    def __init__(self, point: Point, window: Window, frame_of: FrameOf) -> None:
        self.point = point
        self.filled: list[Interval] = []
        self.rows, notes = rows_of(point, window.moments, frame_of) if point.rule else PointRows(None, [])
        self.notes = [point.problem] if point.problem else notes
        if self.rows is not None and window.fills_gaps and point.key not in AMOUNT_METERS:
            self.rows = self._substituted(self.rows)
        self.hours, recorded = self.reduced(self.rows)
        self.gaps = _outside(recorded, window.moments)

    def _substituted(self, rows: pl.DataFrame) -> pl.DataFrame:
        filled = with_substitutes(rows.with_columns(pl.col("start", "end").dt.epoch("ms")))
        filled = filled.with_columns(rows["start"], rows["end"])
        self.filled = _united(filled.filter("substituted").select("start", "end").rows())
        return filled.drop("substituted")

    def reduced(self, rows: pl.DataFrame | None) -> tuple[pl.DataFrame, list[Interval]]:
        """The hours, and the time that they stand on. Each description of the meter is applied to its own rows."""
        by_meter: dict[Meter, list[int]] = defaultdict(list)
        for source in [] if rows is None else rows["source"].unique().sort():
            by_meter[self.point.files[source].gas_meter].append(source)
        hours, recorded = [pl.DataFrame(schema=HOUR_COLUMNS)], []
        for meter, sources in by_meter.items():
            assert rows is not None and self.point.rule
            own = rows if len(by_meter) == 1 else rows.filter(pl.col("source").is_in(sources))
            try:
                reduction = reduce_log(own, meter, self.point.rule)
            except Refusal as refusal:
                self.notes += [f"{problem} Its time earns nothing." for problem in refusal.problems]
                continue
            self.notes += reduction.warnings
            hours.append(self._labelled(reduction.hours))
            recorded += _outside(
                [(gap.start, gap.end) for gap in reduction.gaps], (own["start"][0], own["end"][-1])
            )
        return pl.concat(hours).sort("hour", maintain_order=True), recorded

    def _labelled(self, hours: pl.DataFrame) -> pl.DataFrame:
        point, ids = self.point, pl.Series([file.id for file in self.point.files])
        assert point.rule
        if point.is_sold:
            hours = hours.with_columns(destroyed_m3="methane_m3", efficiency=1.0)
        filled = {
            (start + timedelta(hours=step)).replace(minute=0, second=0, microsecond=0)
            for start, end in self.filled
            for step in range(
                int((end - start.replace(minute=0, second=0)).total_seconds() - 0.001) // 3600 + 1
            )
        }
        hours = hours.with_columns(
            point=pl.lit(point.key),
            best_efficiency=pl.lit(1.0 if point.is_sold else point.rule.best_efficiency),
            substituted=pl.Series([hour in filled for hour in hours["hour"]], dtype=pl.Boolean),
            log_id=ids[hours["source"]],
            last_log_id=ids[hours["last_source"]],
        )
        return hours.select(pl.col(name).cast(kind) for name, kind in HOUR_COLUMNS.items())

    def by_day(self) -> dict[date, list[_Hour]]:
        days: dict[date, list[_Hour]] = defaultdict(list)
        columns = (
            self.hours[name].to_list() for name in ("methane_m3", "destroyed_m3", "entered_m3", "has_methane")
        )
        for day, hour in zip(
            self.hours["hour"].cast(pl.Date).to_list(), zip(*columns, strict=True), strict=True
        ):
            days[day].append(hour)
        return days


@renamed_arguments(stretch="window")
def reduce_window(window: Window, frame_of: FrameOf) -> Reduction:
    logs = [_PointLog(point, window, frame_of) for point in window.points]
    month = month_text(window.span.start)
    notes = [f"{log.point.name}, {month}: {note}" for log in logs for note in log.notes]
    lost = _united(gap for log in logs if log.point.stops_the_site for gap in log.gaps)
    shared = _outside(lost, window.moments)
    for log in logs:
        if log.gaps != _united([*log.gaps, *lost]) and log.rows is not None:
            log.hours, _ = log.reduced(_within(log.rows, shared))
    gaps = [
        PointGap(log.point.key, start, end, substituted)
        for log in logs
        for intervals, substituted in ((log.gaps, False), (log.filled, True))
        for start, end in intervals
    ]
    return Reduction(_days(window, logs, lost), pl.concat([log.hours for log in logs]), gaps, notes)


def _days(window: Window, logs: Sequence[_PointLog], lost: Sequence[Interval]) -> list[LoggedDay]:
    recorded = _shares(_outside(lost, window.moments))
    gas = [(log.point, log.by_day()) for log in logs if log.point.key not in AMOUNT_METERS]
    amounts = [
        (log.point.key, log.by_day(), _shares(_outside([*lost, *log.gaps], window.moments)))
        for log in logs
        if log.point.key in AMOUNT_METERS
    ]
    return [
        LoggedDay(
            day=day,
            recorded=recorded.get(day, 0),
            points={point.key: _gas(hours[day], point, window) for point, hours in gas},
            amounts={
                key: LoggedAmount(amount=math.fsum(hour[0] for hour in hours[day]), recorded=own.get(day, 0))
                for key, hours, own in amounts
            },
        )
        for day in (window.span.start + timedelta(days=step) for step in range(window.span.days))
    ]


def _gas(hours: Sequence[_Hour], point: Point, window: Window) -> LoggedGas:
    *volumes, kinds = zip(*hours, strict=True) if hours else ((), (), (), (point.has_methane,))
    (sent, destroyed, entered), is_methane = map(math.fsum, volumes), any(kinds)
    biogas = [hour for hour in hours if is_methane and not hour[3]]
    return LoggedGas(
        sent_m3=sent,
        destroyed_m3=destroyed,
        is_methane=is_methane,
        biogas_sent_m3=math.fsum(hour[0] for hour in biogas),
        biogas_destroyed_m3=math.fsum(hour[1] for hour in biogas),
        entered_m3=entered if window.counts_entered else 0,
    )


def _shares(intervals: Sequence[Interval]) -> dict[date, float]:
    """How much of each day they cover."""
    covered: dict[date, timedelta] = defaultdict(timedelta)
    for start, end in intervals:
        while start < end:
            reached = min(end, datetime(start.year, start.month, start.day) + timedelta(days=1))
            covered[start.date()] += reached - start
            start = reached
    return {day: time / timedelta(days=1) for day, time in covered.items()}


def _united(intervals: Iterable[Interval]) -> list[Interval]:
    united: list[Interval] = []
    for start, end in sorted(intervals):
        if united and start <= united[-1][1]:
            united[-1] = united[-1][0], max(end, united[-1][1])
        else:
            united.append((start, end))
    return united


def _outside(intervals: Iterable[Interval], bounds: Interval) -> list[Interval]:
    edges = [bounds[0], *(edge for interval in _united(intervals) for edge in interval), bounds[1]]
    return [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]


def _within(rows: pl.DataFrame, intervals: Sequence[Interval]) -> pl.DataFrame:
    """Each row once for every interval that it meets, cut to fit."""
    if not intervals:
        return rows.clear()
    starts, ends = (pl.Series(edges, dtype=pl.Datetime("ms")) for edges in zip(*intervals, strict=True))
    first, after = ends.search_sorted(rows["start"], "right"), starts.search_sorted(rows["end"], "left")
    met = rows.with_columns(first=first, after=after).filter(pl.col("first") < pl.col("after"))
    met = met.with_columns(first=pl.int_ranges("first", "after")).explode("first")
    cut = met.with_columns(pl.col("start", "end").clip(starts[met["first"]], ends[met["first"]]))
    return cut.drop("first", "after")


moved_names(__name__, reduce_stretch="reduce_window")

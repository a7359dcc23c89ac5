"""Reduces one stretch of a site's logs, counting only the time that all its governing points recorded. No Django."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, timedelta

import polars as pl

from calculations.formatting import month as month_text
from calculations.refusal import Refusal
from calculations.tools.gas import Meter
from monitoring.assembly.dossier import LogFile, LoggedDay, LoggedGas
from monitoring.logs.hourly import reduce_log
from monitoring.logs.merging import between, merge
from monitoring.logs.substitution import with_substitutes
from monitoring.meters.reduction import HOUR_COLUMNS, PointGap, Reduction
from monitoring.meters.stretches import Point, Stretch

Interval = tuple[datetime, datetime]
# A file's rows for at least the month that begins on the given day; None if it has none.
FrameOf = Callable[[LogFile, date], pl.DataFrame | None]


class _PointLog:
    def __init__(self, point: Point, stretch: Stretch, frame_of: FrameOf) -> None:
        self.point, self.bounds = point, stretch.moments
        self.notes = [point.problem] if point.problem else []
        self.filled: list[Interval] = []
        self.files: list[LogFile] = []
        frames = []
        for file in point.files if point.rule else ():
            frame = frame_of(file, stretch.span.start.replace(day=1))
            if frame is not None and (frame := between(frame, *self.bounds)).height:
                self.files.append(file)
                frames.append(frame if point.has_methane else _as_biogas(frame))
        self.rows = merge(frames) if frames else None
        if self.rows is not None and stretch.fills_gaps:
            self.rows = self._substituted(self.rows)
        self.hours, recorded = self.reduced(self.rows)
        self.gaps = _outside(recorded, self.bounds)

    def _substituted(self, rows: pl.DataFrame) -> pl.DataFrame:
        filled = with_substitutes(rows.with_columns(pl.col("start", "end").dt.epoch("ms")))
        filled = filled.with_columns(rows["start"], rows["end"])
        self.filled = _united(filled.filter("substituted").select("start", "end").rows())
        return filled.drop("substituted")

    def reduced(self, rows: pl.DataFrame | None) -> tuple[pl.DataFrame, list[Interval]]:
        """The hours, and the time that they stand on. Each description of the meter is applied to its own rows."""
        by_meter: dict[Meter, list[int]] = defaultdict(list)
        for source, file in enumerate(self.files):
            by_meter[Meter(**file.meter)].append(source)
        hours, recorded = [pl.DataFrame(schema=HOUR_COLUMNS)], []
        for meter, sources in by_meter.items():
            assert rows is not None and self.point.rule
            own = rows if len(by_meter) == 1 else rows.filter(pl.col("source").is_in(sources))
            if own.is_empty():
                continue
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
        point, ids = self.point, pl.Series([file.id for file in self.files])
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
            has_methane=point.has_methane,
            best_efficiency=pl.lit(1.0 if point.is_sold else point.rule.best_efficiency),
            substituted=pl.Series([hour in filled for hour in hours["hour"]], dtype=pl.Boolean),
            log_id=ids[hours["source"]],
            last_log_id=ids[hours["last_source"]],
        )
        return hours.select(pl.col(name).cast(kind) for name, kind in HOUR_COLUMNS.items())


def reduce_stretch(stretch: Stretch, frame_of: FrameOf) -> Reduction:
    logs = [_PointLog(point, stretch, frame_of) for point in stretch.points]
    month = month_text(stretch.span.start)
    notes = [f"{log.point.name}, {month}: {note}" for log in logs for note in log.notes]
    lost = _united(gap for log in logs for gap in log.gaps)
    shared = _outside(lost, stretch.moments)
    for log in logs:
        if log.gaps != lost and log.rows is not None:
            log.hours, _ = log.reduced(_within(log.rows, shared))
    gaps = [
        PointGap(log.point.key, start, end, substituted)
        for log in logs
        for intervals, substituted in ((log.gaps, False), (log.filled, True))
        for start, end in intervals
    ]
    return Reduction(_days(stretch, logs, shared), pl.concat([log.hours for log in logs]), gaps, notes)


def _days(stretch: Stretch, logs: Sequence[_PointLog], shared: Sequence[Interval]) -> list[LoggedDay]:
    recorded: dict[date, timedelta] = defaultdict(timedelta)
    for start, end in shared:
        while start < end:
            reached = min(end, datetime(start.year, start.month, start.day) + timedelta(days=1))
            recorded[start.date()] += reached - start
            start = reached
    volumes: dict[tuple[str, date], tuple[list[float], list[float]]] = defaultdict(lambda: ([], []))
    for log in logs:
        for hour, sent, destroyed in log.hours.select("hour", "methane_m3", "destroyed_m3").iter_rows():
            volumes[log.point.key, hour.date()][0].append(sent)
            volumes[log.point.key, hour.date()][1].append(destroyed)

    def gas(point: Point, day: date) -> LoggedGas:
        sent, destroyed = map(math.fsum, volumes[point.key, day])
        return LoggedGas(sent_m3=sent, destroyed_m3=destroyed, is_methane=point.has_methane)

    return [
        LoggedDay(
            day=day,
            recorded=recorded[day] / timedelta(days=1),
            points={point.key: gas(point, day) for point in stretch.points},
        )
        for day in (stretch.span.start + timedelta(days=step) for step in range(stretch.span.days))
    ]


def _as_biogas(frame: pl.DataFrame) -> pl.DataFrame:
    # Methane in the exhaust says nothing without the methane that went in.
    return frame.drop("exhaust_methane_m3h", strict=False).with_columns(methane_percent=pl.lit(100.0))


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

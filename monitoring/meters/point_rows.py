"""All of a metering point's files as one frame for a window of days: merged first, and only then judged. No Django."""

from collections.abc import Callable
from datetime import date, datetime, timedelta
from typing import NamedTuple

import polars as pl

from cpas.design.calendar import Span
from monitoring.assembly.dossier import LogFile
from monitoring.files.headers import LOG_COLUMNS
from monitoring.logs.merging import between, merge, merge_readings, rows_where
from monitoring.logs.pieces import whole
from monitoring.logs.series import LACKS, Series, interval_of, series_of
from monitoring.meters.amounts import AMOUNT_METERS
from monitoring.meters.windows import Point, reach_of

# A file's `Log.readings`, or under the first edition its `Log.frame`, for at least the month that begins on the
# given day; None if it has none.
FrameOf = Callable[[LogFile, date], pl.DataFrame | None]

_EPOCH, _MS = datetime(1970, 1, 1), timedelta(milliseconds=1)


class PointRows(NamedTuple):
    """In `rows`, `source` is a position in the point's files."""

    rows: pl.DataFrame | None
    notes: list[str]


def epoch_ms(moment: datetime) -> int:
    return (moment - _EPOCH) // _MS


def rows_of(point: Point, bounds: tuple[datetime, datetime], frame_of: FrameOf) -> PointRows:
    """Where a row has no methane reading of its own, `has_methane` is false and its methane is given as 100%."""
    frames = []
    for place, file in enumerate(point.files):
        frame = None if file.is_merged else frame_of(file, bounds[0].date().replace(day=1))
        if frame is not None and (frame := between(frame, *bounds)).height:
            # The first edition took a month's methane from all of its files, or from none.
            frame = frame if point.has_methane else frame.drop("methane_percent", strict=False)
            frames.append(with_methane(frame).with_columns(file=place, instruments=256 + place))
    series = _merged_series(point, bounds, frame_of)
    if series and (frame := between(series.frame, *bounds)).height:
        instruments = pl.col("lacks") if "lacks" in frame.columns else pl.lit(0)
        frames.append(with_methane(frame).with_columns(file="source", instruments=instruments))
    frames = [frame.with_columns(pl.col("file", "instruments").cast(pl.UInt32)) for frame in frames]
    notes = [
        f"{point.files[remark.source].name}, {f'sheet “{remark.sheet}”, ' if remark.sheet else ''}"
        f"row {remark.row}: {remark.text}"
        for remark in (series.remarks if series else ())
    ]
    return PointRows(merge(frames).with_columns(source="file").drop("file") if frames else None, notes)


def own_readings(point: str, readings: pl.DataFrame) -> pl.DataFrame:
    """A meter of power, heat or wastewater goes by its own column alone."""
    if point not in AMOUNT_METERS:
        return readings
    return readings.drop(set(LOG_COLUMNS) - set(AMOUNT_METERS[point].readings), strict=False)


def as_flow(point: str, frame: pl.DataFrame) -> pl.DataFrame:
    """So that any amount is summed as gas is. Power that flows the wrong way through its meter earns nothing."""
    if not (meter := AMOUNT_METERS.get(point)):
        return frame
    return frame.with_columns(flow_m3h=pl.col(meter.rate).clip(lower_bound=0) * meter.per_hour)


def with_methane(frame: pl.DataFrame) -> pl.DataFrame:
    is_measured = pl.lit("methane_percent" in frame.columns)
    if "lacks" in frame.columns:
        is_measured &= (pl.col("lacks") & LACKS["methane_percent"]) == 0
    frame = frame.with_columns(has_methane=is_measured)
    if "methane_percent" not in frame.columns:
        # Methane in the exhaust says nothing without the methane that went in.
        return frame.drop("exhaust_methane_m3h", strict=False).with_columns(methane_percent=pl.lit(100.0))
    if frame["has_methane"].all():
        return frame
    exhaust = [
        pl.when("has_methane").then(name) for name in ("exhaust_methane_m3h",) if name in frame.columns
    ]
    return frame.with_columns(pl.when("has_methane").then("methane_percent").otherwise(100.0), *exhaust)


def _merged_series(point: Point, bounds: tuple[datetime, datetime], frame_of: FrameOf) -> Series | None:
    """With the readings just outside the window, which close its first and last steps and bear them out."""
    files = {place: file for place, file in enumerate(point.files) if file.is_merged}
    if not files:
        return None
    longest = max(file.interval_seconds for file in files.values())
    reach = reach_of(longest)
    loaded = {
        place: readings
        for place, file in files.items()
        if (readings := readings_between(file, bounds[0] - reach, bounds[1] + reach, frame_of)) is not None
    }
    if not loaded:
        return None
    merged = merge_readings([own_readings(point.key, readings) for readings in loaded.values()])
    places = pl.Series(list(loaded), dtype=pl.UInt32)
    del loaded
    merged = merged.with_columns(
        source=places[merged["source"]] if len(places) > 1 else pl.lit(places[0], pl.UInt32)
    )
    start, end = map(epoch_ms, bounds)
    inside = rows_where(merged, pl.col("end").is_between(start, end, closed="right"))
    # A few rows far apart do not make the logger slower than any of its files shows it to be.
    most = round(longest * 1000)
    interval = min(interval_of(inside) or interval_of(merged) or most, most)
    stated = merged["stated_ms"].max() if "stated_ms" in merged.columns else None
    reach_ms = reach_of(max(interval, stated if isinstance(stated, int) else 0) / 1000) // _MS
    near = rows_where(merged, pl.col("end").is_between(start - reach_ms, end + reach_ms))
    if near.is_empty():
        return None
    series = series_of(near, interval)
    series.hold_to_capacity(
        AMOUNT_METERS[point.key].rate if point.key in AMOUNT_METERS else "flow_m3h", point.capacity
    )
    series.frame = as_flow(point.key, series.frame)
    return series


def readings_between(
    file: LogFile, first: datetime, last: datetime, frame_of: FrameOf
) -> pl.DataFrame | None:
    # A stamp that wandered over midnight is kept with the month that it closes.
    months = Span((first - timedelta(hours=1)).date(), (last + timedelta(hours=1)).date()).months()
    found = [frame_of(file, month.start.replace(day=1)) for month in months]
    frames = {id(frame): frame for frame in found if frame is not None}
    is_within = pl.col("end").is_between(epoch_ms(first), epoch_ms(last))
    within = [rows_where(frame, is_within).to_dict() for frame in frames.values()]
    within = [part for part in within if len(part["end"])]
    del found, frames
    # Column by column, so that a long month is never held twice.
    names = list(within[0]) if within else []
    return pl.DataFrame([whole([part.pop(name) for part in within]) for name in names]) if within else None

"""From all of a meter's readings to rows that each cover a span of time at a rate.

Everything that looks at more than one reading happens here, after the sources are merged: the logger's interval, a
counter's steps, and what is far beyond the rest. So how the readings were split into files cannot change the rows.

Readings have `end` (milliseconds of local time), `sheet`, `row`, and the standard columns in standard units. A blank
is null, and a reading that its source does not give at all is NaN. `stated_ms` is an interval that was stated.
"""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

import polars as pl

from calculations.formatting import number
from calculations.tools import counters
from monitoring.files.headers import LOG_COLUMNS
from monitoring.logs.intervals import commonest_interval, covered, intervals_of, regular_interval
from monitoring.logs.screening import BEYOND_CAPACITY, beyond_capacity, far_beyond
from monitoring.logs.ways import WAYS, measured_by

HOUR_MS = 3_600_000
# The bit of each in the column `lacks`, which is set where a row's source has no such instrument.
LACKS = {name: 1 << place for place, name in enumerate(("methane_percent", "gas_temp_c", "pressure_kpa"))}
_SWITCHES = ("flame", "running")
_MOST_BREAKS_NAMED = 20
_NEVER_CHANCE = 100
_AT_ONCE = 20_000


class Remark(NamedTuple):
    source: int
    sheet: str
    row: int
    text: str


@dataclass
class Series:
    """`frame` is as `Log.frame` describes it."""

    frame: pl.DataFrame
    interval_ms: int = 0
    remarks: list[Remark] = field(default_factory=list)

    def remark(self, at: int, text: str) -> None:
        row = self.frame.row(at, named=True)
        self.remarks.append(Remark(row.get("source", 0), row["sheet"], row["row"], text))

    def unrecord(self, name: str, wrong: pl.Series, why: str) -> None:
        if not wrong.any():
            return
        first, column = wrong.arg_true()[0], LOG_COLUMNS[name]
        reading = f"{number(self.frame[name][first])} {column.unit}"
        self.remark(first, f"{name} of {reading} {why}. Rows unrecorded for that: {wrong.sum():,}.")
        self.frame = self.frame.with_columns(self.frame[name].set(wrong, None))

    def hold_to_capacity(self, name: str, capacity: float | None) -> None:
        if capacity and name in self.frame.columns:
            why = f"is over {BEYOND_CAPACITY} times the {number(capacity)} that the device can take"
            self.unrecord(name, beyond_capacity(self.frame, name, capacity), why)


def interval_of(readings: pl.DataFrame) -> int | None:
    """The logger's commonest. A row without a reading counts only if it keeps the beat."""
    has_reading = readings.select(_has_reading(readings)).to_series()
    if has_reading.all():
        return commonest_interval(readings["end"])
    own, every = commonest_interval(readings["end"].filter(has_reading)), regular_interval(readings["end"])
    return min(filter(None, (own, every)), default=None) or commonest_interval(readings["end"])


def series_of(readings: pl.DataFrame, interval_ms: int) -> Series:
    """Of sorted readings with distinct times. `interval_ms` holds where none was stated."""
    readings = _without_events(readings, interval_ms)
    readings = readings.with_columns(interval_ms=intervals_of(readings, interval_ms))
    lacking = [name for name in LOG_COLUMNS if name in readings.columns and readings[name].is_nan().any()]
    unfitted = {name: readings[name].is_nan().fill_null(False) for name in lacking}
    series = Series(readings.with_columns(pl.col(lacking).fill_nan(None)), interval_ms)
    counter = next((name for name in measured_by(readings.columns) if name.startswith("total")), None)
    series.frame = covered(series.frame, interval_ms, pl.col(counter).is_not_null() if counter else False)
    for rate, (amount, total) in WAYS.items():
        _as_rate(series, rate, amount, total)
    frame = series.frame
    for name in (name for name in LOG_COLUMNS if name in frame.columns and name not in WAYS):
        _screen(series, name)
    # A column with nothing in it is a sensor that is not fitted, and does not spoil every row.
    own = ("flow_m3h", "methane_percent") if "flow_m3h" in frame.columns else ("power_kw",)
    blanks = [
        series.frame[name].is_null() & ~unfitted[name] if name in unfitted else pl.col(name).is_null()
        for name in LOG_COLUMNS
        if name in frame.columns and name not in own and frame[name].null_count() < frame.height
        if name != "power_kw" or "flow_m3h" not in frame.columns or not unfitted.keys() & WAYS[name]
    ]
    lacks = [unfitted[name].cast(pl.UInt8) * bit for name, bit in LACKS.items() if name in unfitted]
    series.frame = series.frame.with_columns(
        pl.col("start", "end").cast(pl.Datetime("ms")),
        *([pl.sum_horizontal(lacks).alias("lacks")] if lacks else []),
        interval_s=pl.col("interval_ms") / 1000,
        spoilt=pl.any_horizontal(False, *blanks),
    ).drop("interval_ms", "stated_ms", "own_ms", "are_amounts", strict=False)
    return series


def looks_counted(values: pl.Series, name: str) -> bool:
    """Whether what is said to be a rate, or each row's amount, is more like a counter's readings."""
    values = values.drop_nulls().drop_nans()
    steps = values.diff()
    rises = int((steps > 0).sum())
    if rises < 3 or int((steps < 0).sum()) * 10 > rises:
        return False
    is_large = values[1] > 1000
    if name not in WAYS:
        return rises >= (4 if is_large else 5)
    # A flow can climb for a while, but not so long, so far or so high.
    return bool(is_large or rises >= _NEVER_CHANCE or (rises >= 12 and values[-1] > 5 * values[0]))


def _has_reading(readings: pl.DataFrame) -> pl.Expr:
    measured = [pl.col(name).is_not_nan().fill_null(False) for name in measured_by(readings.columns)]
    # A row that only says that the flame went out is still evidence.
    went_out = [(pl.col(name) == 0).fill_null(False) for name in _SWITCHES if name in readings.columns]
    return pl.any_horizontal(*measured, *went_out)


def _without_events(readings: pl.DataFrame, interval_ms: int) -> pl.DataFrame:
    """A row off the beat with no reading notes a download or an alarm, and must not cut the next row short."""
    has_reading = _has_reading(readings)
    if readings.select(has_reading.all()).item():
        return readings
    end, read_at = pl.col("end"), pl.when(has_reading).then("end")
    interval = pl.col("stated_ms").fill_null(interval_ms) if "stated_ms" in readings.columns else interval_ms
    since = end - read_at.forward_fill()
    is_event = (read_at.backward_fill() - end < 0.9 * interval) | (since < 0.9 * interval)
    return readings.filter(has_reading | ~is_event.fill_null(False))


def _as_rate(series: Series, rate: str, amount: str, total: str) -> None:
    span = pl.col("end") - pl.col("start")
    for name in (rate, amount):
        if name in series.frame.columns:
            _refuse_counted(series, name)
    if amount in series.frame.columns:
        if "own_ms" in series.frame.columns:
            span = pl.max_horizontal(span, "own_ms")
        _add_rates(series, rate, (pl.col(amount) / (span / HOUR_MS)).round_sig_figs(14), amount)
    if rate in series.frame.columns:
        _screen(series, rate)
    if total in series.frame.columns:
        rates = _counted_rates(series, total)
        if total in measured_by(series.frame.columns):
            series.frame = series.frame.with_columns(counted=pl.col(total).is_not_null())
        _add_rates(series, rate, pl.lit(rates).round_sig_figs(14), total)


def _add_rates(series: Series, rate: str, rates: pl.Expr, source: str) -> None:
    rates = pl.coalesce(rate, rates) if rate in series.frame.columns else rates
    series.frame = series.frame.with_columns(rates.alias(rate)).drop(source)


def _refuse_counted(series: Series, name: str) -> None:
    """Batches too short to raise the question one by one."""
    frame = series.frame
    if "source" not in frame.columns or name not in measured_by(frame.columns):
        return
    values = frame[name].set(frame["are_amounts"].fill_null(False), None)
    if looks_counted(values, name) and (values.drop_nulls().diff() > 0).sum() >= 12:
        series.unrecord(
            name, values.is_not_null(), "and those after it only rise, as a counter's readings do"
        )


def _screen(series: Series, name: str) -> None:
    if (far := far_beyond(series.frame, name)) is not None:
        series.unrecord(name, far, "is an error code, or far beyond the other readings")


def _counted_rates(series: Series, name: str) -> pl.Series:
    read, positions = pl.DataFrame([series.frame[own] for own in ("start", "end", name)]), None
    if read[name].null_count():
        read, positions = read.drop_nulls(name), read[name].is_not_null().arg_true()
    found = counters.breaks(_plain(read["end"]), array("d", _plain(read[name])))
    steps = read[name].diff().scatter(list(found), [step.amount for step in found.values()])
    # What passed during a gap is known, but not whether it was burnt.
    is_joined = pl.concat([pl.Series([False]), read["start"][1:] == read["end"][:-1]]).head(read.height)
    named = [(at, step.event) for at, step in found.items() if is_joined[at]]
    for at, event in named[:_MOST_BREAKS_NAMED]:
        outcome = "" if event == "rolled over" else "; the row is unrecorded"
        series.remark(
            at if positions is None else positions[at],
            f"the meter reading {counters.EVENTS[event]}{outcome}.",
        )
    rates = steps / ((read["end"] - read["start"]) / HOUR_MS)
    del steps
    rates = rates.scatter((~is_joined).arg_true(), None)
    if positions is None:
        return rates
    return pl.repeat(None, series.frame.height, dtype=pl.Float64, eager=True).scatter(positions, rates)


def _plain(values: pl.Series) -> Iterator[float]:
    """A few at a time, so that a long log never becomes millions of Python numbers at once."""
    starts = range(0, len(values), _AT_ONCE)
    return chain.from_iterable(values.slice(start, _AT_ONCE).to_list() for start in starts)

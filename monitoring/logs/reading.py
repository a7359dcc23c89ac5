"""A meter log, from any file that Kraal reads, as one frame in the standard columns."""

from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from calculations.refusal import Refusal
from monitoring.files.binding import Binding, bind, usable
from monitoring.files.dates import settle_order
from monitoring.files.grid import Grid, shown, tidy
from monitoring.files.headers import GAS_COLUMNS, LOG_COLUMNS
from monitoring.files.layout import find_tables, is_summary
from monitoring.files.mapping import DateOrder, Mapping, Question
from monitoring.files.opening import read_grid
from monitoring.logs.cells import NumberReader, by_distinct, text_columns
from monitoring.logs.intervals import commonest_interval, covered
from monitoring.logs.stamps import DAY_MS, NO_CLOCK, Stamps
from monitoring.logs.totalisers import hourly_rates

_LONGEST_INTERVAL = 31 * DAY_MS
_AS_RATES = {
    "volume_m3": "flow_m3h",
    "total_m3": "flow_m3h",
    "energy_kwh": "power_kw",
    "total_kwh": "power_kw",
}


@dataclass(frozen=True)
class Log:
    """`frame` is sorted, and its rows never overlap. Each covers `start` to `end` (local time), and has:

    `sheet` and `row`, where it stands in the file; `interval_s`, the logger's interval; `flow_m3h` and the
    other readings that the file gives, as logged but in standard units, null where unrecorded; and `spoilt`,
    where a reading other than flow or methane is missing.
    """

    frame: pl.DataFrame
    interval_seconds: float
    warnings: list[str]
    # The mapping given, with the date order that the file proved. Store this one beside the file.
    mapping: Mapping
    # What the units say of the meter, for comparing with its description.
    normalised_c: float | None
    gauge: bool

    def standard_rows(self, count: int | None = None) -> list[dict[str, Any]]:
        frame = self.frame if count is None else self.frame.head(count)
        readings = [name for name in LOG_COLUMNS if name in frame.columns]
        return frame.select(
            pl.col("end").dt.to_string("%Y-%m-%d %H:%M:%S").alias("time"), *readings
        ).to_dicts()


def read_log(data: bytes, file_name: str, mapping: Mapping | None = None) -> Log:
    """Raises a Question where the file is ambiguous, and a Refusal where it cannot be used."""
    mapping = mapping or Mapping()
    return log_in(read_grid(data, file_name, mapping.encoding), mapping)


def log_in(grid: Grid, mapping: Mapping) -> Log:
    tables, warnings = find_tables(grid, mapping)
    bindings = usable([bind(table, mapping, "log") for table in tables], grid.file_name, warnings)
    bindings = [_with_one_gas_column(binding, warnings) for binding in bindings]
    meters = {_meter_of(binding) for binding in bindings}
    if len(meters) > 1:
        raise Refusal(f"{grid.file_name}: its sheets give gas in different ways. Read them one at a time.")
    frame, order = _rows(bindings, mapping, warnings)
    if frame.is_empty():
        raise Refusal(f"{grid.file_name}: has a header but no rows with a time and a reading.", *warnings)
    frame = _once_each(frame, grid, warnings)
    interval = _interval(frame, grid.file_name, mapping)
    frame = _as_rates(covered(frame, interval, "total_m3" in frame.columns), grid, warnings)
    # A column with nothing in it is a sensor that is not fitted, and does not spoil every row.
    others = [n for n in LOG_COLUMNS if n in frame.columns and frame[n].null_count() < frame.height]
    blanks = [pl.col(name).is_null() for name in others if name not in ("flow_m3h", "methane_percent")]
    frame = frame.with_columns(
        pl.col("start", "end").cast(pl.Datetime("ms")),
        interval_s=pl.lit(interval / 1000),
        spoilt=pl.any_horizontal(False, *blanks),
    )
    _, normalised_c, gauge = meters.pop()
    return Log(frame, interval / 1000, warnings, replace(mapping, dates=order), normalised_c, gauge)


def _with_one_gas_column(binding: Binding, warnings: list[str]) -> Binding:
    place = binding.table.sheet.place(binding.table.header_row)
    by_name = {quantity.column.name: quantity for quantity in binding.quantities}
    if not set(by_name) & set(GAS_COLUMNS):
        unknown = (
            f" Headers not used: {', '.join(map(shown, binding.unknown[:30]))}." if binding.unknown else ""
        )
        raise Refusal(f"{place}: no column gives the gas ({', '.join(GAS_COLUMNS)}).{unknown}")
    for ways in (GAS_COLUMNS, ("power_kw", "energy_kwh", "total_kwh")):
        given = [name for name in ways if name in by_name]
        for name in given[1:]:
            warnings.append(
                f"{place}: {shown(by_name.pop(name).header)} was left out in favour of {given[0]}."
            )
    return replace(binding, quantities=list(by_name.values()))


def _meter_of(binding: Binding) -> tuple[str, float | None, bool]:
    gas = next(quantity for quantity in binding.quantities if quantity.column.name in GAS_COLUMNS)
    return gas.column.name, gas.unit.normalised_c, any(q.unit.gauge for q in binding.quantities)


def _rows(
    bindings: list[Binding], mapping: Mapping, warnings: list[str]
) -> tuple[pl.DataFrame, DateOrder | None]:
    texts = [text_columns(b.table, [*b.times.values(), *(q.index for q in b.quantities)]) for b in bindings]
    stamps = [Stamps(b, own, mapping.utc_offset_minutes) for b, own in zip(bindings, texts, strict=True)]
    places = {text: (s.binding.table.sheet, row) for s in stamps for text, row in s.date_places().items()}
    order = mapping.dates or settle_order(places, lambda text: places[text][0].place(places[text][1]))
    frames = []
    for binding, own, stamp in zip(bindings, texts, stamps, strict=True):
        own = _timed_rows(
            binding, own.with_columns(end=stamp.ends(order or "dmy"), stamp=stamp.text), warnings
        )
        numbers = NumberReader(binding.table, own, binding.quantities, mapping)
        readings = [numbers.read(quantity, warnings) for quantity in binding.quantities]
        sheet = pl.lit(binding.table.sheet.name, pl.Categorical)
        frames.append(own.select("row", "end", *readings, sheet=sheet))
    return pl.concat(frames, how="diagonal"), order


def _timed_rows(binding: Binding, texts: pl.DataFrame, warnings: list[str]) -> pl.DataFrame:
    sheet = binding.table.sheet
    if not sheet.name and texts["beyond"].null_count() < texts.height:
        slipped = texts.filter(
            pl.col("beyond").str.contains("^[ 0-9.,+-]*[0-9] *$"), pl.col("end").is_not_null()
        )
        if slipped.height:
            raise Refusal(
                f"{sheet.place(slipped['row'][0])}: has more cells than the header. "
                f"Look for a {sheet.separator!r} inside a number."
            )
    if not texts["end"].null_count():
        return texts
    numbers = [pl.col(str(q.index)).str.contains(r"^\W*[0-9]") for q in binding.quantities]
    untimed = texts.filter(pl.col("end").is_null(), pl.any_horizontal(numbers))
    totals = by_distinct(untimed["stamp"], is_summary, pl.Boolean).fill_null(False)
    if totals.any():
        warnings.append(f"{sheet.place(untimed.filter(totals)['row'][0])}: a total or average was left out.")
    untimed = untimed.filter(~totals)
    problems = [
        f"{sheet.place(row)}: "
        + (
            f"{shown(text.replace(NO_CLOCK, ''))} is not a date and time."
            if tidy(text or "")
            else "has no time."
        )
        for row, text in untimed.select("row", "stamp").head(10).iter_rows()
    ]
    # A logger garbles a line now and then. More than that means that the times are not understood.
    if untimed.height > max(texts.height // 100, 1):
        raise Refusal(
            *problems, f"{sheet.place()}: {untimed.height:,} rows have no time like 2025-01-31 14:05."
        )
    if problems:
        warnings.append(f"{problems[0]} Rows left out for that reason: {untimed.height:,}.")
    return texts.filter(pl.col("end").is_not_null())


def _once_each(frame: pl.DataFrame, grid: Grid, warnings: list[str]) -> pl.DataFrame:
    if (frame["end"].diff() > 0).all():
        return frame
    readings = [name for name in frame.columns if name in LOG_COLUMNS]
    frame = frame.sort("end", maintain_order=True)
    repeats = frame.filter(pl.col("end") == pl.col("end").shift())
    if repeats.is_empty():
        return frame
    # A copy with blanks agrees with a full one. Two different readings leave no way to choose.
    differ = pl.any_horizontal(pl.col(name).min() != pl.col(name).max() for name in readings).fill_null(False)
    frame = frame.group_by("end", maintain_order=True).agg(
        pl.col("sheet", "row").first(), pl.col(readings).max(), differ=differ
    )
    place = grid.sheet(repeats["sheet"][0]).place(repeats["row"][0])
    warnings.append(
        f"{place}: repeats an earlier time. Duplicate rows, not counted again: {repeats.height:,}."
    )
    if (clashes := frame.filter("differ")).height:
        place = grid.sheet(clashes["sheet"][0]).place(clashes["row"][0])
        warnings.append(
            f"{place}: its time has different readings. Times unrecorded for that: {clashes.height:,}."
        )
    return frame.with_columns(pl.when(~pl.col("differ")).then(pl.col(name)) for name in readings).drop(
        "differ"
    )


def _interval(frame: pl.DataFrame, file_name: str, mapping: Mapping) -> int:
    given = mapping.interval_seconds
    interval = commonest_interval(frame["end"]) if given is None else given * 1000
    if interval is None:
        raise Question(
            f"{file_name}: has only one time. How many seconds does a row cover?",
            "interval_seconds",
            {"60": "A minute", "3600": "An hour", "86400": "A day"},
        )
    if not 1 <= interval <= _LONGEST_INTERVAL:
        raise Refusal(f"{file_name}: an interval of {interval / 1000:,g} s is not from 1 ms to 31 days.")
    return round(interval)


def _as_rates(frame: pl.DataFrame, grid: Grid, warnings: list[str]) -> pl.DataFrame:
    for name, rate in _AS_RATES.items():
        if name not in frame.columns:
            continue
        if not name.startswith("total"):
            hours = (pl.col("end") - pl.col("start")) / 3_600_000
            frame = frame.with_columns((pl.col(name) / hours).round_sig_figs(14).alias(rate)).drop(name)
            continue
        rates, events = hourly_rates(frame, name)
        for sheet, row, event in events.head(20).iter_rows():
            outcome = (
                "its step is counted"
                if event == "rolled over"
                else "a reset, a new meter or a misreading; the row is unrecorded"
            )
            warnings.append(f"{grid.sheet(sheet).place(row)}: the meter reading {event}: {outcome}.")
        frame = frame.with_columns(rates.round_sig_figs(14).alias(rate)).drop(name)
    return frame

"""A meter log, from any file that Kraal reads, as one frame in the standard columns."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, NamedTuple

import polars as pl

from calculations.formatting import number
from calculations.refusal import Refusal
from monitoring.files.binding import Binding, Quantity, bind, usable
from monitoring.files.dates import settle_order
from monitoring.files.grid import Grid, shown, tidy
from monitoring.files.headers import GAS_COLUMNS, LOG_COLUMNS, TIME_PARTS, standard
from monitoring.files.layout import find_tables, is_summary
from monitoring.files.mapping import DateOrder, Mapping, Question
from monitoring.files.opening import read_grid
from monitoring.logs.cells import NumberReader, by_distinct
from monitoring.logs.intervals import commonest_interval
from monitoring.logs.merging import stacked
from monitoring.logs.ordering import in_order
from monitoring.logs.pieces import Pieces, is_short, pieces_of
from monitoring.logs.series import Remark, interval_of, looks_counted, series_of
from monitoring.logs.stamps import DAY_MS, NO_CLOCK, Stamps, zone_columns
from monitoring.logs.totalisers import settled_alone
from monitoring.logs.ways import WAYS, measured_by
from monitoring.logs.zones import without_zone

_LONGEST_INTERVAL = 31 * DAY_MS
_COUNTERS = {name: total for rate, (amount, total) in WAYS.items() for name in (rate, amount)}
_RATES = {amount: rate for rate, (amount, _) in WAYS.items()}
# A cell where the time should be that begins with a word, and holds no clock time.
_NOTE = r"^\W*[A-Za-z][^:]*(:\D.*|:)?$"


@dataclass(frozen=True)
class Log:
    """`frame` is this file alone. It is sorted, and its rows never overlap. Each covers `start` to `end`, and has:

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
    # What the file said, before anything was differenced or judged. `series` describes it.
    readings: pl.DataFrame = field(default_factory=pl.DataFrame)

    def standard_rows(self, count: int | None = None, start: int = 0) -> list[dict[str, Any]]:
        frame = self.frame.slice(start, count)
        readings = [name for name in LOG_COLUMNS if name in frame.columns]
        return frame.select(
            pl.col("end").dt.to_string("%Y-%m-%d %H:%M:%S").alias("time"), *readings
        ).to_dicts()


class FileReadings(NamedTuple):
    frame: pl.DataFrame
    bindings: list[Binding]
    order: DateOrder | None
    warnings: list[str]


def read_log(data: bytes, file_name: str, mapping: Mapping | None = None) -> Log:
    """Raises a Question where the file is ambiguous, and a Refusal where it cannot be used."""
    mapping = mapping or Mapping()
    return log_in(read_grid(data, file_name, mapping.encoding), mapping, spends_grid=True)


def log_in(grid: Grid, mapping: Mapping, spends_grid: bool = False) -> Log:
    """With `spends_grid`, a long log's text makes room for its numbers, and the grid `is_spent`."""
    readings, bindings, order, warnings = readings_in(grid, mapping, spends_grid)
    interval = _interval(readings, grid.file_name, mapping)
    if mapping.is_first_edition:
        frame = settled_alone(readings, interval, grid, warnings)
    else:
        _ask_if_counted(readings, bindings)
        series = series_of(readings, interval)
        frame = series.frame
        warnings += [placed(grid, remark) for remark in series.remarks]
    _, normalised_c, gauge = _meter_of(bindings[0])
    return Log(frame, interval / 1000, warnings, replace(mapping, dates=order), normalised_c, gauge, readings)


def readings_in(grid: Grid, mapping: Mapping, spends_grid: bool = False) -> FileReadings:
    """Each time once and in order, with what the file says of it."""
    tables, warnings = find_tables(grid, mapping)
    bindings = [bind(table, mapping, "log") for table in tables]
    if not mapping.is_first_edition:
        bindings = [_with_zoned_times(binding) for binding in bindings]
    bindings = usable(bindings, grid.file_name, warnings)
    bindings = [_with_one_way_each(binding, mapping, warnings) for binding in bindings]
    cells = _cells(bindings, mapping)
    if spends_grid and not cells[0].is_in_memory:
        first_rows = {id(binding.table.sheet): binding.table.first_row for binding in bindings}
        for sheet in (*(table.sheet for table in tables), *grid.sheets):
            sheet.forget_below(first_rows.get(id(sheet), 1))
    columns, order = _columns(bindings, cells, mapping, warnings)
    del cells
    if len({_meter_of(binding)[0 if mapping.is_first_edition else 1 :] for binding in bindings}) > 1:
        raise Refusal(
            f"{grid.file_name}: its sheets or headers give gas in different ways. Read them one at a time."
        )
    if columns["end"].is_empty():
        raise Refusal(f"{grid.file_name}: has a header but no rows with a time and a reading.", *warnings)
    frame = in_order(columns, grid, warnings)
    if mapping.interval_seconds is not None and not mapping.is_first_edition:
        frame = frame.with_columns(stated_ms=pl.lit(_interval(frame, grid.file_name, mapping), pl.Int64))
    if any(quantity.amounts for binding in bindings for quantity in binding.quantities):
        frame = frame.with_columns(are_amounts=True)
    return FileReadings(frame, bindings, order, warnings)


def placed(grid: Grid, remark: Remark) -> str:
    return f"{grid.sheet(remark.sheet).place(remark.row)}: {remark.text}"


def _with_zoned_times(binding: Binding) -> Binding:
    """A standard header of the time stays one when it names its zone."""
    for index, header in enumerate(binding.table.headers):
        bare = without_zone(header.text)
        name = standard(bare) if bare != header.text else None
        if name in TIME_PARTS and name not in binding.times and index not in binding.times.values():
            binding.times[name], binding.dated = index, True
            binding.unknown = [text for text in binding.unknown if text != header.text]
    return binding


def _with_one_way_each(binding: Binding, mapping: Mapping, warnings: list[str]) -> Binding:
    place = binding.table.sheet.place(binding.table.header_row)
    quantities = (
        binding.quantities if mapping.is_first_edition else [_by_unit(q, place) for q in binding.quantities]
    )
    by_name = {quantity.column.name: quantity for quantity in quantities}
    if not measured_by(list(by_name)):
        used = {*binding.times.values(), *(quantity.index for quantity in quantities)}
        raise no_gas(
            place, [header.text for at, header in enumerate(binding.table.headers) if at not in used]
        )
    for rate, others in WAYS.items():
        given = [name for name in (rate, *others) if name in by_name]
        for name in given[1:]:
            warnings.append(
                f"{place}: {shown(by_name.pop(name).header)} was left out in favour of {given[0]}."
            )
    return replace(binding, quantities=list(by_name.values()))


def no_gas(place: str, unknown: list[str]) -> Refusal:
    unused = f" Headers not used: {', '.join(map(shown, unknown[:30]))}." if unknown else ""
    return Refusal(f"{place}: no column gives the gas ({', '.join(GAS_COLUMNS)}).{unused}")


def _by_unit(quantity: Quantity, place: str) -> Quantity:
    """A figure in m³/h is a rate, whichever column it was taken for."""
    name, is_rate = quantity.column.name, quantity.unit.measures in ("flow", "power")
    if is_rate and name in _RATES:
        return replace(quantity, column=LOG_COLUMNS[_RATES[name]])
    if is_rate and name not in WAYS and name in _COUNTERS.values() and quantity.unit.factor != 1:
        raise Refusal(
            f"{place}: {shown(quantity.header)} is taken as a meter's reading, but {quantity.unit.name} is a rate. "
            "Give the unit that the meter counts in."
        )
    return quantity


def _meter_of(binding: Binding) -> tuple[str, float | None, bool]:
    by_name = {quantity.column.name: quantity for quantity in binding.quantities}
    measured = by_name[measured_by(list(by_name))[0]]
    return measured.column.name, measured.unit.normalised_c, any(q.unit.gauge for q in binding.quantities)


def _ask_if_counted(readings: pl.DataFrame, bindings: list[Binding]) -> None:
    # A joined log has the same columns under each of its headers.
    is_counted = cache(lambda name: looks_counted(readings[name], name))
    for binding, quantity in ((each, own) for each in bindings for own in each.quantities):
        name = quantity.column.name
        if name not in _COUNTERS or quantity.amounts or not is_counted(name):
            continue
        values = readings[name].drop_nulls().drop_nans()
        raise Question(
            f"{binding.table.sheet.place(None, quantity.index, quantity.header)}: its values only rise, from "
            f"{number(values[0])} to {number(values[-1])}. Are they the readings of a counter?",
            "column",
            {
                _COUNTERS[name]: "Yes: they are the meter's readings, and what passed is their difference",
                name: f"No: each is {'a rate' if name in WAYS else 'what passed since the row before'}",
            },
            quantity.header,
            name,
        )


def _cells(bindings: list[Binding], mapping: Mapping) -> list[Pieces]:
    readings = [[quantity.index for quantity in binding.quantities] for binding in bindings]
    chosen = [
        (binding.table, [*binding.times.values(), *zone_columns(binding), *own])
        for binding, own in zip(bindings, readings, strict=True)
    ]
    in_memory = is_short(chosen)
    return [
        pieces_of(table, indexes, in_memory, own if mapping.decimal != "," and _are_distinct(indexes) else ())
        for (table, indexes), own in zip(chosen, readings, strict=True)
    ]


def _are_distinct(indexes: list[int]) -> bool:
    return len(set(indexes)) == len(indexes)


def _columns(
    bindings: list[Binding], cells: list[Pieces], mapping: Mapping, warnings: list[str]
) -> tuple[dict[str, pl.Series], DateOrder | None]:
    """Each binding's quantities take on what the units in their cells say of the meter."""
    stamps = [
        Stamps(binding, own, mapping.utc_offset_minutes, mapping.is_first_edition)
        for binding, own in zip(bindings, cells, strict=True)
    ]
    places = {text: (s.binding.table.sheet, row) for s in stamps for text, row in s.date_places().items()}
    order = mapping.dates or settle_order(places, lambda text: places[text][0].place(places[text][1]))
    frames = [_readings(stamp, order or "dmy", mapping, warnings) for stamp in stamps]
    columns = (pl.concat(frames, how="diagonal") if mapping.is_first_edition else stacked(frames)).to_dict()
    del frames
    # One at a time, or Polars would later copy them all at once.
    for name in columns:
        columns[name] = columns[name].rechunk()
    return columns, order


def _readings(stamps: Stamps, order: DateOrder, mapping: Mapping, warnings: list[str]) -> pl.DataFrame:
    binding, cells, ends = stamps.binding, stamps.cells, stamps.ends(order)
    _refuse_slipped_cells(stamps, ends)
    if ends.null_count():
        _account_for_untimed_rows(stamps, ends, warnings)
        cells.keep(ends.is_not_null())
        ends = ends.drop_nulls()
    numbers = NumberReader(binding.table, cells, binding.quantities, mapping)
    binding.quantities = [numbers.with_unit_of_cells(quantity) for quantity in binding.quantities]
    columns = [cells.rows, ends.alias("end")]
    for quantity in binding.quantities:
        columns.append(numbers.read(quantity, warnings))
        numbers.forget(quantity)
    return pl.DataFrame(columns).with_columns(sheet=pl.lit(binding.table.sheet.name, pl.Categorical))


def _refuse_slipped_cells(stamps: Stamps, ends: pl.Series) -> None:
    sheet = stamps.binding.table.sheet
    for start, texts in () if sheet.name else stamps.cells.column("beyond"):
        if texts.null_count() == len(texts):
            continue
        slipped = texts.str.contains("^[ 0-9.,+-]*[0-9] *$") & ends.slice(start, len(texts)).is_not_null()
        if slipped.any():
            raise Refusal(
                f"{sheet.place(stamps.rows[start + slipped.arg_true()[0]])}: has more cells than the header. "
                f"Look for a {sheet.separator!r} inside a number."
            )


def _untimed_rows(stamps: Stamps, ends: pl.Series) -> tuple[pl.DataFrame, Counter[str]]:
    """The first of each kind, with `row`, `stamp` and `kind`; and how many there are of each."""
    names = [str(quantity.index) for quantity in stamps.binding.quantities]
    has_number = pl.any_horizontal(pl.col(names).cast(pl.String).str.contains(r"^\W*[0-9]"))
    firsts, start = [], 0
    counts: Counter[str] = Counter()
    for piece in stamps.cells.of(*stamps.columns, *names):
        untimed = piece.filter(ends.slice(start, piece.height).is_null()).filter(has_number)
        start += piece.height
        text = stamps.text_in(untimed)
        total = pl.when(by_distinct(text, is_summary, pl.Boolean)).then(pl.lit("total"))
        kind = total.when(text.str.contains(_NOTE)).then(pl.lit("note"))
        untimed = untimed.select("row", stamp=text, kind=kind.otherwise(pl.lit("unread")))
        counts.update(dict(untimed["kind"].value_counts().iter_rows()))
        firsts.append(untimed.filter(pl.int_range(pl.len()).over("kind") < 10))
    return pl.concat(firsts), counts


def _account_for_untimed_rows(stamps: Stamps, ends: pl.Series, warnings: list[str]) -> None:
    sheet, (untimed, counts) = stamps.binding.table.sheet, _untimed_rows(stamps, ends)
    if counts.pop("total", 0):
        place = sheet.place(untimed.filter(kind="total")["row"][0])
        warnings.append(f"{place}: a total or average was left out.")
    if 0 < counts["note"] < len(ends) - ends.null_count():
        place = sheet.place(untimed.filter(kind="note")["row"][0])
        warnings.append(f"{place}: is a note, not a reading. Notes left out: {counts.pop('note'):,}.")
    untimed, count = untimed.filter(pl.col("kind").is_in(["unread", *counts])), counts.total()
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
    if count > max(len(ends) // 100, 1):
        raise Refusal(*problems, f"{sheet.place()}: {count:,} rows have no time like 2025-01-31 14:05.")
    if problems:
        warnings.append(f"{problems[0]} Rows left out for that reason: {count:,}.")


def _interval(frame: pl.DataFrame, file_name: str, mapping: Mapping) -> int:
    if mapping.interval_seconds is not None:
        interval: float | None = mapping.interval_seconds * 1000
    else:
        interval = commonest_interval(frame["end"]) if mapping.is_first_edition else interval_of(frame)
    if interval is None:
        raise Question(
            f"{file_name}: has only one time. How many seconds does a row cover?",
            "interval_seconds",
            {"60": "A minute", "3600": "An hour", "86400": "A day"},
        )
    if not 1 <= interval <= _LONGEST_INTERVAL:
        raise Refusal(f"{file_name}: an interval of {interval / 1000:,g} s is not from 1 ms to 31 days.")
    return round(interval)

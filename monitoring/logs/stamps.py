"""A log's time columns, as milliseconds of local time since 1970."""

from datetime import date

import polars as pl

from calculations.refusal import Refusal
from monitoring.files import dates
from monitoring.files.binding import Binding
from monitoring.files.grid import TRUE_NUMBER, tidy
from monitoring.files.mapping import DateOrder
from monitoring.logs.cells import by_distinct

DAY_MS = 86_400_000
# Stands in where a clock column is blank or unreadable, so that the row is not taken for midnight.
NO_CLOCK = " 99:99"
_EPOCH = date(1970, 1, 1)
_ISO_FORMATS = {16: "%Y-%m-%d{}%H:%M", 19: "%Y-%m-%d{}%H:%M:%S"}
_EARLIEST, _LATEST = ((date(y, 1, 1) - _EPOCH).days * DAY_MS for y in (dates.FIRST_YEAR, dates.LAST_YEAR + 1))


class Stamps:
    """Splits each stamp into a date and a clock time, of which a log has few distinct spellings."""

    def __init__(self, binding: Binding, texts: pl.DataFrame, utc_offset_minutes: int) -> None:
        self.binding, self.rows = binding, texts["row"]
        self.text = texts.select(_joined(binding)).to_series()
        self.known = self._unmistakable(utc_offset_minutes)
        self.utc_offset_minutes = utc_offset_minutes
        self.rest = (self.known.is_null() & self.text.is_not_null()).arg_true()
        rest = self.text[self.rest].alias("text").to_frame()
        self.dates, self.clocks = rest.select(
            date=pl.col("text").str.replace(dates.CLOCK_START + ".*", ""),
            clock=pl.col("text").str.extract(f"({dates.CLOCK_START}.*)"),
        ).get_columns()

    def date_places(self) -> dict[str, int]:
        """Each spelling of a date, and the first row that has it."""
        frame = pl.DataFrame({"date": self.dates, "row": self.rows[self.rest]})
        firsts = frame.unique("date", keep="first", maintain_order=True)
        if firsts.height > 40_000:
            raise Refusal(f"{self.binding.table.sheet.place()}: the time column does not hold dates.")
        return {tidy(text): row for text, row in firsts.iter_rows()}

    def ends(self, order: DateOrder) -> pl.Series:
        """The moment up to which each row reaches. Null where it cannot be read."""
        days = by_distinct(self.dates, lambda text: _midnight(text, order), pl.Int64)
        clocks = by_distinct(self.clocks, lambda t: dates.parse_clock(t, self.utc_offset_minutes), pl.Int64)
        # Spreadsheets drop the time from midnight, and only from midnight.
        ends = self.known.clone().scatter(self.rest, days + clocks.set(self.clocks.is_null(), 0))
        ends = ends.set(~ends.is_between(_EARLIEST, _LATEST).fill_null(True), None)
        timed = clocks.is_not_null().any() or self._has_clock or (ends % DAY_MS != 0).any()
        # A row with only a date stands for that whole day.
        return ends if timed else ends + DAY_MS

    def _unmistakable(self, utc_offset_minutes: int) -> pl.Series:
        """ISO timestamps, spreadsheet serial numbers and Unix time, all read in bulk."""
        middle = (self.text[len(self.text) // 2] if len(self.text) else None) or ""
        self._has_clock = False
        if len(middle) in _ISO_FORMATS and middle[4] == "-" and middle[10] in " T":
            iso = self.text.set((self.text.str.len_bytes() != len(middle)).fill_null(False), None)
            pattern = _ISO_FORMATS[len(middle)].format(middle[10])
            known = iso.str.to_datetime(pattern, time_unit="ms", strict=False, cache=False).cast(pl.Int64)
            self._has_clock = known.is_not_null().any()
            return known
        number = (
            pl.first().str.strip_chars().str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
        )
        serial = ((number + (dates.SERIAL_EPOCH - _EPOCH).days) * 86_400).round() * 1000
        unix = number * 1000 + utc_offset_minutes * 60_000
        stamp = pl.when(number.is_between(3e4, 7e4)).then(serial).when(number.is_between(1e9, 4e9)).then(unix)
        return self.text.to_frame().select(stamp.cast(pl.Int64)).to_series()


def _midnight(text: str, order: DateOrder) -> int | None:
    when = dates.parse_date(text, order)
    return (date(*when) - _EPOCH).days * DAY_MS if when and when.day else None


def _joined(binding: Binding) -> pl.Expr:
    part = {name: pl.col(str(index)).str.strip_chars() for name, index in binding.times.items()}
    if set(part) in ({"time"}, {"date"}):
        return pl.col(str(next(iter(binding.times.values()))))
    whole = {name: text.str.strip_suffix(".0") for name, text in part.items()}
    day = part.get("date")
    if day is None and {"year", "month", "day"} <= set(part):
        year = pl.when(whole["year"].str.len_bytes() == 2).then("20" + whole["year"]).otherwise(whole["year"])
        day = pl.coalesce(year + "-" + whole["month"] + "-" + whole["day"], year)
    clock = part.get("time")
    if clock is None and "hour" in part:
        minute = whole["minute"].str.zfill(2) if "minute" in part else pl.lit("00")
        clock = (
            pl.when(whole["hour"].str.contains(":"))
            .then(part["hour"])
            .otherwise(whole["hour"] + ":" + minute)
        )
    if day is None and clock is not None and "time" in part:
        return clock
    day = day if day is not None else part.get("day")
    if day is None:
        place = binding.table.sheet.place(binding.table.header_row)
        raise Refusal(f"{place}: a meter log needs a time or date column, or year, month and day columns.")
    if clock is None:
        return day
    seconds = (clock.str.replace_all(TRUE_NUMBER, "").cast(pl.Float64, strict=False) * 86_400).round()
    of_day = pl.when(seconds.is_between(0, 86_399)).then(seconds * 1e9).cast(pl.Int64).cast(pl.Time)
    # Either column may hold both halves: the date comes from one and the clock from the other.
    read = pl.coalesce(clock.str.extract(f"({dates.CLOCK_START}.*)"), of_day.dt.to_string("%H:%M:%S"))
    day = day.str.replace(dates.CLOCK_START + ".*", "").fill_null("")
    return day + pl.coalesce(" " + read, NO_CLOCK + " " + clock.fill_null(""))

"""A log's time columns, as milliseconds of local time since 1970."""

import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import polars as pl

from calculations.refusal import Refusal
from monitoring.files import dates
from monitoring.files.binding import Binding
from monitoring.files.grid import TRUE_NUMBER, tidy
from monitoring.files.headers import key
from monitoring.files.mapping import DateOrder
from monitoring.logs.cells import by_distinct
from monitoring.logs.pieces import Pieces, whole
from monitoring.logs.zones import brought_to, stated_zone, unknown_zone, zone_named

DAY_MS = 86_400_000
# Stands in where a clock column is blank or unreadable, so that the row is not taken for midnight.
NO_CLOCK = " 99:99"
_DAYS_TO_1904 = 1462
_MOST_TEXTS_KEPT = 100_000
_EPOCH = date(1970, 1, 1)
_ISO_FORMATS = {16: "%Y-%m-%d{}%H:%M", 19: "%Y-%m-%d{}%H:%M:%S"}
_EARLIEST, _LATEST = ((date(y, 1, 1) - _EPOCH).days * DAY_MS for y in (dates.FIRST_YEAR, dates.LAST_YEAR + 1))
_CLOCK_AND_ZONE = r"^([0-9h:]+(?:[.,][0-9]+)?(?: ?[AaPp]\.?[Mm]\b\.?)?) *(.*?) *$"
_ZONE_HEADERS = ("timezone", "tz", "utcoffset")
_COMPACT = r"^((?:19|20)[0-9]{2})([01][0-9])([0-3][0-9])[T _-]?([0-2][0-9])([0-5][0-9])"
# 20250819T060100Z, 202508190601 and Tue Aug 19 06:01:00 SAST 2025, each with its ordinary spelling.
_RESPELLINGS = {
    _COMPACT + r"([0-5][0-9])([^0-9].*)?$": "$1-$2-$3 $4:$5:$6$7",
    _COMPACT + r"([^0-9].*)?$": "$1-$2-$3 $4:$5$6",
    r"^([A-Za-z]{3} [A-Za-z]{3} +[0-9]{1,2}) ([0-9:]{8}(?: [A-Za-z+0-9:-]+)?) ([0-9]{4})$": "$1 $3 $2",
}


class _Split(NamedTuple):
    """A piece's stamps that were read in bulk; and of the rest, the positions, rows, dates and clock times."""

    known: pl.Series
    rest: pl.Series
    rows: pl.Series
    dates: pl.Series
    clocks: pl.Series


class Stamps:
    """Splits each stamp into a date and a clock time, of which a log has few distinct spellings."""

    def __init__(
        self,
        binding: Binding,
        texts: pl.DataFrame | Pieces,
        utc_offset_minutes: int,
        first_edition: bool = False,
    ) -> None:
        self.binding, self.first_edition, self.utc_offset_minutes = binding, first_edition, utc_offset_minutes
        self.cells = texts if isinstance(texts, Pieces) else Pieces(texts)
        self.rows = self.cells.rows
        self.columns = ["row", *map(str, [*binding.times.values(), *zone_columns(binding)])]
        middle = self.cells.one(len(self.rows) // 2, *self.columns)
        written = _first(middle.select(_joined(binding)).to_series())
        self.serial_days = _DAYS_TO_1904 if binding.table.sheet.counts_from_1904 and not first_edition else 0
        self.zone = None if first_edition else stated_zone(binding)
        self._respelling = next((pattern for pattern in _RESPELLINGS if re.match(pattern, written)), None)
        self._middle = _first(self.text_in(middle))
        self._has_clock = self._is_unix = False
        self._kept_splits: list[_Split] = []

    def text_in(self, piece: pl.DataFrame) -> pl.Series:
        """Each row's stamp as one text. The piece has `columns`."""
        text = piece.select(_joined(self.binding)).to_series()
        if self.first_edition:
            return text
        if self._respelling:
            text = text.str.replace(self._respelling, _RESPELLINGS[self._respelling])
        for zones in (piece[str(index)].fill_null("") for index in zone_columns(self.binding)):
            lacks_zone = text.str.contains(dates.CLOCK_START + r"[0-9:.]*( ?[AaPp][Mm])?$")
            text = (text + " " + zones).zip_with(lacks_zone.fill_null(False), text)
        return text

    def _splits(self) -> Iterator[_Split]:
        """They are wanted twice. Those that take little room are kept for the second time."""
        if kept := self._kept_splits:
            self._kept_splits = []
            yield from kept
            return
        kept, texts = [], 0
        for piece in self.cells.of(*self.columns):
            text = self.text_in(piece)
            known = self._unmistakable(text)
            rest = (known.is_null() & text.is_not_null()).arg_true()
            left = text[rest]
            days = left.str.replace(dates.CLOCK_START + ".*", "")
            split = _Split(
                known, rest, piece["row"][rest], days, left.str.extract(f"({dates.CLOCK_START}.*)")
            )
            texts += len(rest)
            kept = [*kept, split] if self.cells.is_in_memory or texts <= _MOST_TEXTS_KEPT else []
            yield split
        self._kept_splits = kept

    def date_places(self) -> dict[str, int]:
        """Each spelling of a date, and the first row that has it."""
        firsts: dict[str, int] = {}
        for split in self._splits():
            frame = pl.DataFrame({"date": split.dates, "row": split.rows})
            for text, row in frame.unique("date", keep="first", maintain_order=True).iter_rows():
                firsts.setdefault(text, row)
            if len(firsts) > 40_000:
                raise Refusal(f"{self.binding.table.sheet.place()}: the time column does not hold dates.")
        return {tidy(text): row for text, row in firsts.items()}

    def ends(self, order: DateOrder) -> pl.Series:
        """The moment up to which each row reaches. Null where it cannot be read."""
        parts, start = [], 0
        zoned: dict[str, list[pl.Series]] = {}
        for known, rest, _, days, written in self._splits():
            if len(rest):
                days = by_distinct(days, lambda text: _midnight(text, order, self.serial_days), pl.Int64)
                texts, zones = (written, None) if self.first_edition else _parted(written)
                clocks = by_distinct(texts, lambda t: dates.parse_clock(t, self.utc_offset_minutes), pl.Int64)
                self._has_clock |= clocks.null_count() < len(clocks)
                # Spreadsheets drop the time from midnight, and only from midnight.
                known = known.clone().scatter(rest, days + clocks.set(written.is_null(), 0))
                for text in [] if zones is None else zones.drop_nulls().unique(maintain_order=True):
                    zoned.setdefault(text, []).append(rest.filter(zones == text) + start)
            is_outside = ~known.is_between(_EARLIEST, _LATEST).fill_null(True)
            parts.append(known.set(is_outside, None) if is_outside.any() else known)
            start += len(known)
        ends = whole(parts)
        del parts
        if not (self._has_clock or (ends % DAY_MS != 0).any()):
            # A row with only a date stands for that whole day.
            return ends + DAY_MS
        return self._in_local_time(ends, zoned)

    def _in_local_time(self, ends: pl.Series, zoned: dict[str, list[pl.Series]]) -> pl.Series:
        """A cell's own zone outranks its header's."""
        local = ends
        if self.zone is not None and not self._is_unix:
            local = brought_to(ends, self.zone, self.utc_offset_minutes)
        for text, positions in zoned.items():
            at, zone = whole(positions), zone_named(text)
            if zone is None and len(at) * 2 > len(ends) and ends[at].null_count() < len(at):
                raise unknown_zone(self.binding.table.sheet.place(self.rows[at[0]]), text)
            moved = None if zone is None else brought_to(ends[at], zone, self.utc_offset_minutes)
            local = local.clone().scatter(at, moved)
        return local

    def _unmistakable(self, text: pl.Series) -> pl.Series:
        """ISO timestamps, spreadsheet serial numbers and Unix time, all read in bulk."""
        middle, utc_offset_minutes = self._middle, self.utc_offset_minutes
        if len(middle) in _ISO_FORMATS and middle[4] == "-" and middle[10] in " T":
            is_unlike = (text.str.len_bytes() != len(middle)).fill_null(False)
            iso = text.set(is_unlike, None) if is_unlike.any() else text
            pattern = _ISO_FORMATS[len(middle)].format(middle[10])
            known = iso.str.to_datetime(pattern, time_unit="ms", strict=False, cache=False).cast(pl.Int64)
            self._has_clock |= known.null_count() < len(known)
            return known
        number = (
            pl.first().str.strip_chars().str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
        )
        serial = ((number + self.serial_days + (dates.SERIAL_EPOCH - _EPOCH).days) * 86_400).round() * 1000
        unix = number * 1000 + utc_offset_minutes * 60_000
        stamp = pl.when(number.is_between(3e4, 7e4)).then(serial).when(number.is_between(1e9, 4e9)).then(unix)
        for per_ms in () if self.first_edition else (1, 1e3, 1e6):
            finer = (number / per_ms).round() + utc_offset_minutes * 60_000
            stamp = stamp.when(number.is_between(1e12 * per_ms, 4e12 * per_ms)).then(finer)
        if not self.first_edition and re.fullmatch(r" *[0-9]{10,19}([.,][0-9]+)? *", middle):
            self._has_clock = self._is_unix = True
        return text.to_frame().select(stamp.cast(pl.Int64)).to_series()


def zone_columns(binding: Binding) -> list[int]:
    return [index for index, header in enumerate(binding.table.headers) if key(header.text) in _ZONE_HEADERS][
        :1
    ]


def _first(texts: pl.Series) -> str:
    return (texts[0] if len(texts) else None) or ""


def _parted(clocks: pl.Series) -> tuple[pl.Series, pl.Series | None]:
    """Each clock time, and the zone that follows it."""
    distinct = clocks.drop_nulls().unique(maintain_order=True)
    tidied = pl.Series([tidy(text).strip("\"' ") for text in distinct], dtype=pl.String)
    times, zones = (tidied.str.extract(_CLOCK_AND_ZONE, group) for group in (1, 2))
    zones = zones.replace("", None)
    if zones.null_count() == len(zones) or zones.n_unique() > 50:
        return clocks, None
    return clocks.replace_strict(distinct, times, default=None), clocks.replace_strict(
        distinct, zones, default=None
    )


def _midnight(text: str, order: DateOrder, serial_days: int) -> int | None:
    when = dates.parse_date(text, order)
    later = serial_days if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text) else 0
    return ((date(*when) - _EPOCH).days + later) * DAY_MS if when and when.day else None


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

"""The time zone that a log states: in its cells, its header or its titles."""

import re
from functools import lru_cache
from zoneinfo import available_timezones

import polars as pl

from calculations.refusal import Refusal
from monitoring.files.binding import Binding
from monitoring.files.grid import shown

# Minutes east of Greenwich, or a name such as Europe/Berlin, whose offset depends on the day.
Zone = int | str

_HOURS = {
    -8: "PST",
    -7: "PDT MST",
    -6: "MDT",
    -5: "EST CDT",
    -4: "EDT",
    -3: "BRT",
    0: "Z UTC GMT WET ZULU",
    1: "WAT CET MEZ BST WEST",
    2: "CAT SAST CEST MESZ EET",
    3: "EAT EEST MSK",
    8: "AWST SGT HKT",
    9: "JST",
    10: "AEST",
    11: "AEDT",
    12: "NZST",
    13: "NZDT",
}
_ABBREVIATIONS = {name: hours * 60 for hours, names in _HOURS.items() for name in names.split()}
# Each of these stands for two zones or more.
_AMBIGUOUS = ("CST", "IST", "AST", "GST")
_OFFSET = r"([+−-]) ?([0-9]{1,2})(?::?([0-9]{2}))?"
_NAMED = "|".join(name for name in (*_ABBREVIATIONS, *_AMBIGUOUS) if name not in ("Z", "WET", "WEST"))
_IN_TEXT = re.compile(
    r"\b(?:Africa|America|Asia|Australia|Europe|Indian|Pacific|Etc)/[\w/+-]+"
    rf"|(?<![a-z])(?:UTC|GMT) ?{_OFFSET}|(?<![a-z])(?:{_NAMED})(?![a-z])|(?<=\(){_OFFSET}(?=\))",
    re.IGNORECASE,
)
_ZONE_TITLE = re.compile(
    r"time ?_?zone|\btz\b|\btimes?(?:tamps?)? (?:are |is )?in\b|utc offset", re.IGNORECASE
)


@lru_cache(maxsize=256)
def zone_named(text: str) -> Zone | None:
    text = text.strip("()[] ")
    if offset := re.match(rf"(?:UTC|GMT)? ?{_OFFSET}(?![0-9.,])", text, re.IGNORECASE):
        minutes = int(offset[2]) * 60 + int(offset[3] or 0)
        return None if minutes > 14 * 60 else minutes if offset[1] == "+" else -minutes
    if "/" in text:
        return next((name for name in available_timezones() if name.casefold() == text.casefold()), None)
    return _ABBREVIATIONS.get(text.upper())


def without_zone(header: str) -> str:
    return _IN_TEXT.sub("", header)


def stated_zone(binding: Binding) -> Zone | None:
    """That of the time's header, with any row of units below it; or else that of a title about the zone."""
    table = binding.table
    head = [row for _, row in table.sheet.rows(table.header_row, table.first_row - 1)]
    own = [table.headers[index].text for index in binding.times.values()]
    own += [row[index] for row in head for index in binding.times.values() if index < len(row)]
    titles = [text for row in table.titles if _ZONE_TITLE.search(text := " ".join(row))]
    for text in (*own, *titles):
        if found := _IN_TEXT.search(text):
            if (zone := zone_named(found[0])) is None:
                raise unknown_zone(table.sheet.place(table.header_row), found[0])
            return zone
    return None


def unknown_zone(place: str, text: str) -> Refusal:
    return Refusal(
        f"{place}: Kraal cannot tell which time zone {shown(text)} is. Write it as an offset, such as UTC+05:30."
    )


def brought_to(ends: pl.Series, zone: Zone, utc_offset_minutes: int) -> pl.Series:
    """From milliseconds on that zone's clocks to milliseconds on the programme's."""
    if isinstance(zone, int):
        return ends + (utc_offset_minutes - zone) * 60_000
    # When the clocks go back an hour comes twice, and only the order of the rows tells which is which.
    again = (ends <= ends.cum_max().shift()).fill_null(False)
    which = pl.select(pl.when(again).then(pl.lit("latest")).otherwise(pl.lit("earliest"))).to_series()
    aware = ends.cast(pl.Datetime("ms")).dt.replace_time_zone(zone, ambiguous=which, non_existent="null")
    return aware.dt.epoch("ms") + utc_offset_minutes * 60_000

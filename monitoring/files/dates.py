"""Dates, months and clock times as people write them."""

import re
import unicodedata
from collections.abc import Callable, Collection
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from monitoring.files.grid import shown
from monitoring.files.mapping import DateOrder, Question

ORDERS: dict[DateOrder, str] = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}
FIRST_YEAR, LAST_YEAR = 1990, 2089
SERIAL_EPOCH = date(1899, 12, 30)
# Where the clock time begins in a timestamp. Polars reads this pattern too.
CLOCK_START = r"[0-9]{1,2}[:h][0-9]{2}"

# English, Setswana, Afrikaans, Portuguese, French, German and Spanish.
_MONTH_NAMES = (
    "january ferikgong januarie janeiro janvier januar enero",
    "february tlhakole februarie fevereiro fevrier februar febrero",
    "march mopitlo mopitlwe maart marco mars marz mrt mrz marzo",
    "april moranang abril avril",
    "may motsheganong mei maio mai mayo",
    "june seetebosigo junie junho juin juni junio",
    "july phukwi julie julho juillet juli julio",
    "august phatwe augustus agosto aout",
    "september lwetse setembro septembre septiembre",
    "october phalane oktober outubro octobre octubre",
    "november ngwanatsele novembro novembre noviembre",
    "december sedimonthole morule desember dezembro decembre dezember diciembre",
)
_FILLER = re.compile(r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|st|nd|rd|th|of|de|at|[mt]")
# Most cells are like this, and are turned away at once.
_QUANTITY = re.compile(r"[0-9]{0,3}([.,][0-9]{1,3})?")
_CLOCK = re.compile(
    r"([0-9]{1,2})[:h]([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?(z|utc|gmt|cat|sast)?(?:([+-])([0-9]{2}):?([0-9]{2})?)?"
)


class When(NamedTuple):
    year: int
    month: int
    # 0 for a whole month.
    day: int = 0

    def __str__(self) -> str:
        return f"{self.year}-{self.month:02}" + (f"-{self.day:02}" if self.day else "")

    @property
    def in_words(self) -> str:
        """For questions about the order of day and month, where digits would beg the question."""
        return f"{self.day or ''} {date(self.year, self.month, 1):%B %Y}".strip()


def _plain(text: str) -> str:
    decomposed = unicodedata.normalize("NFKD", text).casefold()
    return "".join(c for c in decomposed if unicodedata.category(c) not in ("Mn", "Cf")).strip("\"' ")


@lru_cache(maxsize=1024)
def month_named(text: str) -> int | None:
    word = _plain(text).rstrip(".")
    found = [n for n, names in enumerate(_MONTH_NAMES, 1) if f" {word}" in f" {names}" and " " not in word]
    return found[0] if len(word) >= 3 and len(found) == 1 else None


def without_clock(text: str) -> str:
    clock = re.search(CLOCK_START, text)
    return text[: clock.start()] if clock and clock.start() else text


def parse_clock(text: str, utc_offset_minutes: int) -> int | None:
    """Milliseconds after local midnight."""
    parts = _CLOCK.fullmatch(_plain(text))
    if not parts:
        return None
    hour, minute, second = int(parts[1]), int(parts[2]), float((parts[3] or "0").replace(",", "."))
    if minute > 59 or second > 60 or (hour, minute, second) > (24, 0, 0) or (parts[4] and hour > 12):
        return None
    if parts[4]:
        hour = hour % 12 + (12 if parts[4] == "p" else 0)
    if parts[6]:
        minute += utc_offset_minutes - int(parts[6] + "1") * (int(parts[7]) * 60 + int(parts[8] or 0))
    elif parts[5]:
        minute += utc_offset_minutes - (120 if parts[5] in ("cat", "sast") else 0)
    return round((hour * 3600 + minute * 60 + second) * 1000)


@lru_cache(maxsize=65536)
def parse_date(text: str, order: DateOrder) -> When | None:
    """A day or a month. The order matters only where the text leaves it open."""
    if len(text) > 60 or _QUANTITY.fullmatch(text):
        return None
    text = _plain(without_clock(text))
    if re.fullmatch(r"[3-6][0-9]{4}([.,][0-9]+)?", text):
        day = SERIAL_EPOCH + timedelta(int(text[:5]))
        return _checked(str(day.year), day.month, str(day.day))
    if compact := re.fullmatch(r"((?:19|20)[0-9]{2})([01][0-9])([0-3][0-9])?(?:\.0|t)?", text):
        return _checked(compact[1], int(compact[2]), compact[3])
    if re.search(r"[^a-z0-9 ,./'_–-]", text):
        return None
    words = [word for word in re.findall(r"[a-z]+", text) if not _FILLER.fullmatch(word)]
    numbers = re.findall(r"[0-9]+", text)
    if words:
        month = month_named(words[0]) if len(words) == 1 else None
        return _with_month_name(month, numbers, order) if month else None
    if len(numbers) == 2:
        year_first = len(numbers[0]) == 4 or (len(numbers[1]) != 4 and order == "ymd")
        year, month_text = numbers if year_first else numbers[::-1]
        # 60.9 and 3.25 are quantities.
        quantity = len(year) != 4 and not re.search("[-/]", text)
        return None if quantity else _checked(year, int(month_text), None)
    if len(numbers) != 3:
        return None
    parts = dict(zip("ymd" if len(numbers[0]) == 4 else order, numbers, strict=True))
    return _checked(parts["y"], int(parts["m"]), parts["d"])


def _with_month_name(month: int, numbers: list[str], order: DateOrder) -> When | None:
    if len(numbers) == 1:
        return _checked(numbers[0], month, None)
    if len(numbers) != 2:
        return None
    year_first = len(numbers[0]) == 4 or (len(numbers[1]) != 4 and order == "ymd")
    year, day = numbers if year_first else numbers[::-1]
    return _checked(year, month, day)


def _checked(year_text: str, month: int, day: str | None) -> When | None:
    year = int(year_text)
    if len(year_text) == 2:
        year += 1900 if year >= FIRST_YEAR % 100 else 2000
    try:
        date(year, month, int(day or 1))
    except (ValueError, OverflowError):
        return None
    return When(year, month, int(day or 0)) if FIRST_YEAR <= year <= LAST_YEAR else None


def is_date(text: str) -> bool:
    return any(parse_date(text, order) for order in ORDERS)


def _could_be_records(found: list[When | None]) -> bool:
    """Records are of the past (31/01/25 is not in 2031), and come more often than once a year."""
    years = [when.year for when in set(found) if when]
    return max(years, default=0) <= date.today().year + 1 and not 2 < len(years) == len(set(years))


def settle_order(texts: Collection[str], place_of: Callable[[str], str]) -> DateOrder | None:
    """The order that the dates prove, or None if every order reads them alike. Otherwise it asks."""
    readings = {order: [parse_date(text, order) for text in texts] for order in ORDERS}
    if readings["dmy"] == readings["mdy"] == readings["ymd"]:
        return None
    fewest = min(found.count(None) for found in readings.values())
    readings = {order: found for order, found in readings.items() if found.count(None) == fewest}
    readings = {order: found for order, found in readings.items() if _could_be_records(found)} or readings
    if len(readings) > 1 and any(
        month_named(word) for text in texts for word in re.findall("[A-Za-z]+", text)
    ):
        readings.pop("ymd", None)  # 01-Jan-25 is how spreadsheets write the first of January.
    for text, *whens in zip(texts, *readings.values(), strict=True):
        if len(set(whens)) > 1:
            meanings = [when.in_words for when in sorted({when for when in whens if when})]
            raise Question(
                f"{place_of(text)}: the date {shown(text)} is ambiguous: it could be "
                f"{' or '.join(meanings)}. "
                "In which order are day, month and year written?",
                "dates",
                {
                    o: f"{ORDERS[o]}: {when.in_words if when else 'not a date'}"
                    for o, when in zip(readings, whens, strict=True)
                },
            )
    return next(iter(readings))

"""From single values to one row a month: its cells as the file has them, and what they come to by themselves.

An upload keeps the cells, and merges them with its site's other sources before anything is added up.
"""

import calendar
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date

from calculations.formatting import month as month_text
from calculations.old_names import renamed_arguments
from calculations.refusal import Refusal
from monitoring.files import limits
from monitoring.files.dates import When
from monitoring.files.entries import Complaints, Entry, Origin
from monitoring.files.grid import shown
from monitoring.records.cells import Cell
from monitoring.records.columns import ALL_COLUMNS, KEYS, Kind
from monitoring.records.days import strays
from monitoring.records.grain import EMITTING, OCCASIONAL, READING_COLUMNS, TOTAL_OF
from monitoring.records.meter_steps import MeterReading, shared_out, steps_of

# By column, and then by day and whether it is an opening reading.
Entries = dict[str, dict[tuple[int, bool], Entry]]
# Shared, since a file may have a million entries.
_PLACES = [((day, False), (day, True)) for day in range(32)]


@dataclass
class Row:
    """One month of one herd or site. A missing value has no entry in `values`."""

    kind: Kind
    # month (as 2025-01), then farm and herd, or site.
    keys: dict[str, str]
    values: dict[str, float] = field(default_factory=dict)
    origins: dict[str, Origin] = field(default_factory=dict)
    # For values rolled up from days: how many days each stands on.
    days_covered: dict[str, int] = field(default_factory=dict)
    # By column, meter readings among them.
    cells: dict[str, list[Cell]] = field(default_factory=dict)

    @property
    def month(self) -> date:
        return date.fromisoformat(f"{self.keys['month']}-01")

    @property
    def names(self) -> list[str]:
        return [self.keys[part] for part in KEYS[self.kind][1:]]

    def flat(self) -> dict[str, str | float]:
        values = {name: self.values[name] for name in ALL_COLUMNS if name in self.values}
        return {**self.keys, **{name: int(v) if v.is_integer() else v for name, v in values.items()}}


@renamed_arguments(findings="complaints")
def monthly_rows(entries: Iterable[Entry], complaints: Complaints) -> list[Row]:
    return [row for row in every_row(entries, complaints, complaints.warnings) if row.values]


def every_row(
    entries: Iterable[Entry], complaints: Complaints, remarks: list[str], first_edition: bool = False
) -> list[Row]:
    """Those with cells and no value too. `remarks` takes the warnings that another source could make untrue."""
    months = _Months()
    for entry in entries:
        months.add(entry, complaints)
    metered = months.metered(remarks)
    for identity, (row, columns) in months.rows.items():
        row.cells = {name: [_cell(entry) for entry in own.values()] for name, own in columns.items()}
        daily = {
            name: {day: entry for (day, _), entry in own.items() if not entry.is_blank}
            for name, own in columns.items()
            if name in ALL_COLUMNS
        }
        # So that a large file's entries make room for its cells.
        columns.clear()
        values = {
            name: {day: entry.value for day, entry in own.items() if day} for name, own in daily.items()
        }
        for name, days in ({} if first_edition else strays(values)).items():
            for entry in [daily[name].pop(day) for day in days]:
                remarks.append(
                    f"{entry.place}: {shown(entry.origin.raw)} under {shown(entry.origin.header)} is far beyond "
                    "the other days, so it counts as missing."
                )
        for name, own in metered.get(identity, {}).items():
            daily[name] = daily.get(name, {}) | own
        for name, own in daily.items():
            if 0 in own:
                row.values[name], row.origins[name] = own[0].value, own[0].origin
            elif own:
                _roll_up(row, name, list(own.values()), remarks)
    return [row for row, _ in months.rows.values()]


class _Months:
    def __init__(self) -> None:
        self.rows: dict[tuple[str, ...], tuple[Row, Entries]] = {}

    def identity_of(self, entry: Entry) -> tuple[str, ...]:
        month = str(When(entry.when.year, entry.when.month))
        identity = (entry.kind, month, *(name.casefold() for name in entry.owner))
        if identity not in self.rows:
            keys = dict(zip(KEYS[entry.kind], (month, *entry.owner), strict=True))
            self.rows[identity] = Row(entry.kind, keys), {}
        return identity

    def add(self, entry: Entry, complaints: Complaints) -> None:
        own = self.rows[self.identity_of(entry)][1].setdefault(entry.column, {})
        place = _PLACES[entry.when.day][entry.is_opening]
        earlier = own.get(place)
        if entry.column not in READING_COLUMNS and not earlier:
            earlier = own.get((0, False)) if entry.when.day else next(iter(own.values()), None)
        if earlier is None or earlier.is_blank:
            own[place] = entry
            return
        is_repeat = (earlier.when, earlier.value) == (entry.when, entry.value)
        if not entry.is_blank and not (is_repeat and (entry.repeatable or entry.column in READING_COLUMNS)):
            where = f"sheet “{earlier.origin.sheet}”, " if earlier.origin.sheet != entry.origin.sheet else ""
            complaints.errors.append(
                f"{entry.place}: {entry.when} for {', '.join(entry.owner)} is a duplicate of {where}"
                f"row {earlier.origin.row}. Keep one."
            )

    def metered(self, remarks: list[str]) -> dict[tuple[str, ...], dict[str, dict[int, Entry]]]:
        """By row, total and day, what the file's own readings give."""
        meters: dict[tuple[str, ...], dict[MeterReading, Entry]] = defaultdict(dict)
        for (kind, _, *owner), (row, columns) in self.rows.items():
            for name in columns.keys() & READING_COLUMNS:
                for entry in columns[name].values():
                    meters[name, kind, *owner][_cell(entry).as_reading(row.month)] = entry
        found: dict[tuple[str, ...], dict[str, dict[int, Entry]]] = defaultdict(lambda: defaultdict(dict))
        cells = sum(len(own) for _, columns in self.rows.values() for own in columns.values())
        for (name, *_), readings in sorted(meters.items()):
            steps, doubts = steps_of(name, readings)
            first = readings[min(readings)]
            remarks.append(
                f"{first.place}: {shown(first.origin.header)} holds meter readings, so what counts is how far "
                f"the meter moved after the first, {first.origin.raw}."
            )
            remarks += [
                f"{readings[reading].place}: the meter reading {shown(readings[reading].origin.raw)} {cause}."
                for reading, cause in doubts.items()
            ]
            for step, (_, after) in steps.items():
                cells += len(days := shared_out(name, step))
                if cells > limits.RECORD_CELLS:
                    raise Refusal(
                        f"{readings[after].place}: brings the file to over {limits.RECORD_CELLS:,} figures, "
                        "counting each day between a meter's readings. Split it by site, so that each meter's "
                        "readings stay together, and upload the files one by one."
                    )
                for day, value in days.items():
                    entry = replace(readings[after], when=When(day.year, day.month, day.day), value=value)
                    found[self.identity_of(entry)][TOTAL_OF[name]][day.day] = entry
        return found


def _cell(entry: Entry) -> Cell:
    at, value = entry.origin, None if entry.is_blank else entry.value
    return Cell(entry.when.day, value, at.sheet, at.row, at.column, at.header, at.raw, entry.is_opening)


def _roll_up(row: Row, name: str, days: list[Entry], remarks: list[str]) -> None:
    """As the whole month would stand with this file alone: a missing day never adds credit."""
    first = days[0]
    in_month = calendar.monthrange(first.when.year, first.when.month)[1]
    missing = in_month - len(days)
    total = math.fsum(day.value for day in days)
    value: float | None
    if name == "animals":
        value, treatment = total / in_month, "the other days count as having no animals"
    elif ALL_COLUMNS[name].roll_up == "mean":
        value, treatment = total / len(days), "it is the mean of those days"
    elif name not in EMITTING:
        value, treatment = total, "the other days add nothing"
    elif missing <= len(days):
        value = total + missing * max(day.value for day in days)
        treatment = "each other day counts as the highest day"
    else:
        value, treatment = None, "that is too few, so the month counts as missing"
    if missing and len(row.cells.get(name, ())) * (name in OCCASIONAL) < in_month:
        remarks.append(
            f"{first.place}: “{ALL_COLUMNS[name].label}” for {', '.join(first.owner)} covers {len(days)} of the "
            f"{in_month} days of {month_text(date(first.when.year, first.when.month, 1))}; {treatment}."
        )
    if value is not None:
        numbers = [day.origin.row for day in days if day.origin.sheet == first.origin.sheet]
        raw = (
            first.origin.raw
            if first.origin == days[-1].origin
            else f"{first.origin.raw} … {days[-1].origin.raw}"
        )
        row.values[name] = value
        row.origins[name] = replace(first.origin, row=min(numbers), last_row=max(numbers), raw=raw)
        row.days_covered[name] = len(days)

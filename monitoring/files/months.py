"""From single values to one row a month, with days rolled up so that a missing day never adds credit."""

import calendar
import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date

from calculations.formatting import month as month_text
from monitoring.files.dates import When
from monitoring.files.entries import Entry, Findings, Origin
from monitoring.records.columns import ALL_COLUMNS, KEYS, Kind

# Totals that cause project emissions: leaving a day out of these would raise the reductions.
_EMITTING = frozenset(
    {"electricity_mwh", "manure_trucked_tonnes", "residue_trucked_tonnes"}
    | {f"{fuel}_litres" for fuel in ("diesel", "petrol", "kerosene", "fuel_oil")}
    | {f"{fuel}_tonnes" for fuel in ("lpg", "natural_gas", "coal")}
)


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

    def flat(self) -> dict[str, str | float]:
        values = {name: self.values[name] for name in ALL_COLUMNS if name in self.values}
        return {**self.keys, **{name: int(v) if v.is_integer() else v for name, v in values.items()}}


def monthly_rows(entries: Iterable[Entry], findings: Findings) -> list[Row]:
    rows: dict[tuple[object, ...], tuple[Row, dict[str, dict[int, Entry]]]] = {}
    for entry in entries:
        month = str(When(entry.when.year, entry.when.month))
        identity = (entry.kind, month, *(name.casefold() for name in entry.owner))
        if identity not in rows:
            keys = dict(zip(KEYS[entry.kind], (month, *entry.owner), strict=True))
            rows[identity] = Row(entry.kind, keys), {}
        days = rows[identity][1].setdefault(entry.column, {})
        day = entry.when.day
        earlier = days.get(day) or days.get(0) or (None if day else next(iter(days.values()), None))
        if earlier is None:
            days[day] = entry
        elif not (entry.repeatable and (earlier.when, earlier.value) == (entry.when, entry.value)):
            where = f"sheet “{earlier.origin.sheet}”, " if earlier.origin.sheet != entry.origin.sheet else ""
            findings.errors.append(
                f"{entry.place}: {entry.when} for {', '.join(entry.owner)} is a duplicate of {where}"
                f"row {earlier.origin.row}. Keep one."
            )
    for row, columns in rows.values():
        for name, days in columns.items():
            if 0 in days:
                row.values[name], row.origins[name] = days[0].value, days[0].origin
            else:
                _roll_up(row, name, list(days.values()), findings)
    return [row for row, _ in rows.values() if row.values]


def _roll_up(row: Row, name: str, days: list[Entry], findings: Findings) -> None:
    first = days[0]
    in_month = calendar.monthrange(first.when.year, first.when.month)[1]
    missing = in_month - len(days)
    total = math.fsum(day.value for day in days)
    value: float | None
    if name == "animals":
        value, treatment = total / in_month, "the other days count as having no animals"
    elif ALL_COLUMNS[name].roll_up == "mean":
        value, treatment = total / len(days), "it is the mean of those days"
    elif name not in _EMITTING:
        value, treatment = total, "the other days add nothing"
    elif missing <= len(days):
        value = total + missing * max(day.value for day in days)
        treatment = "each other day counts as the highest day"
    else:
        value, treatment = None, "that is too few, so the month counts as missing"
    if missing:
        findings.warnings.append(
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

"""What a column's values say when seen together: that they only rise, share days, or stand far apart."""

import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby, pairwise
from operator import attrgetter
from typing import TYPE_CHECKING

from monitoring.files.binding import Quantity
from monitoring.files.grid import shown
from monitoring.files.look_alikes import names_a_counter, restarts_monthly
from monitoring.files.mapping import IGNORE, Mapping, Question
from monitoring.files.rising import only_rises
from monitoring.records.columns import ALL_COLUMNS
from monitoring.records.grain import CROSS_CHECKS, EMITTING, GAS, METERS, OCCASIONAL

if TYPE_CHECKING:
    from monitoring.files.entries import Entry

# No digester makes less gas than this in a day, so a column that rises more slowly is not its meter.
_LEAST_M3_A_DAY = 5
# A standard header says what it holds. It is doubted only for this many figures, each far above its step.
_MANY = 8
# Months differ with the seasons, so one must be this many times the next highest to be doubted.
_FAR_MONTH = 50
_STEADY = (*GAS, "animals", "weight_kg")

Series = dict[tuple[tuple[str, ...], str], list["Entry"]]


def series_in(entries: Sequence["Entry"]) -> Series:
    """By owner and column, in order of time. Of a week's days, one stands for its row."""
    filled = (entry for entry in entries if not entry.is_blank)
    cells = [[*days][-1] for _, days in groupby(filled, attrgetter("owner", "column", "origin"))]
    series: Series = defaultdict(list)
    for entry in sorted(cells, key=lambda entry: entry.when):
        series[entry.owner, entry.column].append(entry)
    return series


def rising_question(series: Series, quantities: dict[str, Quantity]) -> Question | None:
    """For the first column that is taken as amounts and looks like a meter's readings. `quantities` is by header."""
    for (owner, name), entries in series.items():
        quantity, values = quantities.get(entries[0].origin.header), [entry.value for entry in entries]
        is_total = name in ALL_COLUMNS and ALL_COLUMNS[name].roll_up == "total"
        if not quantity or quantity.amounts or not is_total or name in CROSS_CHECKS or quantity.unit.period:
            continue
        is_named_so = (
            names_a_counter(quantity.header)
            and values == sorted(values)
            and not restarts_monthly(quantity.header)
        )
        if not is_named_so and not _rises(quantity, values, series.get((owner, "produced_m3"), [])):
            continue
        first, last = entries[0].origin, entries[-1].origin
        meter = {METERS[name].name: "A meter's readings: use how far it moved"} if name in METERS else {}
        return Question(
            f"{entries[0].place}: {shown(quantity.header)} only rises, from {first.raw} to {last.raw}, as a "
            "meter reading or a running total does. What does it hold?",
            "column",
            meter | {name: "Each row's own amount: add them up", IGNORE: "Neither: leave it out"},
            quantity.header,
            name,
        )
    return None


def _rises(quantity: Quantity, values: list[float], produced: list["Entry"]) -> bool:
    name = quantity.column.name
    if name == "operating_days" or not only_rises(values):
        return False
    step = statistics.median(after - before for before, after in pairwise(values))
    if quantity.is_standard and (len(values) < _MANY or values[0] < 5 * step):
        return False
    return not (name in GAS and _is_within_steady_gas(values, produced))


def _is_within_steady_gas(values: list[float], produced: list["Entry"]) -> bool:
    if len(produced) < 2:
        return False
    first, last = (date(*entry.when[:2], entry.when.day or 1) for entry in (produced[0], produced[-1]))
    made = [entry.value for entry in produced]
    return max(made) - min(made) < _LEAST_M3_A_DAY * (last - first).days and max(values) <= 1.2 * max(made)


def far_months(series: Series) -> Iterator["Entry"]:
    """Days are judged once all their sources are merged. A month's figure has only the file's others."""
    for (owner, name), entries in series.items():
        months = [entry for entry in entries if not entry.when.day and entry.value > 0]
        if name not in _STEADY or len(months) < 4:
            continue
        highest = max(months, key=lambda entry: entry.value)
        kin = [
            entry for other in (GAS if name in GAS else [name]) for entry in series.get((owner, other), [])
        ]
        others = [entry.value for entry in kin if entry is not highest]
        if highest.value > _FAR_MONTH * max(others):
            yield highest


def added_up_by_day(entries: list["Entry"], mapping: Mapping) -> list["Entry"]:
    """A list of loads, sales or fuel may have several rows for a day. They may also be one row, written twice."""
    listed = OCCASIONAL | EMITTING - {"electricity_mwh"}
    kept: list[Entry] = []
    places: dict[object, int] = {}
    for entry in entries:
        is_listed = entry.column in listed and entry.when.day and not (entry.is_blank or entry.repeatable)
        place = (
            places.setdefault((entry.owner, entry.column, entry.when), len(kept)) if is_listed else len(kept)
        )
        if place == len(kept):
            kept.append(entry)
            continue
        earlier = kept[place]
        if not mapping.same_day:
            raise Question(
                f"{entry.place}: {entry.when} for {', '.join(entry.owner)} is a duplicate of row "
                f"{earlier.origin.row}. Keep one, unless each row is a load or a sale of its own.",
                "same_day",
                {"add": "Each row is its own: add up those of one day"},
            )
        origin = replace(earlier.origin, raw=f"{earlier.origin.raw} + {entry.origin.raw}"[:200])
        kept[place] = replace(earlier, value=earlier.value + entry.value, origin=origin)
    return kept

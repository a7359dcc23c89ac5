"""A CPA's monitored parameters, monthly values and samples."""

import math
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from calculations.formatting import MISSING, month, number
from calculations.methodologies.declarations import Methodology
from calculations.old_names import moved_names
from cpas.design.calendar import whole_month
from cpas.design.history import History, herd_label
from cpas.write_up.lines import rounded
from monitoring.assembly.dossier import Dossier, MonthlyRecord
from monitoring.records.columns import ALL_COLUMNS, Column
from monitoring.reports.document.balances import balances
from monitoring.reports.document.building_blocks import (
    FileOf,
    Workings,
    column_label,
    figures,
    label_of,
    words,
)
from monitoring.reports.document.digestate import applications
from monitoring.reports.document.flare_hours import flare_hours_table
from monitoring.reports.document.meter_logs import logged_tables
from monitoring.reports.document.parameters import (
    EXPORTED,
    RECEIPT,
    gas_conditions,
    monitored_parameters,
    quality_control,
)
from monitoring.reports.document.reconciling import reconciliation
from monitoring.reports.document.sampling import sampling
from monitoring.reports.snapshot import CpaPart
from poa.documents import content as c

COLUMNS_ACROSS = 8

# A herd with this many columns has a table of its own, so that its name stands once.
COLUMNS_OF_ITS_OWN = 5

_AS_RECORDED = (
    "Values are as recorded, and rounded for print. A dash is a value that was not recorded, and * a month of which "
    "the period holds only a part. The workbook has every figure in full."
)
_MOVEMENTS = ("bought", "born", "sold", "died", "feed_tonnes")
_SIGNS = {"bought": 1, "born": 1, "sold": -1, "died": -1}


class Series(NamedTuple):
    """One column of a herd's or the site's records."""

    heading: str
    column: Column
    records: list[MonthlyRecord]

    @property
    def values(self) -> list[float]:
        return [record.values[self.column.name] for record in self.records]


def sections(cpa: CpaPart, workings: Workings, file_of: FileOf = lambda _: None) -> list[c.Section]:
    reconciled: list[c.Block] = []
    monthly: list[c.Block] = []
    for site, result in cpa.site_results:
        name, worked = label_of(cpa, site, result), workings[result.id]
        reconciled += reconciliation(name, worked, cpa.rules)
        monthly += _monthly(name, worked.dossier, cpa.rules)
        monthly += flare_hours_table(name, worked.flare_hours)
    parts: list[c.Block] = [
        monitored_parameters(file_of, cpa, workings),
        quality_control(cpa),
        *gas_conditions(cpa, workings),
        *reconciled,
        *balances(cpa, workings),
        *applications(cpa),
        c.Section(
            "Monthly values",
            [c.Paragraph(_AS_RECORDED if monthly else "Nothing has been recorded."), *monthly],
        ),
    ]
    return [c.Section("Monitored parameters", parts), c.Section("Sampling", sampling(cpa, workings))]


def _monthly(name: str, dossier: Dossier, rules: Methodology) -> Iterator[c.Table]:
    history = History(dossier.changes)
    records: dict[str, list[MonthlyRecord]] = {}
    for record in sorted(dossier.records, key=lambda record: (record.herd_id is None, record.herd_id or 0)):
        herd = history.last_seen("herd", record.herd_id) if record.herd_id else None
        if (herd or not record.herd_id) and whole_month(record.month).overlap(dossier.span).days:
            records.setdefault(herd_label(herd.farm.site, herd) if herd else "", []).append(record)
    monitored = {column for parameter in rules.parameters for column in parameter.columns}
    monitored |= {RECEIPT} if EXPORTED in monitored else set()
    tables: dict[str, list[Series]] = {}
    for whose, own in records.items():
        series = [
            Series(f"{column_label(column.name, dossier)} ({column.unit})", column, given)
            for column in ALL_COLUMNS.values()
            if column.name in monitored
            and (given := [record for record in own if column.name in record.values])
        ]
        if whose and len(series) < COLUMNS_OF_ITS_OWN:
            whose, series = "", [one._replace(heading=f"{whose}: {one.heading}") for one in series]
        tables.setdefault(whose, []).extend(series)
    for whose, series in tables.items():
        across = math.ceil(len(series) / math.ceil(len(series) / COLUMNS_ACROSS)) if series else 1
        for first in range(0, len(series), across):
            caption = f"{name}: monthly records{whose and f' of {whose}'}" + (", continued" if first else "")
            yield _recorded(dossier, series[first : first + across], caption)
    yield from _movements(name, records)
    yield from logged_tables(name, dossier.logs, history)


def _recorded(dossier: Dossier, series: list[Series], caption: str) -> c.Table:
    months = [whole_month(part.start) for part in dossier.span.months()]
    cells = [_cells(column) for column in series]
    rows = [
        [
            month(whole.start) + ("" if whole.overlap(dossier.span) == whole else "*"),
            *(column.get(whole.start, MISSING) for column in cells),
        ]
        for whole in months
    ]
    totals = [
        rounded(math.fsum(column.values)) if column.column.roll_up == "total" else "" for column in series
    ]
    columns = [c.Column("Month", width=1.1), *(c.Column(column.heading, "right", 1) for column in series)]
    return c.Table(columns, rows, ["Total", *totals] if any(totals) else None, caption)


def _cells(series: Series) -> dict[date, str]:
    """All to the same decimal place, so that the column lines up."""
    largest = max(map(abs, series.values))
    most = max(0, 3 - math.floor(math.log10(largest))) if largest else 0
    places = min(most, max(len(number(value).partition(".")[2]) for value in series.values))
    return {
        record.month: number(value, places)
        + (f" ({len(days)} days)" if (days := record.days.get(series.column.name)) else "")
        for record, value in zip(series.records, series.values, strict=True)
    }


def _movements(name: str, records: dict[str, list[MonthlyRecord]]) -> Iterator[c.Table]:
    def total(own: list[MonthlyRecord], column: str) -> str:
        given = [record.values[column] for record in own if column in record.values]
        return rounded(math.fsum(given)) if given else MISSING

    rows = [
        [herd, *totals, *_balance(own)]
        for herd, own in records.items()
        if herd and set(totals := [total(own, column) for column in _MOVEMENTS]) != {MISSING}
    ]
    if rows:
        headings = (f"{ALL_COLUMNS[column].label} ({ALL_COLUMNS[column].unit})" for column in _MOVEMENTS)
        caption = f"{name}: totals against which the head counts are checked"
        balance = figures("In less out (head)", "Change in the monthly average (head)")
        yield c.Table([*words("Herd"), *figures(*headings), *balance], rows, caption=caption)


def _balance(records: list[MonthlyRecord]) -> list[str]:
    """The animals that came less those that left, if every month gives them, and the change in the count."""
    is_whole = all(_SIGNS.keys() <= record.values.keys() for record in records)
    moved = (sign * record.values[column] for record in records for column, sign in _SIGNS.items())
    counts = sorted(
        (record.month, record.values["animals"]) for record in records if "animals" in record.values
    )
    return [
        rounded(math.fsum(moved)) if is_whole else MISSING,
        rounded(counts[-1][1] - counts[0][1]) if len(counts) > 1 else MISSING,
    ]


moved_names(__name__, MOST_INSTRUMENTS_NAMED="monitoring.reports.document.parameters:MOST_INSTRUMENTS_NAMED")

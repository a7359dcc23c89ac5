"""From each amount as it was recorded to the amount that the calculation used."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from calculations.expressions.nodes import Input, Term
from calculations.expressions.trace import Line
from calculations.formatting import MISSING
from calculations.methodologies.declarations import Methodology
from cpas.design.calendar import whole_month
from cpas.write_up.lines import raw_reading, rounded
from cpas.write_up.values import factors_of, is_amount, kind_of, series_in
from monitoring.assembly.dossier import Dossier, MonthlyRecord
from monitoring.assembly.part_months import share_within
from monitoring.records.asked import GAS_COLUMNS
from monitoring.records.columns import ALL_COLUMNS
from monitoring.reports.document.building_blocks import Worked, column_label
from poa.documents import content as c

_GAS = ("produced_m3", *GAS_COLUMNS.values())
_HEADINGS = {
    "recorded": "Recorded",
    "outside": "Less other days of the month",
    "excluded": "Less time without data",
    "replaced": "Less months with a log",
    "added": "Plus logs or full capacity",
    "corrected": "Corrections",
    "used": "Used",
}
_NOISE = 1e-6


@dataclass
class Account:
    """recorded − outside − excluded − replaced + added + corrected = used."""

    label: str
    recorded: float = 0
    outside: float = 0
    excluded: float = 0
    replaced: float = 0
    added: float = 0
    corrected: float = 0
    used: float = 0
    # By a record's id, how much of it fell on days with data.
    counted: dict[int, float] = field(default_factory=lambda: defaultdict(float))


def reconciliation(name: str, worked: Worked, rules: Methodology) -> list[c.Block]:
    found = list(accounts_of(worked, rules))
    steps = [
        step
        for step in _HEADINGS
        if step in ("recorded", "used") or any(abs(getattr(account, step)) > _NOISE for account in found)
    ]
    if len(steps) == 2:
        return [c.Paragraph(f"{name}: every amount was used as recorded.")] if found else []
    rows = [[account.label, *(_shown(account, step) for step in steps)] for account in found]
    columns = [c.Column("Amount", width=3.2), *(c.Column(_HEADINGS[step], "right", 1.2) for step in steps)]
    return [c.Table(columns, rows, caption=f"{name}: from the amounts recorded to those used")]


def accounts_of(worked: Worked, rules: Methodology) -> Iterator[Account]:
    dossier = worked.dossier
    records = {
        record.id: record
        for record in dossier.records
        if whole_month(record.month).overlap(dossier.span).days
    }
    series = {
        key: lines
        for parameter in rules.parameters
        if parameter.monitored
        for key, lines in series_in(parameter, worked.trace).items()
        if is_amount(key[0])
    }
    seen = set()
    for (term, place), lines in series.items():
        cells = [cell for cell in map(_cell_of, lines) if cell]
        if cells and ALL_COLUMNS[cells[0][1]].roll_up == "total":
            record_id, column = cells[0]
            herd_id = records[record_id].herd_id
            whose = f", {place[0]}" if herd_id and place else ""
            label = f"{column_label(column, dossier)}{whose} ({ALL_COLUMNS[column].unit})"
            account = _summed(Account(label), lines, worked)
            if (column, herd_id) not in seen:
                seen.add((column, herd_id))
                own = [record for record in records.values() if record.herd_id == herd_id]
                yield _with_records(account, column, own, dossier)
        elif any(kind_of(line) == "log" for line in lines):
            account = _summed(Account(_logged_label(term, place)), lines, worked)
            account.recorded, account.added = account.added, 0
            yield account
    of_the_site = [record for record in records.values() if record.herd_id is None]
    for column in _GAS:
        if (column, None) not in seen and any(record.values.get(column) for record in of_the_site):
            yield _with_records(
                Account(f"{column_label(column, dossier)} (m³)"), column, of_the_site, dossier
            )


def _cell_of(line: Line) -> tuple[int, str] | None:
    """The record and the column that a line was read from."""
    reading = raw_reading(line)
    if not isinstance(reading, Input) or reading.source.kind != "record":
        return None
    _, record_id, column = reading.source.ref.split(":")
    return int(record_id), column


def _logged_label(term: Term, place: tuple[str, ...]) -> str:
    return f"{term.description}{''.join(f', {whose}' for whose in place)} ({term.unit})"


def _summed(account: Account, lines: list[Line], worked: Worked) -> Account:
    has_records = any(map(_cell_of, lines))
    for line in lines:
        factors = factors_of(line)
        # A constant only changes the unit, and a record is reconciled in its own.
        unit = math.prod(factor.value for factor in factors if factor.source.kind == "constant")
        value = line.value / unit if has_records else line.value
        share = math.prod(factor.value for factor in factors if factor.source.kind == "calendar")
        read = raw_reading(line).value * share * (1 if has_records else unit)
        if not worked.without_data.isdisjoint(line.scope[:1]):
            continue
        account.used += value
        if cell := _cell_of(line):
            account.counted[cell[0]] += read
        elif kind_of(line) == "log":
            account.added += read
        else:
            account.added += (read := value)
        account.corrected += value - read
    return account


def _with_records(account: Account, column: str, records: list[MonthlyRecord], dossier: Dossier) -> Account:
    logged = {
        day.day.replace(day=1)
        for day in dossier.logs
        if column in day.amounts or (column in _GAS and day.points)
    }
    for record in (record for record in records if column in record.values):
        value, counted = record.values[column], account.counted.get(record.id)
        # In the month in which a digester starts, the whole total belongs to the days that it existed.
        within = max(value * share_within(record, column, dossier.span), counted or 0)
        account.recorded += value
        account.outside += value - within
        if counted is None and record.month in logged:
            account.replaced += within
        else:
            account.excluded += within - (counted or 0)
    return account


def _shown(account: Account, step: str) -> str:
    value = getattr(account, step)
    return rounded(value) if abs(value) > _NOISE or step in ("recorded", "used") else MISSING

"""Reading a table of records cell by cell, before days are rolled up into months."""

import calendar
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from monitoring.files.binding import Binding, Quantity, titled_month, titled_name
from monitoring.files.dates import When, is_date, month_named, parse_date
from monitoring.files.encodings import encoding_question
from monitoring.files.grid import TRUE_NUMBER, Cell, Sheet, letter, shown
from monitoring.files.layout import is_summary, is_summary_name
from monitoring.files.mapping import SHEET_NAME, DateOrder, Mapping, Question
from monitoring.files.numbers import decimal_for, decimal_question, marks_shown, parse_number, share_question
from monitoring.files.units import own_unit, units_for
from monitoring.files.weeks import WEEK_CHOICES, look_weekly, weeks_of
from monitoring.records.columns import COLUMNS, KEYS, Kind

_NAME_LENGTH = 200
_DATE_PARTS = ("date", "day", "month", "time")


@dataclass(frozen=True)
class Origin:
    """Where a value stands in the file. Days rolled up span `row` to `last_row`."""

    sheet: str
    row: int
    last_row: int
    column: str
    header: str
    raw: str


@dataclass(frozen=True)
class Entry:
    kind: Kind
    # The farm and herd, or the site.
    owner: tuple[str, ...]
    when: When
    column: str
    value: float
    origin: Origin
    place: str
    # Set for a site's value on a sheet with a row for each herd, where it may be repeated.
    repeatable: bool = False


@dataclass
class Findings:
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class DatedRow:
    cells: list[Cell]
    date_cell: Cell
    date_text: str


def dated_rows(binding: Binding, mapping: Mapping, findings: Findings) -> list[DatedRow]:
    """The rows that hold records, each with its date as one text. Totals and notes are left behind."""
    table, sheet = binding.table, binding.table.sheet
    year, month = titled_month(table)
    width = len(table.headers)
    used = {q.index for q in binding.quantities}
    date_index = next((binding.times[p] for p in (*_DATE_PARTS, *binding.times) if p in binding.times), 0)
    rows: list[DatedRow] = []
    last_bare_month: dict[tuple[str, ...], int] = {}
    for cells in table.rows():
        parts = {part: cells[index].text for part, index in binding.times.items()}
        cell = cells[date_index]
        if not parts:
            parts = {"month": str(month)}
        names = tuple(cells[index].text for index in binding.names.values())
        dated = any(is_date(text) or month_named(text) or text.isdecimal() for text in parts.values())
        dated = dated and not any(map(is_summary, parts.values()))
        labels = [c.text for i, c in enumerate(cells) if i not in used]
        if any(map(is_summary_name, names)) or (not dated and any(map(is_summary, labels))):
            findings.warnings.append(f"{sheet.place(cell.row)}: a total or average was left out.")
        elif not any(parse_number(cells[i].text) or (dated and cells[i].text) for i in used):
            continue
        elif any(parse_number(c.text) for c in cells[width:]) and not sheet.name:
            findings.errors.append(
                f"{sheet.place(cell.row)}: has more cells than the header, so they may have slipped. "
                f"Look for a {sheet.separator!r} inside a number or a name."
            )
        else:
            text = _date_text(parts, year or mapping.year, month, sheet, cell)
            if binding.times and "year" not in parts and (bare := month_named(cell.text)):
                if bare < last_bare_month.get(names, 0) - 6:
                    place = sheet.place(cell.row, cell.column)
                    findings.errors.append(
                        f"{place}: the months pass a new year. Write the year beside each."
                    )
                last_bare_month[names] = bare
            rows.append(DatedRow(cells, cell, text))
    return rows


def _date_text(parts: dict[str, str], year: int | None, month: int | None, sheet: Sheet, cell: Cell) -> str:
    for part in _DATE_PARTS:
        if is_date(parts.get(part, "")) and not (part == "month" and parts.get("day")):
            return parts[part]
    parts = {part: text.removesuffix(".0") for part, text in parts.items()}
    day = parts.get("day") or (parts.get("date", "") if month else "")
    named = parts.get("month", "") or ("" if day else cell.text if month_named(cell.text) else "")
    if whole := parse_date(named, "dmy"):
        return f"{whole.year}-{whole.month}-{day}"
    number = month_named(named) or (int(named) if re.fullmatch("[0-9]{1,2}", named) else None)
    number = number if "month" in parts else number or month
    if not number or (day and not day.isdecimal()) or not (day or named) or ("day" in parts and not day):
        return cell.text
    if "year" not in parts and year is None:
        raise Question(
            f"{sheet.place(cell.row, cell.column)}: {shown(cell.text)} has no year. Which?", "year", {}
        )
    year_text = parts.get("year", str(year))
    return f"{'20' if len(year_text) == 2 else ''}{year_text}-{number}-{day}".rstrip("-")


class TableReader:
    def __init__(
        self, binding: Binding, rows: list[DatedRow], mapping: Mapping, findings: Findings, in_doubt: bool
    ) -> None:
        self.binding, self.rows, self.mapping, self.findings = binding, rows, mapping, findings
        self.sheet = binding.table.sheet
        self.encoding_in_doubt = in_doubt
        self.marks = {
            q.index: marks_shown((row.cells[q.index].text for row in rows), self.sheet)
            for q in binding.quantities
        }
        self.sheet_marks: set[str] = set().union(*self.marks.values())
        self.mixed = len({_kind(q) for q in binding.quantities}) > 1

    def entries(self, order: DateOrder) -> Iterator[Entry]:
        dated = list(self._dated(order))
        daily = self._is_daily(dated)
        weeks = self._weeks(dated) if daily else {}
        quantities = [q for q in self.binding.quantities if any(r.cells[q.index].text for r in self.rows)]
        for quantity in quantities:
            self._check_unit(quantity)
        for row, when in dated:
            if daily and not when.day:
                self._error(
                    row.date_cell, "", f"{shown(row.date_text)} is a whole month among daily records."
                )
                continue
            when = when if daily else When(when.year, when.month)
            covered = weeks.get(self._names(row), {}).get(when, [when])
            days = len(covered) if daily else calendar.monthrange(when.year, when.month)[1]
            running_days = None
            for quantity in sorted(quantities, key=lambda q: q.column.name != "operating_days"):
                cell = row.cells[quantity.index]
                value = self._value(quantity, cell, when, days, running_days)
                running_days = value if quantity.column.name == "operating_days" else running_days
                if value is not None and (owner := self._owner(quantity, row)):
                    raw = cell.text.replace(TRUE_NUMBER, "")
                    origin = Origin(
                        self.sheet.name, cell.row, cell.row, letter(cell.column), quantity.header, raw
                    )
                    kind, place = _kind(quantity), self.sheet.place(cell.row)
                    repeatable = self.mixed and kind == "site"
                    share = value / len(covered) if quantity.column.roll_up == "total" else value
                    for day in covered:
                        yield Entry(kind, owner, day, quantity.column.name, share, origin, place, repeatable)

    def _names(self, row: DatedRow) -> tuple[str, ...]:
        return tuple(row.cells[index].text.casefold() for index in self.binding.names.values())

    def _weeks(self, dated: list[tuple[DatedRow, When]]) -> dict[tuple[str, ...], dict[When, list[When]]]:
        """By farm, herd or site, the days that each weekly row covers. Empty for daily rows."""
        series: dict[tuple[str, ...], list[When]] = {}
        for row, when in dated:
            series.setdefault(self._names(row), []).append(when)
        period = self.mapping.period
        if period is None and any(map(look_weekly, series.values())):
            raise Question(
                f"{self.sheet.place()}: its dates are about a week apart. What does each row cover?",
                "period",
                WEEK_CHOICES | {"day": "Each row is one day, and the days between were not recorded"},
            )
        if period is None or period not in WEEK_CHOICES:
            return {}
        return {names: weeks_of(dates, period) for names, dates in series.items()}

    def _error(self, cell: Cell, header: str, cause: str) -> None:
        self.findings.errors.append(f"{self.sheet.place(cell.row, cell.column, header)}: {cause}")

    def _dated(self, order: DateOrder) -> Iterator[tuple[DatedRow, When]]:
        headers = self.binding.table.headers
        for row in self.rows:
            if when := parse_date(row.date_text, order):
                yield row, when
                continue
            header = "" if self.binding.table.turned else headers[row.date_cell.column].text
            cause = f"{shown(row.date_text)} is not a month or a date" if row.date_text else "has no month"
            how = f" in the order {order}" if is_date(row.date_text) else ""
            self._error(row.date_cell, header, f"{cause}{how}. Write it like 2025-01 or 2025-01-31.")

    def _is_daily(self, dated: list[tuple[DatedRow, When]]) -> bool:
        if self.mapping.period or not any(when.day for _, when in dated):
            return self.mapping.period not in (None, "month")
        days: dict[tuple[object, ...], set[int]] = {}
        for row, when in dated:
            owner = (row.cells[index].text for index in self.binding.names.values())
            days.setdefault((*owner, when.year, when.month), set()).add(when.day)
        most = max(map(len, days.values()))
        if set(self.binding.times) <= {"month", "year"}:
            return most > 2
        if most > 1 or "day" in self.binding.times or look_weekly([when for _, when in dated]):
            return True
        if len({(when.year, when.month) for _, when in dated}) > 1:
            return False
        row = dated[0][0]
        raise Question(
            f"{self.sheet.place(row.date_cell.row)}: is {shown(row.date_text)} one day, or its whole month?",
            "period",
            {"month": "Each row is a whole month", "day": "Each row is one day"},
        )

    def _check_unit(self, quantity: Quantity) -> None:
        cells = [row.cells[quantity.index] for row in self.rows]
        place = self.sheet.place(None, None if self.binding.table.turned else quantity.index, quantity.header)
        if quantity.unit.name == "%" and not quantity.unit_confirmed:
            numbers = [n for cell in cells if (n := parse_number(cell.text)) and not n.unit]
            highest = max((number.value(self.mapping.decimal) for number in numbers), default=0)
            if 0 < highest <= 1:
                raise share_question(place, quantity.header, quantity.column.name, highest)
        if quantity.unit.gauge or quantity.unit.normalised_c is not None:
            self.findings.warnings.append(
                f"{place}: is in {quantity.unit.name}. The site's meter must be described the same way."
            )

    def _value(
        self, quantity: Quantity, cell: Cell, when: When, days: int, running_days: float | None
    ) -> float | None:
        column, number = quantity.column, parse_number(cell.text)
        if number is None:
            if cell.text.casefold().lstrip("+-") in ("inf", "infinity", "∞"):
                self._error(cell, quantity.header, f"{shown(cell.text)} is not a finite number.")
            elif cell.text or not self.mixed:
                place = self.sheet.place(cell.row, cell.column, quantity.header)
                what = f"{shown(cell.text)} is not a number" if cell.text else "is empty"
                self.findings.warnings.append(f"{place}: {what}, so it counts as missing.")
            return None
        unit = number.unit or quantity.unit
        if number.unit and unit not in units_for(column):
            self._error(cell, quantity.header, f"{shown(cell.text)} is not in a unit of {column.name}.")
            return None
        decimal: str | None = self.mapping.decimal
        if number.ambiguous and not decimal:
            decimal = decimal_for(cell.text, self.marks[quantity.index], self.sheet_marks, self.sheet)
            if not decimal:
                place = self.sheet.place(cell.row, cell.column, quantity.header)
                raise decimal_question(place, cell.text, number)
        value = number.value(decimal)
        if unit != own_unit(column):
            hours = 24 * (days if running_days is None else running_days) if unit.measures == "flow" else 1
            value = float(f"{unit.convert(value, own_unit(column)) * hours:.15g}")
        objection = column.objection(value)
        if not objection and column.name == "operating_days" and value > days:
            objection = f"is more days than the {days} in {when}"
        if objection:
            self._error(cell, quantity.header, f"{shown(cell.text)} {objection}.")
        return None if objection else value + 0.0

    def _owner(self, quantity: Quantity, row: DatedRow) -> tuple[str, ...] | None:
        names = [
            quantity.herd if part == "herd" and quantity.herd else self._name(part, row)
            for part in KEYS[_kind(quantity)][1:]
        ]
        return tuple(names) if all(names) else None

    def _name(self, part: str, row: DatedRow) -> str:
        if part not in self.binding.names:
            name = getattr(self.mapping, part) or titled_name(self.binding.table, part)
            if not name:
                choices = {SHEET_NAME: f"Each sheet is named after its {part}"} if self.sheet.name else {}
                raise Question(
                    f"{self.sheet.place()}: has no {part} column. Which {part} is it for?", part, choices
                )
            return (self.sheet.name if name == SHEET_NAME else name) or self.sheet.file_name
        cell = row.cells[self.binding.names[part]]
        if self.encoding_in_doubt and not cell.text.isascii():
            raise encoding_question(self.sheet.place(cell.row, cell.column, part), cell.text)
        if not cell.text or len(cell.text) > _NAME_LENGTH:
            self._error(cell, part, f"needs the name of the {part}, in at most {_NAME_LENGTH} characters.")
            return ""
        return cell.text.replace(TRUE_NUMBER, "")


def _kind(quantity: Quantity) -> Kind:
    return "herd" if quantity.column.name in COLUMNS["herd"] else "site"

"""Reading a table of records cell by cell, before days are rolled up into months."""

import calendar
import math
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from calculations.old_names import moved_names, renamed_arguments
from monitoring.files.binding import Binding, Quantity, titled_name
from monitoring.files.cell_values import CellReader, Complaints, RowTime
from monitoring.files.dated_rows import DatedRow, dated_rows
from monitoring.files.dates import When, is_date, parse_date
from monitoring.files.encodings import encoding_question
from monitoring.files.grid import TRUE_NUMBER, Cell, letter, shown
from monitoring.files.look_alikes import restarts_monthly
from monitoring.files.mapping import SHEET_NAME, DateOrder, Mapping, Question
from monitoring.files.numbers import parse_number, share_question
from monitoring.files.weeks import WEEK_CHOICES, look_weekly, weeks_of
from monitoring.records.columns import KEYS, Kind
from monitoring.records.grain import OCCASIONAL, READING_COLUMNS, kind_of

__all__ = ["Complaints", "DatedRow", "Entry", "Origin", "TableReader", "dated_rows"]

_NAME_LENGTH = 200


@dataclass(frozen=True, slots=True)
class Origin:
    """Where a value stands in the file. Days rolled up span `row` to `last_row`."""

    sheet: str
    row: int
    last_row: int
    column: str
    header: str
    raw: str


@dataclass(frozen=True, slots=True)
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
    # For a meter's reading from the start of its day or month.
    is_opening: bool = False
    # An empty cell in a day's row, of a column that is filled only now and then. Its value means nothing.
    is_blank: bool = False


@renamed_arguments(findings="complaints")
class TableReader:
    def __init__(
        self, binding: Binding, rows: list[DatedRow], mapping: Mapping, complaints: Complaints, in_doubt: bool
    ) -> None:
        self.binding, self.rows, self.mapping, self.complaints = binding, rows, mapping, complaints
        self.sheet = binding.table.sheet
        self.encoding_in_doubt = in_doubt
        self._owners: dict[tuple[str, ...], tuple[str, ...]] = {}
        texts = {q.index: [row.cells[q.index].text for row in rows] for q in binding.quantities}
        self.cells = CellReader(self.sheet, dict(texts), mapping, complaints)
        self.filled = [quantity for quantity in binding.quantities if any(texts[quantity.index])]
        self.mixed = len({_kind(q) for q in binding.quantities}) > 1

    def entries(self, order: DateOrder) -> Iterator[Entry]:
        dated = list(self._dated(order))
        has_amounts = any(quantity.column.name not in READING_COLUMNS for quantity in self.filled)
        daily = self._is_daily(dated) if has_amounts or not self.filled else False
        weeks = self._weeks(dated) if daily else {}
        # A date that stands for its month, as Jan-25 does in a workbook, is not the day of a reading.
        by_month = (
            not daily and set(self.binding.times) <= {"month", "year"} and all(w.day < 2 for _, w in dated)
        )
        groups: dict[tuple[str, str, bool], list[Quantity]] = defaultdict(list)
        for quantity in sorted(self.filled, key=lambda q: q.column.name != "operating_days"):
            self._check_unit(quantity)
            is_opening = quantity.column.name in READING_COLUMNS and quantity.moment == "opening"
            groups[quantity.column.name, quantity.herd, is_opening].append(quantity)
        for row, when in dated:
            if daily and not when.day:
                self._error(
                    row.date_cell, "", f"{shown(row.date_text)} is a whole month among daily records."
                )
                continue
            month = When(when.year, when.month)
            covered = weeks.get(self._names(row), {}).get(when, [when]) if daily else [month]
            in_month = calendar.monthrange(when.year, when.month)[1]
            time = RowTime(str(when if daily else month), len(covered) if daily else in_month, in_month)
            for (name, _, is_opening), quantities in groups.items():
                value = self._value(quantities, row, time)
                time = time._replace(running_days=value) if name == "operating_days" else time
                if name in READING_COLUMNS and restarts_monthly(quantities[0].header):
                    yield from self._month_to_date(
                        quantities, row, value, covered[-1] if daily else when, by_month
                    )
                elif name in READING_COLUMNS:
                    day = covered[0 if is_opening else -1] if daily else month if by_month else when
                    yield from self._entries(quantities, row, value, [day], is_opening)
                else:
                    yield from self._entries(quantities, row, value, covered)
            if daily and not self.mapping.is_first_edition:
                yield from self._blanks(row, covered)

    def _value(self, quantities: list[Quantity], row: DatedRow, time: RowTime) -> float | None:
        """Several cells give one value where they are an opening and a closing count, or are to be added."""
        values = []
        for quantity in quantities:
            cell = row.cells[quantity.index]
            is_usual = self.mixed or (quantity.column.name in OCCASIONAL and time.days == 1)
            if not cell.text and not is_usual:
                self.cells.missing(cell, quantity.header, "is empty")
            if (value := self.cells.value(quantity, cell, time)) is not None:
                values.append(value)
        if len(values) < len(quantities):
            return None
        return math.fsum(values) / (1 if quantities[0].adds else len(values))

    def _entries(
        self,
        quantities: list[Quantity],
        row: DatedRow,
        value: float | None,
        days: list[When],
        is_opening: bool = False,
    ) -> Iterator[Entry]:
        quantity = quantities[0]
        if value is None or not (owner := self._owner(quantity, row)):
            return
        cell, kind = row.cells[quantity.index], _kind(quantity)
        header = " and ".join(quantity.header for quantity in quantities)
        raw = " and ".join(row.cells[quantity.index].text.replace(TRUE_NUMBER, "") for quantity in quantities)
        origin = Origin(self.sheet.name, cell.row, cell.row, letter(cell.column), header, raw)
        share = value / len(days) if quantity.column.roll_up == "total" else value
        # A file may have a million entries, so those of one row or owner share their texts.
        place, owner = sys.intern(self.sheet.place(cell.row)), self._owners.setdefault(owner, owner)
        repeatable = self.mixed and kind == "site"
        for day in days:
            yield Entry(kind, owner, day, quantity.column.name, share, origin, place, repeatable, is_opening)

    def _month_to_date(
        self, quantities: list[Quantity], row: DatedRow, value: float | None, when: When, by_month: bool
    ) -> Iterator[Entry]:
        """It is a meter that stands at 0 when each month begins."""
        for entry in self._entries(quantities, row, value, [when._replace(day=0) if by_month else when]):
            yield replace(entry, when=when._replace(day=1), value=0, is_opening=True)
            yield entry

    def _blanks(self, row: DatedRow, days: list[When]) -> Iterator[Entry]:
        kinds = {_kind(quantity) for quantity in self.filled if row.cells[quantity.index].text}
        for quantity in self.binding.quantities:
            is_blank = row.cells[quantity.index].text in ("", "-", "–")
            if is_blank and quantity.column.name in OCCASIONAL and _kind(quantity) in kinds:
                yield from (
                    replace(entry, is_blank=True) for entry in self._entries([quantity], row, 0, days)
                )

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
        self.cells.error(cell, header, cause)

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
            self.complaints.warnings.append(
                f"{place}: is in {quantity.unit.name}. The site's meter must be described the same way."
            )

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
    return kind_of(quantity.column.name)


moved_names(__name__, Findings="Complaints")

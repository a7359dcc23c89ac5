"""A file of monthly or daily records, as rows in the standard columns."""

from dataclasses import dataclass, field, replace

from calculations.refusal import Refusal
from monitoring.files import limits
from monitoring.files.binding import Binding, bind, usable
from monitoring.files.dates import settle_order
from monitoring.files.entries import Complaints, DatedRow, Entry, TableReader, dated_rows
from monitoring.files.grid import Grid, shown
from monitoring.files.layout import Table, find_tables
from monitoring.files.mapping import DateOrder, Mapping
from monitoring.files.months import Row, every_row
from monitoring.files.opening import read_grid
from monitoring.files.record_tables import record_tables
from monitoring.files.series import added_up_by_day, far_months, rising_question, series_in
from monitoring.files.weeks import WEEK, WEEK_CHOICES
from monitoring.records.grain import OCCASIONAL

_MOST_MESSAGES = 200


@dataclass(frozen=True)
class Records:
    rows: list[Row]
    warnings: list[str]
    # The mapping given, with the date order that the file proved. Store this one beside the file.
    mapping: Mapping
    # `rows`, and the months that have cells and no value, such as that of a meter's first reading.
    every_row: list[Row] = field(default_factory=list)
    # The warnings that hold whatever other files say of the same months.
    cell_warnings: list[str] = field(default_factory=list)


def read_records(data: bytes, file_name: str, mapping: Mapping | None = None) -> Records:
    """Raises a Question where the file is ambiguous, and a Refusal with every faulty cell."""
    mapping = mapping or Mapping()
    return records_in(read_grid(data, file_name, mapping.encoding, mapping.is_first_edition), mapping)


def records_in(grid: Grid, mapping: Mapping) -> Records:
    found, warnings = find_tables(grid, mapping)
    _check_size(grid, found)
    complaints = Complaints(warnings=warnings)
    tables = record_tables(found, mapping)
    bindings = usable([bind(table, mapping, "records") for table in tables], grid.file_name, warnings)
    dated = [(binding, dated_rows(binding, mapping, complaints)) for binding in bindings]
    if mapping.period in WEEK_CHOICES and not mapping.is_first_edition:
        _check_weeks(grid, dated)
    order = mapping.dates or _order_of(dated)
    readers = (TableReader(b, rows, mapping, complaints, grid.encoding_in_doubt) for b, rows in dated)
    entries = [entry for reader in readers for entry in reader.entries(order or "dmy")]
    del dated, readers
    if not mapping.is_first_edition and not complaints.errors:
        entries = _seen_together(added_up_by_day(entries, mapping), bindings, warnings)
    remarks: list[str] = []
    has_values = any(not entry.is_blank for entry in entries)
    entries.reverse()
    handed_on = (entries.pop() for _ in range(len(entries)))
    rows = every_row(handed_on, complaints, remarks, mapping.is_first_edition)
    if complaints.errors:
        raise Refusal(*_capped(complaints.errors, grid.file_name))
    if not has_values:
        raise Refusal(f"{grid.file_name}: has a header but no rows with values.", *warnings[:10])
    return Records(
        [row for row in rows if row.values],
        _capped(warnings + remarks, grid.file_name),
        replace(mapping, dates=order),
        [row for row in rows if row.cells],
        _capped(warnings, grid.file_name),
    )


def _order_of(dated: list[tuple[Binding, list[DatedRow]]]) -> DateOrder | None:
    places = {row.date_text: (binding.table.sheet, row.date_cell) for binding, rows in dated for row in rows}
    return settle_order(places, lambda text: places[text][0].place(*places[text][1][:2]))


def _seen_together(entries: list[Entry], bindings: list[Binding], warnings: list[str]) -> list[Entry]:
    series = series_in(entries)
    quantities = {quantity.header: quantity for binding in bindings for quantity in binding.quantities}
    if question := rising_question(series, quantities):
        raise question
    far = set(far_months(series))
    warnings += [
        f"{entry.place}: {shown(entry.origin.raw)} under {shown(entry.origin.header)} is far beyond the other "
        "months, so it counts as missing."
        for entry in entries
        if far and entry in far
    ]
    return [entry for entry in entries if entry not in far] if far else entries


def _check_size(grid: Grid, tables: list[Table]) -> None:
    rows = cells = 0
    for table in tables:
        for row in table.rows():
            rows, cells = rows + 1, cells + len(row)
            limits.check(grid.file_name, rows, limits.RECORD_ROWS, "rows of monthly or daily records")
            limits.check(grid.file_name, cells, limits.RECORD_CELLS, "cells of monthly or daily records")


def _check_weeks(grid: Grid, dated: list[tuple[Binding, list[DatedRow]]]) -> None:
    """A week's figure is kept for each of its days, and so is a blank that means none. Dates and names are not."""
    counts = [
        sum(bool(row.cells[own.index].text) or own.column.name in OCCASIONAL for own in binding.quantities)
        for binding, rows in dated
        for row in rows
    ]
    if sum(counts) > (most := limits.RECORD_CELLS // WEEK):
        raise Refusal(
            f"{grid.file_name}: has {sum(counts):,} weekly figures, and Kraal reads {most:,} at a time. Split it by "
            f"farm, site or year into files of at most {most // max(counts):,} rows, each with the header, and "
            "upload them one by one."
        )


def _capped(messages: list[str], file_name: str) -> list[str]:
    messages = list(dict.fromkeys(messages))
    more = len(messages) - _MOST_MESSAGES
    return messages if more <= 0 else [*messages[:_MOST_MESSAGES], f"{file_name}: and {more:,} more."]

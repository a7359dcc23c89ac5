"""A file of monthly or daily records, as rows in the standard columns."""

from dataclasses import dataclass, replace

from calculations.refusal import Refusal
from monitoring.files import limits
from monitoring.files.binding import bind, usable
from monitoring.files.dates import settle_order
from monitoring.files.entries import Findings, TableReader, dated_rows
from monitoring.files.grid import Grid
from monitoring.files.layout import Table, find_tables, split_stacked
from monitoring.files.mapping import Mapping
from monitoring.files.months import Row, monthly_rows
from monitoring.files.opening import read_grid

_MOST_MESSAGES = 200


@dataclass(frozen=True)
class Records:
    rows: list[Row]
    warnings: list[str]
    # The mapping given, with the date order that the file proved. Store this one beside the file.
    mapping: Mapping


def read_records(data: bytes, file_name: str, mapping: Mapping | None = None) -> Records:
    """Raises a Question where the file is ambiguous, and a Refusal with every faulty cell."""
    mapping = mapping or Mapping()
    return records_in(read_grid(data, file_name, mapping.encoding), mapping)


def records_in(grid: Grid, mapping: Mapping) -> Records:
    found, warnings = find_tables(grid, mapping)
    _check_size(grid, found)
    findings = Findings(warnings=warnings)
    tables = [table for whole in found for table in split_stacked(whole)]
    bindings = usable([bind(table, mapping, "records") for table in tables], grid.file_name, warnings)
    dated = [(binding, dated_rows(binding, mapping, findings)) for binding in bindings]
    places = {row.date_text: (binding.table.sheet, row.date_cell) for binding, rows in dated for row in rows}
    order = mapping.dates or settle_order(places, lambda text: places[text][0].place(*places[text][1][:2]))
    readers = (TableReader(b, rows, mapping, findings, grid.encoding_in_doubt) for b, rows in dated)
    rows = monthly_rows((entry for reader in readers for entry in reader.entries(order or "dmy")), findings)
    if findings.errors:
        raise Refusal(*_capped(findings.errors, grid.file_name))
    if not rows:
        raise Refusal(f"{grid.file_name}: has a header but no rows with values.", *warnings[:10])
    return Records(rows, _capped(warnings, grid.file_name), replace(mapping, dates=order))


def _check_size(grid: Grid, tables: list[Table]) -> None:
    rows = cells = 0
    for table in tables:
        for row in table.rows():
            rows, cells = rows + 1, cells + len(row)
            limits.check(grid.file_name, rows, limits.RECORD_ROWS, "rows of monthly or daily records")
            limits.check(grid.file_name, cells, limits.RECORD_CELLS, "cells of monthly or daily records")


def _capped(messages: list[str], file_name: str) -> list[str]:
    messages = list(dict.fromkeys(messages))
    more = len(messages) - _MOST_MESSAGES
    return messages if more <= 0 else [*messages[:_MOST_MESSAGES], f"{file_name}: and {more:,} more."]

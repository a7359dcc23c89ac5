"""The child process: a workbook on standard input; for each sheet, a line of JSON and then CSV."""

import codecs
import contextlib
import csv
import datetime
import io
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from typing import Any, BinaryIO

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from calculations.refusal import Refusal
from monitoring.files import limits
from monitoring.files.grid import TRUE_NUMBER
from monitoring.files.workbooks import UNREADABLE, ods, xls, xlsx
from monitoring.files.workbooks.marks import PERCENT, Marks

_LOOKS_GROUPED = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def main() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # Not every system offers the ceiling.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (limits.WORKBOOK_SECONDS, limits.WORKBOOK_SECONDS + 5))
        resource.setrlimit(resource.RLIMIT_AS, (limits.WORKBOOK_MEMORY, limits.WORKBOOK_MEMORY))
    try:
        unpack(sys.stdin.buffer.read(), sys.stdout.buffer, "--lines" in sys.argv)
        return
    except Refusal as refusal:
        problem = str(refusal)
    except PasswordError:
        problem = ": is locked with a password. Save a copy without one."
    except MemoryError:
        raise
    except Exception:
        problem = UNREADABLE
    sys.stdout.buffer.write(json.dumps({"refusal": problem}).encode() + b"\n")


def unpack(data: bytes, out: BinaryIO, keeps_lines: bool = False) -> None:
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    if archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.check_size("", size, limits.UNPACKED_BYTES, "once unpacked")
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    limits.check("", len(book.sheet_names), limits.SHEETS, "sheets")
    if archive is None:
        marks, from_1904 = xls.marks(data), xls.counts_from_1904(data)
    elif "content.xml" in archive.namelist():
        marks, from_1904 = ods.marks(archive), ods.counts_from_1904(archive)
    else:
        marks, from_1904 = xlsx.marks(archive), xlsx.counts_from_1904(archive)
    # The parser has its own copy, and needs all the room that there is.
    del data, archive
    cells = written = 0
    for index, about in enumerate(book.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        limits.check(f", sheet “{about.name}”", last_column + 1, limits.COLUMNS, "columns")
        limits.check("", cells, limits.WORKBOOK_CELLS, "cells")
        own = marks.pop(index, Marks())
        own.merged += [(top, left, bottom) for (top, left), (bottom, _) in sheet.merged_cell_ranges or []]
        body = io.BytesIO()
        writer = csv.writer(codecs.getwriter("utf-8")(body, "replace"), lineterminator="\n")
        for row in _merged(_marked(_rows(sheet), own), own):
            writer.writerow(map(_whole_text if keeps_lines else _text, row))
            if written + body.tell() > limits.WORKBOOK_BYTES:
                limits.check_size("", written + body.tell(), limits.WORKBOOK_BYTES, "of text")
        del sheet
        written += body.tell()
        hidden = about.visible != SheetVisibleEnum.Visible
        entry = {"name": about.name, "hidden": hidden, "from_1904": from_1904, "bytes": body.tell()}
        out.write(json.dumps(entry).encode() + b"\n")
        out.write(body.getbuffer())


def _rows(sheet: CalamineSheet) -> Iterator[list[Any]]:
    """From the cell A1, and one at a time: as Python values, a whole sheet would be as large again."""
    if sheet.end:
        for row in sheet.iter_rows():
            yield [""] * (sheet.end[1] + 1 - len(row)) + row


def _marked(rows: Iterator[list[Any]], marks: Marks) -> Iterator[list[Any]]:
    unused = iter(marks.cells)
    mark = next(unused, None)
    for number, row in enumerate(rows):
        while mark and mark[0] == number:
            _, column, text = mark
            row += [""] * (column + 1 - len(row))
            if text != PERCENT:
                row[column] = text
            elif type(row[column]) in (int, float):
                row[column] = _text(row[column] * 100.0) + "%"
            mark = next(unused, None)
        yield row


def _merged(rows: Iterator[list[Any]], marks: Marks) -> Iterator[list[Any]]:
    """A name or a month merged down several rows belongs to each. A quantity must not be counted again."""
    waiting = sorted(marks.merged, reverse=True)
    reaching: list[tuple[int, int, object]] = []
    for number, row in enumerate(rows):
        reaching = [merge for merge in reaching if merge[0] >= number]
        for _, column, value in reaching:
            row += [""] * (column + 1 - len(row))
            row[column] = value
        while waiting and waiting[-1][0] == number:
            _, column, bottom = waiting.pop()
            value = row[column] if column < len(row) else 0
            if isinstance(value, datetime.date) or (isinstance(value, str) and not _is_quantity(value)):
                reaching.append((bottom, column, value))
        yield row


def _is_quantity(text: str) -> bool:
    return bool(re.fullmatch(rf"[\d\s.,{TRUE_NUMBER}]+%?", text))


def _whole_text(value: object) -> str:
    return value.replace("\r\n", "\n").replace("\r", "\n") if isinstance(value, str) else _text(value)


def _text(value: object) -> str:
    if isinstance(value, float):
        text = f"{value:.15g}"
        return text + TRUE_NUMBER if text[-4:-3] == "." and _LOOKS_GROUPED.fullmatch(text) else text
    if isinstance(value, str):
        return value.replace("\r", " ").replace("\n", " ")
    if isinstance(value, datetime.timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return str(value)


if __name__ == "__main__":
    main()

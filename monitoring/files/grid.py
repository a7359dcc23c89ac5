"""A file as sheets of text cells, numbered as a spreadsheet program shows them."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from calculations.refusal import Refusal
from monitoring.files import limits
from monitoring.files.encodings import to_utf8

# Follows a workbook's true number, such as 1.234, that would be ambiguous had it been typed as text.
TRUE_NUMBER = "\u2060"

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_SIGNATURES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed archive",
    b"<": "a web page or XML",
}
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff]")


class Cell(NamedTuple):
    row: int
    # Counted from 0.
    column: int
    text: str


def letter(column: int) -> str:
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def tidy(text: str) -> str:
    if text.isascii() and text.isprintable() and "  " not in text:
        return text.strip()
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def shown(text: str) -> str:
    """A cell's text, short enough for a message."""
    text = tidy(text).replace(TRUE_NUMBER, "")
    return f"“{text[:60]}…”" if len(text) > 60 else f"“{text}”"


@dataclass(frozen=True)
class Sheet:
    file_name: str
    # Empty for a text file.
    name: str
    # Delimited UTF-8 with \n line ends. Kept whole, so that a long log never becomes Python objects.
    data: bytes
    separator: str = ","
    hidden: bool = False

    def place(self, row: int | None = None, column: int | None = None, header: str = "") -> str:
        parts = [self.file_name]
        if self.name:
            parts.append(f"sheet “{self.name}”")
        if row is not None:
            parts.append(f"row {row}")
        if column is not None:
            parts.append(f"column {letter(column)}" + (f" ({header})" if header else ""))
        return ", ".join(parts)

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row's number, from 1, and its tidied cells."""
        for number, cells, _ in self._records():
            yield number, [tidy(cell) for cell in cells]

    def around(self, first: int, last: int | None = None, margin: int = 3) -> list[tuple[int, list[str]]]:
        """Rows `first` to `last` with a few either side, for showing to a person."""
        window = islice(self._records(), max(first - margin - 1, 0), (last or first) + margin)
        return [(number, [tidy(c).replace(TRUE_NUMBER, "") for c in cells]) for number, cells, _ in window]

    def offset_of(self, row: int) -> int:
        """Where in `data` a row begins."""
        return max((end for _, _, end in islice(self._records(), row - 1)), default=0)

    def _records(self) -> Iterator[tuple[int, list[str], int]]:
        stream = io.BytesIO(self.data)
        pending: list[str] = []
        number, start = 1, 0

        def lines() -> Iterator[str]:
            while line := stream.readline(limits.ROW_CHARACTERS + 1):
                if stream.tell() - start > limits.ROW_CHARACTERS:
                    if pending:
                        raise csv.Error
                    raise Refusal(
                        f"{self.place(number)}: is longer than {limits.ROW_CHARACTERS:,} characters, "
                        "the most that Kraal reads in a row."
                    )
                pending.append(line.decode())
                yield pending[-1]

        try:
            for cells in csv.reader(lines(), delimiter=self.separator, skipinitialspace=True):
                if len(pending) > 1 or pending[0].count('"') % 2:
                    # A quotation mark left open would swallow the rows after it without a word.
                    list(csv.reader(pending, delimiter=self.separator, skipinitialspace=True, strict=True))
                while cells and not cells[-1]:
                    cells.pop()
                if len(cells) > limits.COLUMNS:
                    limits.check(self.place(number), len(cells), limits.COLUMNS, "columns")
                pending.clear()
                start = stream.tell()
                yield number, cells, start
                number += 1
        except csv.Error:
            raise Refusal(f"{self.place(number)}: a quotation mark is opened and never closed.") from None


@dataclass(frozen=True)
class Grid:
    file_name: str
    sheets: tuple[Sheet, ...]
    encoding_in_doubt: bool = False

    def sheet(self, name: str = "") -> Sheet:
        for sheet in self.sheets:
            if sheet.name == name:
                return sheet
        names = ", ".join(shown(sheet.name) for sheet in self.sheets if sheet.name) or "none"
        raise Refusal(f"{self.file_name}: has no sheet {shown(name)}. Its sheets: {names}.")


def read_grid(data: bytes, file_name: str, encoding: str | None = None) -> Grid:
    """The content decides the format: loggers and mail programs often give the wrong extension."""
    limits.check_size(file_name, len(data), limits.FILE_BYTES)
    if data.startswith(_WORKBOOK_SIGNATURES):
        from monitoring.files.workbooks import read_workbook

        return Grid(file_name, tuple(read_workbook(data, file_name)))
    for signature, what in _OTHER_SIGNATURES.items():
        if data.startswith(signature):
            raise Refusal(f"{file_name}: is {what}. Save the table as CSV, TSV, XLSX, XLS or ODS.")
    limits.check(file_name, data.count(b"\n"), limits.ROWS, "rows")
    data, in_doubt = to_utf8(data, file_name, encoding)
    if not data or data.isspace():
        raise Refusal(f"{file_name}: is empty.")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", data[:4096])) > 0.06 * len(data[:4096]) + 2:
        raise Refusal(f"{file_name}: is neither text nor a workbook. Save it as CSV, TSV, XLSX, XLS or ODS.")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n")
        data = data.replace(b"\r", b"\n")
        limits.check(file_name, data.count(b"\n"), limits.ROWS, "rows")
    return Grid(file_name, (Sheet(file_name, "", data, _separator(data)),), in_doubt)


def _separator(data: bytes) -> str:
    start = data[:65536].decode(errors="ignore")
    if declared := re.match(r'"?sep=([,;\t|])', start, re.IGNORECASE):
        return declared[1]
    unquoted = re.sub(r'"[^"]*"', "", start)
    # Commas also stand inside numbers, so they count for less.
    return max(",\t;|", key=lambda mark: unquoted.count(mark) * (1 if mark == "," else 2))

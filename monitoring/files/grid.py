"""A file as sheets of text cells, numbered as a spreadsheet program shows them."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from calculations.refusal import Refusal
from monitoring.files import limits

# Follows a workbook's true number, such as 1.234, that would be ambiguous had it been typed as text.
TRUE_NUMBER = "\u2060"

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff]")
_IN_FIGURES = b'0123456789.,;:+-/ \t|"TZ'
_STRETCH = 65_536


class Cell(NamedTuple):
    row: int
    # Counted from 0.
    column: int
    text: str


class Outline(NamedTuple):
    line_ends: int
    # Where the last stretch of text ends that holds more than figures and ISO times.
    words_end: int


def outline_of(data: bytes) -> Outline:
    """Both in one pass, since each pass over a long log shows in its time."""
    line_ends = words_end = start = 0
    while start < len(data):
        end = start + _STRETCH
        rest = data[start:end].translate(None, _IN_FIGURES)
        line_ends += (found := rest.count(b"\n"))
        words_end = end if len(rest) > found else words_end
        start = end
    return Outline(line_ends, words_end)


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
    # Whether its dates, where they show as plain numbers, count from 1904 and not 1900.
    counts_from_1904: bool = False
    is_spent: bool = False
    # Where `data` is one block of a file: the rows before it, which read as blank.
    rows_above: int = 0

    @cached_property
    def outline(self) -> Outline:
        return outline_of(self.data)

    def forget_below(self, row: int) -> None:
        """Gives back the memory of a long sheet that has been read. Only the rows above stay."""
        head = self.data[: self.offset_of(row)]
        for name in vars(self).keys() - {field.name for field in fields(self)}:
            del vars(self)[name]
        vars(self).update(data=head, is_spent=True)

    def place(self, row: int | None = None, column: int | None = None, header: str = "") -> str:
        parts = [self.file_name]
        if self.name:
            parts.append(f"sheet “{self.name}”")
        if row is not None:
            parts.append(f"row {row}")
        if column is not None:
            parts.append(f"column {letter(column)}" + (f" ({header})" if header else ""))
        return ", ".join(parts)

    def rows(self, first: int = 1, last: int | None = None) -> Iterator[tuple[int, list[str]]]:
        """Each row's number, from 1, and its tidied cells."""
        blank = self.rows_above + self._blank_rows
        yield from (
            (number, []) for number in range(first, (blank if last is None else min(blank, last)) + 1)
        )
        end = None if last is None else max(last - blank, 0)
        for number, cells, _ in islice(self._records(self._blank_rows), max(first - 1 - blank, 0), end):
            yield number, [tidy(cell) for cell in cells]

    def around(self, first: int, last: int | None = None, margin: int = 3) -> list[tuple[int, list[str]]]:
        """Rows `first` to `last` with a few either side, for showing to a person."""
        window = self.rows(max(first - margin, 1), (last or first) + margin)
        return [(number, [cell.replace(TRUE_NUMBER, "") for cell in cells]) for number, cells in window]

    def offset_of(self, row: int) -> int:
        """Where in `data` a row begins."""
        before = max(row - 1 - self.rows_above, 0)
        blank = min(self._blank_rows, before)
        return max((end for _, _, end in islice(self._records(blank), before - blank)), default=blank)

    @cached_property
    def _blank_rows(self) -> int:
        """Those at the top of `data`."""
        blank = re.match(rb"\n*", self.data)
        return blank.end() if blank else 0

    def _records(self, blank_rows: int = 0) -> Iterator[tuple[int, list[str], int]]:
        stream = io.BytesIO(self.data)
        pending: list[str] = []
        number, start = self.rows_above + blank_rows + 1, stream.seek(blank_rows)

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
    warnings: tuple[str, ...] = ()

    @property
    def is_spent(self) -> bool:
        """Whether its text was given up while a long log was read from it."""
        return any(sheet.is_spent for sheet in self.sheets)

    def sheet(self, name: str = "") -> Sheet:
        for sheet in self.sheets:
            if sheet.name == name:
                return sheet
        names = ", ".join(shown(sheet.name) for sheet in self.sheets if sheet.name) or "none"
        raise Refusal(f"{self.file_name}: has no sheet {shown(name)}. Its sheets: {names}.")

"""A table's cells as Polars columns, a piece at a time.

Polars needs 16 bytes or more for each cell of text, so the pieces of a long log wait in a temporary file.
"""

import csv
import io
import re
import tempfile
import weakref
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import IO

import polars as pl

from calculations.refusal import Refusal
from monitoring.files import limits
from monitoring.files.table import Table

PIECE_BYTES = 2 * limits.MB
PIECE_CELLS = 1_000_000
# A file up to both of these is kept in memory, as one piece.
SHORT_BYTES = 40 * limits.MB
SHORT_CELLS = 6_000_000


class Pieces:
    """The columns are `row`, those chosen, named by position, and `beyond`: a cell past the last header."""

    is_in_memory = True

    def __init__(self, frame: pl.DataFrame, text_of: Callable[[int, int], str] | None = None) -> None:
        self._frame = frame
        # Set where the readings were all plain numbers, and are held as such. It gives a row's cell as written.
        self.text_of = text_of
        self.rows = frame["row"]

    def of(self, *names: str) -> Iterator[pl.DataFrame]:
        """At least one piece, which may be empty."""
        yield pl.DataFrame([self._frame[name] for name in dict.fromkeys(names)])

    def keep(self, wanted: pl.Series) -> None:
        self._frame = self._frame.filter(wanted)
        self.rows = self._frame["row"]

    def column(self, name: str) -> Iterator[tuple[int, pl.Series]]:
        """Each piece of it, after the position at which it begins."""
        start = 0
        for piece in self.of(name):
            yield start, piece[name]
            start += piece.height

    def one(self, at: int, *names: str) -> pl.DataFrame:
        for piece in self.of(*names):
            if at < piece.height:
                break
            at -= piece.height
        return piece[at : at + 1]


class _PiecesOnDisk(Pieces):
    is_in_memory = False

    def __init__(self, frames: Iterable[pl.DataFrame], numbers_of: Table | None = None) -> None:
        """`numbers_of` is the table, if its readings come as numbers. Its text then waits in the file too."""
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (closed with this object)
        weakref.finalize(self, self._file.close)
        # For each piece and column, what brings it back.
        self._fetchers: list[dict[str, Callable[[], pl.Series]]] = []
        self._wanted: pl.Series | None = None
        rows = []
        for frame in frames:
            self._fetchers.append({column.name: _put_away(column, self._file) for column in frame})
            rows.append(frame["row"])
        self.rows, self._first_rows = whole(rows), [own[0] for own in rows if len(own)]
        self.text_of = _text_kept_in(self._file, numbers_of) if numbers_of else None

    def of(self, *names: str) -> Iterator[pl.DataFrame]:
        start = 0
        for fetchers in self._fetchers:
            piece = pl.DataFrame([fetchers[name]() for name in dict.fromkeys(names)])
            yield piece if self._wanted is None else piece.filter(self._wanted.slice(start, piece.height))
            start += piece.height

    def one(self, at: int, *names: str) -> pl.DataFrame:
        if at >= len(self.rows):
            return super().one(at, *names)
        number = bisect_right(self._first_rows, row := self.rows[at]) - 1
        piece = pl.DataFrame([self._fetchers[number][name]() for name in dict.fromkeys(names)])
        return piece.slice(row - self._first_rows[number], 1)

    def keep(self, wanted: pl.Series) -> None:
        assert self._wanted is None
        self._wanted, self.rows = wanted, self.rows.filter(wanted)


def _put_away(column: pl.Series, file: IO[bytes]) -> Callable[[], pl.Series]:
    """Text is packed, and so takes a seventh of the room. Numbers are ten times as quick left as they are."""
    if column.null_count() == len(column):
        return partial(pl.Series(column.name, dtype=column.dtype).clear, len(column))
    packed, is_text = io.BytesIO(), column.dtype == pl.String
    if is_text:
        column.to_frame().write_parquet(packed, compression="lz4", statistics=False)
    else:
        column.to_frame().write_ipc_stream(packed)
    start, size = file.tell(), file.write(packed.getbuffer())

    def fetch() -> pl.Series:
        file.seek(start)
        content = file.read(size)
        return (pl.read_parquet(content) if is_text else pl.read_ipc_stream(content)).to_series()

    return fetch


def whole(parts: Iterable[pl.Series]) -> pl.Series:
    first, *others = parts
    return pl.concat([first, *others], rechunk=True) if others else first


def is_short(tables: Sequence[tuple[Table, Sequence[int]]]) -> bool:
    """Of all that is read from one file: each table, and the columns wanted."""
    cells = sum(_lines(table) * (len(indexes) + 1) for table, indexes in tables)
    return cells <= SHORT_CELLS and sum(len(table.sheet.data) for table, _ in tables) <= SHORT_BYTES


def pieces_of(
    table: Table, indexes: Sequence[int], in_memory: bool = True, numbers: Sequence[int] = ()
) -> Pieces:
    """The columns in `numbers` are read straight as such if they hold nothing else, which is twice as quick."""
    sheet, width = table.sheet, len(table.headers)
    if table.turned is not None:
        raise Refusal(f"{sheet.place()}: a meter log must run down the sheet, one row for each time.")
    wanted = {index: str(index) if index < width else "beyond" for index in sorted({*indexes, width})}
    limits.check(sheet.place(), _lines(table) * len(wanted), limits.CELLS, "cells in use")

    def gathered(frames: Iterator[pl.DataFrame], are_numbers: bool = False) -> Pieces:
        if not in_memory:
            return _PiecesOnDisk(_numbered(frames, table.first_row), table if are_numbers else None)
        frame = pl.concat(frames).with_row_index("row", table.first_row)
        return Pieces(frame, _text_in(sheet.data, sheet.rows_above) if are_numbers else None)

    attempts = [partial(_in_bulk, table, list(wanted.values()), (), in_memory)]
    if numbers and sheet.separator == ",":
        attempts.insert(0, partial(_in_bulk, table, list(wanted.values()), numbers, in_memory))
        if in_memory and len(wanted) > width:
            attempts.insert(0, partial(_at_once, table, numbers))
    for attempt in attempts:
        with suppress(pl.exceptions.PolarsError, csv.Error):
            return gathered(attempt(), are_numbers=attempt is not attempts[-1])
    return gathered(_forgivingly(table, wanted))


def _at_once(table: Table, numbers: Sequence[int]) -> Iterator[pl.DataFrame]:
    """A plain log of which every column is wanted needs no copy. Polars refuses a row with a cell too many."""
    if b'"' in table.sheet.data:
        raise csv.Error
    schema = {
        str(index): pl.Float64 if index in numbers else pl.String for index in range(len(table.headers))
    }
    above = table.first_row - table.sheet.rows_above - 1
    frame = pl.read_csv(table.sheet.data, has_header=False, skip_lines=above, schema=schema)
    if frame.height != _lines(table):
        raise csv.Error
    yield frame.with_columns(beyond=pl.lit(None, pl.String))


def _lines(table: Table) -> int:
    sheet = table.sheet
    start = sheet.offset_of(table.first_row)
    is_unended = start < len(sheet.data) and not sheet.data.endswith(b"\n")
    return sheet.outline.line_ends - sheet.data.count(b"\n", 0, start) + is_unended


def _numbered(frames: Iterable[pl.DataFrame], row: int) -> Iterator[pl.DataFrame]:
    for frame in frames:
        yield frame.with_row_index("row", row)
        row += frame.height


def _text_in(data: bytes, rows_above: int) -> Callable[[int, int], str]:
    def text_of(row: int, column: int) -> str:
        rows = csv.reader(io.TextIOWrapper(io.BytesIO(data), "utf-8"))
        return next(islice(rows, row - rows_above - 1, None))[column]

    return text_of


def _text_kept_in(file: IO[bytes], table: Table) -> Callable[[int, int], str]:
    """Of a table that was read in bulk, and so has a line for each row."""
    start, first_row = file.seek(0, io.SEEK_END), table.first_row
    file.write(memoryview(table.sheet.data)[table.sheet.offset_of(first_row) :])

    def text_of(row: int, column: int) -> str:
        file.seek(start)
        return next(csv.reader([next(islice(file, row - first_row, None)).decode()]))[column]

    return text_of


def _in_bulk(
    table: Table, names: list[str], numbers: Sequence[int], in_memory: bool
) -> Iterator[pl.DataFrame]:
    """Line breaks inside quotes, and stray quotes, need the forgiving parser to keep the row numbers true."""
    sheet, data = table.sheet, table.sheet.data
    header = sheet.separator.join([*map(str, range(len(table.headers))), "beyond\n"]).encode()
    spaced_quote = re.compile(re.escape(sheet.separator).encode() + rb' +"')
    start, lines = sheet.offset_of(table.first_row), 0
    # A number takes half the room of its text.
    size = 2 * PIECE_BYTES if numbers else PIECE_BYTES
    while True:
        end = _end_of_piece(data, start, size, None if in_memory else PIECE_CELLS // len(names))
        ending = b"" if end == start or data[end - 1 : end] == b"\n" else b"\n"
        piece = b"".join([header, memoryview(data)[start:end], ending])
        if b'"' in piece and (spaced_quote.search(piece) or (end < len(data) and piece.count(b'"') % 2)):
            raise csv.Error
        frame = pl.read_csv(
            piece,
            separator=sheet.separator,
            columns=names,
            infer_schema=False,
            schema_overrides={str(index): pl.Float64 for index in numbers},
            truncate_ragged_lines=True,
        )
        yield frame
        start, lines = end, lines + frame.height
        if start >= len(data):
            break
    if lines != _lines(table):
        raise csv.Error


def _end_of_piece(data: bytes, start: int, size: int, most_lines: int | None) -> int:
    while most_lines and data.count(b"\n", start, start + size) > most_lines:
        size //= 2
    return data.find(b"\n", start + size) + 1 or len(data)


def _forgivingly(table: Table, wanted: dict[int, str]) -> Iterator[pl.DataFrame]:
    schema = dict.fromkeys(wanted.values(), pl.String)
    batch: list[list[str]] = []
    size = 0
    for _, cells in table.sheet.rows(table.first_row):
        batch.append([cells[index] if index < len(cells) else "" for index in wanted])
        size += sum(map(len, batch[-1])) + len(wanted)
        if size >= PIECE_BYTES // 2:
            yield pl.DataFrame(batch, schema, orient="row")
            batch, size = [], 0
    yield pl.DataFrame(batch, schema, orient="row")

"""Marks of an Excel 97-2003 workbook, by sheet number. Only percent formats need finding."""

import struct
from collections.abc import Iterator

from monitoring.files.workbooks.marks import (
    BUILT_IN_PERCENT_FORMATS,
    PERCENT,
    MarkedCells,
    Marks,
    scales_by_100,
)

_FORMAT, _STYLE, _SHEET, _END, _NUMBER_RUN = 0x041E, 0x00E0, 0x0085, 0x000A, 0x00BD
_DATE_MODE = 0x0022
_NUMBERS = (0x0203, 0x027E, 0x0006)
_LAST_SECTOR = 0xFFFFFFFA


def marks(data: bytes) -> dict[int, Marks]:
    stream = _workbook_stream(data)
    formats = set(BUILT_IN_PERCENT_FORMATS)
    styles, starts = [], []
    for kind, body in _records(stream, 0):
        if kind == _FORMAT and scales_by_100(body[5:].replace(b"\0", b"").decode("latin-1")):
            formats.add(_word(body, 0))
        elif kind == _STYLE:
            styles.append(_word(body, 2))
        elif kind == _SHEET:
            starts.append(int.from_bytes(body[:4], "little"))
    percent = {index for index, number_format in enumerate(styles) if number_format in formats}
    return {
        index: Marks(
            MarkedCells((row, column, PERCENT) for row, column, s in _numbers(stream, start) if s in percent)
        )
        for index, start in enumerate(starts if percent else ())
    }


def counts_from_1904(data: bytes) -> bool:
    return any(kind == _DATE_MODE and _word(body, 0) for kind, body in _records(_workbook_stream(data), 0))


def _word(body: bytes, at: int) -> int:
    return int.from_bytes(body[at : at + 2], "little")


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream) and (kind := _word(stream, at)) != _END:
        end = at + 4 + _word(stream, at + 2)
        yield kind, stream[at + 4 : end]
        at = end


def _numbers(stream: bytes, start: int) -> Iterator[tuple[int, int, int]]:
    """The row, column and style of each number."""
    for kind, body in _records(stream, start):
        count = (len(body) - 6) // 6 if kind == _NUMBER_RUN else int(kind in _NUMBERS)
        for step in range(count):
            yield _word(body, 0), _word(body, 2) + step, _word(body, 4 + 6 * step)


def _links(block: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(block) // 4}I", block))


def _chain(data: bytes, size: int, table: list[int], sector: int) -> bytes:
    parts: list[bytes] = []
    while sector < len(table) and len(parts) < len(table):
        parts.append(data[sector * size : (sector + 1) * size])
        sector = table[sector]
    return b"".join(parts)


def _workbook_stream(data: bytes) -> bytes:
    """An XLS file is a small file system, with a table that chains its sectors."""
    size = 1 << _word(data, 30)
    sectors = data[size:]
    directory_at, _, small_below, small_table_at, _, more, more_count = _links(data[48:76])
    table_sectors = _links(data[76:512])
    for _ in range(min(more_count, len(data) // size)):
        *further, more = _links(sectors[more * size : (more + 1) * size])
        table_sectors += further
    table = _links(b"".join(sectors[s * size : (s + 1) * size] for s in table_sectors if s < _LAST_SECTOR))
    directory = _chain(sectors, size, table, directory_at)
    for at in range(0, len(directory), 128):
        if directory[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0] in ("Workbook", "Book"):
            first, length = _links(directory[at + 116 : at + 124])
            if length >= small_below:
                return _chain(sectors, size, table, first)
            small = _chain(sectors, size, table, _links(directory[116:120])[0])
            return _chain(small, 64, _links(_chain(sectors, size, table, small_table_at)), first)
    return b""

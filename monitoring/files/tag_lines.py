"""A log with a row for each tag, gathered into a line for each time. In arrays, since there may be millions."""

from array import array
from collections.abc import Iterator, Sequence

# A tidied cell never holds these.
_CELL_END, _STAMP_END = "\x1f", b"\x1e"
_NONE = -1


class TagLines:
    """Rows are known by their positions, and a line by the row that opens it."""

    def __init__(self, most_rows: int) -> None:
        self._text = bytearray()
        self._edges, self._numbers, self._tags = array("I", [0]), array("I"), array("H")
        self._next_in_line = array("i")
        # For a row that opens a line, a bit for each tag in the line.
        self._filled: list[int] = []
        self._bits: dict[int, int] = {}
        # A hash table of lines by stamp, at most half full.
        self._slots = array("i", [_NONE]) * (2 * most_rows + 1)
        self.has_joined = False

    def find(self, stamp: Sequence[str]) -> int | None:
        line = self._slots[self._slot(_packed(stamp) + _STAMP_END)]
        return None if line == _NONE else line

    def holds(self, line: int, tag: int) -> bool:
        return bool(self._filled[line] >> tag & 1)

    def open(self, number: int, stamp: Sequence[str], tag: int, cells: Sequence[str]) -> int:
        key, row = _packed(stamp) + _STAMP_END, len(self._numbers)
        self._slots[self._slot(key)] = row
        self._append(number, key, tag, cells)
        return row

    def add(self, line: int, number: int, tag: int, cells: Sequence[str]) -> None:
        """A tag that the line has already gets a line of its own, with the same stamp."""
        if self.holds(line, tag):
            self._append(number, self._parts(line)[0] + _STAMP_END, tag, cells)
            return
        self._append(number, b"", tag, cells)
        self._filled[line] |= self._filled[-1]
        self._filled[-1], self.has_joined = 0, True
        self._next_in_line[-1], self._next_in_line[line] = self._next_in_line[line], len(self._numbers) - 1

    def __iter__(self) -> Iterator[tuple[int, list[str], dict[int, list[str]]]]:
        """Each line's row number, its stamp, and its cells by tag."""
        for line in (row for row, filled in enumerate(self._filled) if filled):
            cells, row = {}, line
            while row != _NONE:
                cells[self._tags[row]] = self._parts(row)[1].decode().split(_CELL_END)
                row = self._next_in_line[row]
            yield self._numbers[line], self._parts(line)[0].decode().split(_CELL_END), cells

    def _append(self, number: int, key: bytes, tag: int, cells: Sequence[str]) -> None:
        self._text += key + _packed(cells)
        self._edges.append(len(self._text))
        self._numbers.append(number)
        self._tags.append(tag)
        self._next_in_line.append(_NONE)
        self._filled.append(self._bits.setdefault(tag, 1 << tag))

    def _parts(self, row: int) -> tuple[bytes, bytes]:
        stamp, _, cells = bytes(self._text[self._edges[row] : self._edges[row + 1]]).rpartition(_STAMP_END)
        return stamp, cells

    def _slot(self, key: bytes) -> int:
        slot = hash(key) % len(self._slots)
        while (line := self._slots[slot]) != _NONE and not self._text.startswith(key, self._edges[line]):
            slot = (slot + 1) % len(self._slots)
        return slot


def _packed(texts: Sequence[str]) -> bytes:
    return _CELL_END.join(texts).encode()

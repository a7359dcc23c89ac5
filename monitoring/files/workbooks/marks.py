"""What the workbook parser leaves out: percent formats, error values and formulas never calculated."""

import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from monitoring.files import limits

PERCENT = "%"
UNCALCULATED = "#formula with no saved result"
BUILT_IN_PERCENT_FORMATS = frozenset({9, 10})


# Row, column (both from 0), and PERCENT or the text that stands in for the cell.
Mark = tuple[int, int, str]


class MarkedCells:
    """In arrays, since every one of millions of cells may have a mark."""

    def __init__(self, marks: Iterable[Mark] = ()) -> None:
        self._places, self._kinds = array("Q"), array("I")
        self._texts: dict[str, int] = {}
        self.extend(marks)

    def extend(self, marks: Iterable[Mark]) -> None:
        for row, column, text in marks:
            if column < limits.COLUMNS and 0 <= row < limits.WORKBOOK_CELLS:
                self._places.append(row * limits.COLUMNS + column)
                self._kinds.append(self._texts.setdefault(text, len(self._texts)))

    def __iter__(self) -> Iterator[Mark]:
        """Row by row."""
        texts, places = list(self._texts), self._places
        order: Iterable[int] = range(len(places))
        if any(above // limits.COLUMNS > below // limits.COLUMNS for above, below in pairwise(places)):
            order = sorted(order, key=places.__getitem__)
        return ((*divmod(places[at], limits.COLUMNS), texts[self._kinds[at]]) for at in order)


@dataclass
class Marks:
    cells: MarkedCells = field(default_factory=MarkedCells)
    # Top row, column and bottom row.
    merged: list[tuple[int, int, int]] = field(default_factory=list)


def scales_by_100(number_format: str) -> bool:
    """A quoted or escaped % is only decoration."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format)

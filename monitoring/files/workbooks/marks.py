"""What the workbook parser leaves out: percent formats, error values and formulas never calculated."""

import re
from dataclasses import dataclass, field

PERCENT = "%"
UNCALCULATED = "#formula with no saved result"
BUILT_IN_PERCENT_FORMATS = frozenset({9, 10})


@dataclass
class Marks:
    # Row, column (both from 0), and PERCENT or the text that stands in for the cell.
    cells: list[tuple[int, int, str]] = field(default_factory=list)
    # Top row, column and bottom row.
    merged: list[tuple[int, int, int]] = field(default_factory=list)


def scales_by_100(number_format: str) -> bool:
    """A quoted or escaped % is only decoration."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format)

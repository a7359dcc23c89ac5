"""A table on a sheet, with its headers."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from monitoring.files.grid import Cell, Sheet

Rows = list[list[str]]


@dataclass(frozen=True)
class Header:
    # Unique in its table: mappings refer to it.
    text: str
    # The standard column that it is, if any.
    standard: str | None = None
    # The merged header above it.
    group: str = ""
    # A logger's own name for the field, without the unit below it.
    field_name: str = ""
    # What stands under a standard header, which may be another unit.
    below: str = ""


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    headers: tuple[Header, ...]
    header_row: int
    first_row: int
    # The rows above the header, which may name the farm or the year.
    titles: Rows = field(default_factory=list)
    # Set when the months run across the top: the cells turned to run down.
    turned: list[list[Cell]] | None = None
    # Set when another table follows on the same sheet.
    last_row: int | None = None

    def rows(self) -> Iterator[list[Cell]]:
        """Rows that hold anything, at least as wide as the header."""
        if self.turned is not None:
            yield from self.turned
            return
        for number, texts in self.sheet.rows(self.first_row, self.last_row):
            if any(texts):
                texts += [""] * (len(self.headers) - len(texts))
                yield [Cell(number, column, text) for column, text in enumerate(texts)]

    def samples(self, count: int = 200) -> list[list[str]]:
        """The first values under each header."""
        rows = list(islice(self.rows(), count))
        return [[row[i].text for row in rows if row[i].text] for i in range(len(self.headers))]

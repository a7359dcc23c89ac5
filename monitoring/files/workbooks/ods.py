"""Marks of an ODS workbook, by sheet number."""

import zipfile
from xml.parsers import expat

from monitoring.files import limits
from monitoring.files.workbooks.marks import PERCENT, UNCALCULATED, Marks


class _Scanner:
    def __init__(self) -> None:
        self.sheets: list[Marks] = []
        self.row = self.rows = self.column = 0

    def element(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table:table":
            self.sheets.append(Marks())
            self.row = self.rows = 0
        elif name == "table:table-row":
            self.row += self.rows
            self.rows = int(attributes.get("table:number-rows-repeated", 1))
            self.column = 0
        elif name in ("table:table-cell", "table:covered-table-cell"):
            columns = int(attributes.get("table:number-columns-repeated", 1))
            if mark := _mark(attributes):
                limits.check("", self.rows * columns, limits.WORKBOOK_CELLS, "cells")
                self.sheets[-1].cells.extend(
                    (self.row + down, self.column + across, mark)
                    for down in range(self.rows)
                    for across in range(columns)
                )
            if (spanned := int(attributes.get("table:number-rows-spanned", 1))) > 1:
                self.sheets[-1].merged.append((self.row, self.column, self.row + spanned - 1))
            self.column += columns


def _mark(attributes: dict[str, str]) -> str | None:
    kind = attributes.get("office:value-type")
    if attributes.get("calcext:value-type") == "error":
        return "#error"
    if "table:formula" in attributes and (
        kind is None or (kind == "float" and "office:value" not in attributes)
    ):
        return UNCALCULATED
    return PERCENT if kind == "percentage" else None


def marks(archive: zipfile.ZipFile) -> dict[int, Marks]:
    scanner = _Scanner()
    parser = expat.ParserCreate()
    parser.StartElementHandler = scanner.element
    with archive.open("content.xml") as stream:
        parser.ParseFile(stream)
    return dict(enumerate(scanner.sheets))


def counts_from_1904(archive: zipfile.ZipFile) -> bool:
    with archive.open("content.xml") as content:
        # The calculation settings stand before the first table.
        return b'null-date table:date-value="1904' in content.read(limits.MB)

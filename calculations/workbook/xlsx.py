"""Writes a finished layout as an XLSX file, set up for reading and printing."""

import math
from collections.abc import Mapping
from datetime import date, datetime
from io import BytesIO
from typing import Any

import xlsxwriter

from calculations.expressions.nodes import Input, Named
from calculations.formatting import number
from calculations.totals import CER
from calculations.workbook.formulas import Formulas
from calculations.workbook.sheets import Address, Cell, Formula, Layout, Link, Sheet

_INK, _BLUE, _RULE = "#1F3D2B", "#0000CC", "#D0D5D0"
_BASE = {"font_name": "Arial", "font_size": 10, "valign": "top", "bottom": 1, "bottom_color": _RULE}
_HEADING = {"bold": True, "font_color": "#FFFFFF", "bg_color": _INK}
_STYLES: dict[str, dict[str, Any]] = {
    "": {},
    "title": {"bold": True, "font_size": 14, "font_color": _INK, "bottom": 0},
    "note": {"font_color": "#555555", "bottom": 0},
    "caption": {"font_color": "#555555", "italic": True, "bottom": 0},
    "section": {"bold": True, "bg_color": "#E6EEE8"},
    "heading": _HEADING,
    "figures": _HEADING | {"align": "right"},
    "result": {"bold": True},
    "source": {"font_color": "#555555"},
    "reading": {"font_color": _BLUE},
}
_LONGEST_TEXT = 32_000
_ROW_HEIGHT = 16
_A4 = 9
_PORTRAIT_WIDTH = 110
# A fixed date, so that the same content gives the same bytes and the same hash.
_CREATED = datetime(2000, 1, 1)


def xlsx(layout: Layout, names: Mapping[str, Address]) -> bytes:
    output = BytesIO()
    book = xlsxwriter.Workbook(output, {"in_memory": True, "remove_timezone": True})
    book.set_properties({"author": "Kraal", "created": _CREATED})
    writer = _Writer(book, layout)
    # A long sum may add a sheet while this runs, and the loop then reaches it too.
    for sheet in layout.sheets:
        writer.write(sheet)
    for name, address in names.items():
        book.define_name(name, f"={address.absolute}")
    book.close()
    return output.getvalue()


class _Writer:
    def __init__(self, book: Any, layout: Layout) -> None:
        self._book, self._layout, self._formulas = book, layout, Formulas(layout)
        self._formats: dict[tuple[str, str], Any] = {}

    def write(self, sheet: Sheet) -> None:
        page = self._book.add_worksheet(sheet.name)
        _set_up(page, sheet)
        for row, cells in enumerate(sheet.rows):
            column, height = 0, 0.0
            for cell in cells:
                if isinstance(cell.content, str):
                    height = max(height, _height(cell, sum(sheet.widths[column : column + cell.span])))
                if cell.span > 1:
                    page.merge_range(row, column, row, column + cell.span - 1, "", self._format(cell.style))
                self._write_cell(page, row, column, cell)
                column += cell.span
            if height > _ROW_HEIGHT:
                page.set_row(row, height)

    def _write_cell(self, page: Any, row: int, column: int, cell: Cell) -> None:
        content, style = self._resolved(cell, page.name)
        if isinstance(content, Formula):
            look = self._format(style, "#,##0" if _is_whole_tonnes(cell) else _decimals(content.value))
            page.write_formula(row, column, content.text, look, content.value)
        elif isinstance(content, date):
            pattern = "dd/mm/yyyy hh:mm" if isinstance(content, datetime) else "dd/mm/yyyy"
            page.write_datetime(row, column, content, self._format(style, pattern))
        elif isinstance(content, int | float) and math.isfinite(content):
            page.write_number(row, column, content, self._format(style, _as_given(content)))
        elif isinstance(content, str) and content:
            page.write_string(row, column, _inert(content), self._format(style))
        else:
            page.write_blank(row, column, None, self._format(style))

    def _resolved(self, cell: Cell, sheet: str) -> tuple[object, str]:
        content = cell.content
        if isinstance(content, Named):
            return Formula(self._formulas.of(content, sheet), content.value), cell.style
        if isinstance(content, Link):
            home = self._layout.places[content.line]
            return Formula(f"={home.seen_from(sheet)}", content.line.value), cell.style
        if isinstance(content, Input):
            over_hours = self._layout.sums.get(content)
            return (Formula(over_hours, content.value), "") if over_hours else (content.value, "reading")
        return content, cell.style

    def _format(self, style: str, pattern: str = "") -> Any:
        if (style, pattern) not in self._formats:
            kind = {"num_format": pattern} if pattern else {"text_wrap": True}
            alignment = {"align": "left" if not pattern or pattern.startswith("dd") else "right", "indent": 1}
            self._formats[style, pattern] = self._book.add_format(_BASE | kind | alignment | _STYLES[style])
        return self._formats[style, pattern]


def _set_up(page: Any, sheet: Sheet) -> None:
    for column, width in enumerate(sheet.widths):
        page.set_column(column, column, width)
    page.set_default_row(_ROW_HEIGHT)
    page.hide_gridlines(2)
    page.set_paper(_A4)
    if sum(sheet.widths) > _PORTRAIT_WIDTH:
        page.set_landscape()
    page.fit_to_pages(1, 0)
    page.set_margins(0.5, 0.5, 0.6, 0.7)
    page.set_footer("&L&8&A&R&8Page &P of &N")
    if sheet.heading_row is not None:
        page.freeze_panes(sheet.heading_row + 1, 0)
        page.repeat_rows(sheet.heading_row)


def _height(cell: Cell, width: int) -> float:
    """Spreadsheets do not reliably fit a row to wrapped text by themselves."""
    size = _STYLES[cell.style].get("font_size", _BASE["font_size"])
    room = (width - 2) * 11.5 / size
    lines = sum(math.ceil(len(line) / room) for line in str(cell.content).split("\n"))
    return min(400, lines * size * 1.3 + (8 if cell.style == "note" else 3))


def _inert(text: str) -> str:
    """XlsxWriter takes text wrapped in <r> tags for its own markup, and would write it unescaped."""
    text = text[:_LONGEST_TEXT].encode(errors="replace").decode()
    return f" {text}" if text.startswith("<r>") else text


def _is_whole_tonnes(cell: Cell) -> bool:
    line = cell.content.line if isinstance(cell.content, Link) else cell.content
    return isinstance(line, Named) and line.term.symbol == CER.symbol


def _decimals(value: float) -> str:
    if value == 0 or abs(value) >= 10:
        return "#,##0.00"
    return "0.0000" if abs(value) >= 0.01 else "0.000000"


def _as_given(value: float) -> str:
    """As many decimals as the number has, up to six significant digits."""
    decimals = len(number(value).partition(".")[2])
    return f"#,##0.{'0' * decimals}" if decimals else "#,##0" if value == int(value) else "#,##0.0"

"""Tables in a Word file."""

from collections.abc import Iterator, Sequence
from typing import Any

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Emu
from docx.table import Table as WordTable

from poa.documents import columns
from poa.documents.content import Emphasis, Parameters, Table, Text
from poa.documents.word.runs import write
from poa.documents.word.styles import RULE, TEXT_WIDTH, TINT, element

_ALIGNMENTS = {"left": None, "right": WD_ALIGN_PARAGRAPH.RIGHT, "center": WD_ALIGN_PARAGRAPH.CENTER}


def data_table(file: Any, table: Table) -> None:
    fit = columns.fit(table)
    size = None if fit.size == columns.SIZES[0] else fit.size
    grid = _grid(file, fit.shares)
    rows: list[tuple[Sequence[Text], str]] = [([column.heading for column in table.columns], "Table Heading")]
    rows += [(row, "Table Text") for row in table.rows]
    if table.total:
        rows.append((table.total, "Table Total"))
    for position, (row, style) in enumerate(rows):
        for paragraph, column in zip(_row(grid, row, style, size), table.columns, strict=True):
            if alignment := _ALIGNMENTS[column.align]:
                paragraph.alignment = alignment
            if position == 0 or (table.total and position == len(rows) - 2):
                paragraph.paragraph_format.keep_with_next = True
    if not table.rows:
        write(file.add_paragraph(), Emphasis(table.empty), "Table Text")


def parameter_table(file: Any, table: Parameters, size: float | None = None) -> None:
    grid = _grid(file, [0.3, 0.7])
    rows = [(table.heading, "Table Heading")] if table.heading else []
    rows += [(row, "Table Text") for row in table.rows]
    for position, (row, style) in enumerate(rows, 1):
        for paragraph in _row(grid, row, style, size):
            paragraph.paragraph_format.keep_with_next = position < len(rows) <= columns.SHORT_TABLE_ROWS


def _grid(file: Any, shares: Sequence[float]) -> Any:
    # Document.add_table would search the whole body for the page's width each time.
    grid = file._body.add_table(0, len(shares), TEXT_WIDTH)
    grid.autofit = False
    sides = ("top", "bottom", "insideH")
    rules = "".join(f'<w:{side} w:val="single" w:sz="4" w:color="{RULE}"/>' for side in sides)
    margins = "".join(f'<w:{side} w:w="80" w:type="dxa"/>' for side in ("left", "right"))
    layout = grid._tbl.tblPr.tblLayout
    layout.addprevious(element("tblBorders", children=rules))
    layout.addnext(element("tblCellMar", children=margins))
    for column, share in zip(grid.columns, shares, strict=True):
        column.width = Emu(round(TEXT_WIDTH * share))
    return grid


def _row(grid: WordTable, cells: Sequence[Text], style: str, size: float | None) -> Iterator[Any]:
    row = grid.add_row()
    properties = row._tr.get_or_add_trPr()
    properties.append(element("cantSplit"))
    if style == "Table Heading":
        properties.append(element("tblHeader"))
    for cell, text in zip(row.cells, cells, strict=True):
        if style != "Table Text":
            cell._tc.get_or_add_tcPr().append(element("shd", f'w:val="clear" w:fill="{TINT}"'))
        yield write(cell.paragraphs[0], text, style, size)

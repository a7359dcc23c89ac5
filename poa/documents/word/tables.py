"""Tables in a Word file."""

from collections.abc import Sequence
from typing import Any

from docx.shared import Emu

from poa.documents import columns
from poa.documents.content import Emphasis, Parameters, Table, Text
from poa.documents.word.runs import KEEP_WITH_NEXT, append, paragraph_xml, runs_xml
from poa.documents.word.styles import RULE, TEXT_WIDTH, TINT

_ALIGNMENTS = {"left": "", "right": '<w:jc w:val="right"/>', "center": '<w:jc w:val="center"/>'}
_RULES = "".join(
    f'<w:{side} w:val="single" w:sz="4" w:color="{RULE}"/>' for side in ("top", "bottom", "insideH")
)
_PROPERTIES = (
    f'<w:tblPr><w:tblW w:type="auto" w:w="0"/><w:tblBorders>{_RULES}</w:tblBorders><w:tblLayout w:type="fixed"/>'
    '<w:tblCellMar><w:left w:w="80" w:type="dxa"/><w:right w:w="80" w:type="dxa"/></w:tblCellMar></w:tblPr>'
)


def data_table(file: Any, table: Table) -> None:
    fit = columns.fit(table)
    size = None if fit.size == columns.SIZES[0] else fit.size
    grid = _Grid(fit.shares, [column.align for column in table.columns], size)
    grid.add([column.heading for column in table.columns], "Table Heading", keep_with_next=True)
    for position, row in enumerate(table.rows, 1):
        grid.add(row, "Table Text", keep_with_next=bool(table.total) and position == len(table.rows))
    if table.total:
        grid.add(table.total, "Table Total", keep_with_next=False)
    empty = "" if table.rows else paragraph_xml(runs_xml(Emphasis(table.empty)), "Table Text")
    append(file, grid.xml() + empty)


def parameter_table(file: Any, table: Parameters, size: float | None = None) -> None:
    grid = _Grid([0.3, 0.7], ["left", "left"], size)
    rows = [(table.heading, "Table Heading")] if table.heading else []
    rows += [(row, "Table Text") for row in table.rows]
    for position, (row, style) in enumerate(rows, 1):
        grid.add(row, style, keep_with_next=position < len(rows) <= columns.SHORT_TABLE_ROWS)
    append(file, grid.xml())


class _Grid:
    def __init__(self, shares: Sequence[float], aligns: Sequence[str], size: float | None) -> None:
        self._widths = [Emu(round(TEXT_WIDTH * share)).twips for share in shares]
        self._aligns, self._size = aligns, size
        self._rows: list[str] = []

    def add(self, texts: Sequence[Text], style: str, keep_with_next: bool) -> None:
        shade = "" if style == "Table Text" else f'<w:shd w:val="clear" w:fill="{TINT}"/>'
        keep = KEEP_WITH_NEXT if keep_with_next else ""
        cells = "".join(
            f'<w:tc><w:tcPr><w:tcW w:type="dxa" w:w="{width}"/>{shade}</w:tcPr>'
            f"{paragraph_xml(runs_xml(text, self._size), style, keep + _ALIGNMENTS[align])}</w:tc>"
            for text, width, align in zip(texts, self._widths, self._aligns, strict=True)
        )
        repeats = "<w:tblHeader/>" if style == "Table Heading" else ""
        self._rows.append(f"<w:tr><w:trPr><w:cantSplit/>{repeats}</w:trPr>{cells}</w:tr>")

    def xml(self) -> str:
        widths = "".join(f'<w:gridCol w:w="{width}"/>' for width in self._widths)
        return f"<w:tbl>{_PROPERTIES}<w:tblGrid>{widths}</w:tblGrid>{''.join(self._rows)}</w:tbl>"

"""Each item of an outline as a call to `layout.typ`."""

import math
from collections.abc import Sequence

from poa.documents import columns
from poa.documents.content import (
    Bold,
    Bullets,
    Emphasis,
    Equation,
    Inline,
    Maths,
    Note,
    Paragraph,
    Parameters,
    Table,
    Text,
    inlines,
)
from poa.documents.maths import latex
from poa.documents.outline import Heading, Picture
from poa.documents.pdf import equations
from poa.documents.pdf.text import joined, quoted, words
from poa.figures.lettering import text_width

# In points, as in `layout.typ`.
WIDTH = 481.8
_CELL_PADDING = 8
_HEADING_SIZES = {1: 16, 2: 12.5, 3: 10.5, 4: 10}
# What is kept whole would run off a page that it outgrew. Heights are estimates, so this is well under a page.
_TALLEST_WHOLE = 480
_EQUATION_EMS = 36


def flag(is_so: bool) -> str:
    return "true" if is_so else "false"


def rich(text: Text, size: float, width: float = WIDTH, bold: bool = False) -> str:
    if isinstance(text, str):
        return words(text.strip(" "), width / size, bold)
    return joined([_inline(part, width / size, bold) for part in inlines(text)])


def heading(item: Heading, bookmark: str) -> str:
    shown = rich(item.text, _HEADING_SIZES[item.level], bold=True)
    start = "#pagebreak(weak:true)\n" if item.new_page else ""
    return f"{start}#section({item.level},{quoted(' '.join(bookmark.split()))},{shown},<{item.anchor}>)"


def paragraph(item: Paragraph, sticky: bool) -> str:
    kind, size = ("remark", 8.5) if item.small else ("paragraph", 10)
    return f"#{kind}({rich(item.text, size)},{flag(sticky)})"


def bullets(item: Bullets, sticky: bool) -> str:
    points = "".join(f"{rich(text, 10, WIDTH - 24)}," for text in item.items)
    return f"#bullets(({points}),{flag(item.numbered)},{flag(sticky)})"


def note(item: Note, sticky: bool) -> str:
    title: list[Inline] = [Bold(item.title), "\n"] if item.title else []
    text, width = [*title, *inlines(item.text)], WIDTH - 21
    is_whole = _height(text, 9.5, width) <= _TALLEST_WHOLE
    return f"#note({rich(text, 9.5, width)},{flag(item.warning)},{flag(is_whole)},{flag(sticky)})"


def equation(item: Equation, sticky: bool) -> str:
    forms = [item.latex, item.with_values] if item.with_values else [item.latex]
    lines = sum(math.ceil(latex.width(latex.parse(form)) / _EQUATION_EMS) for form in forms)
    written = "".join(f"{equations.expression(form, _EQUATION_EMS)}," for form in forms)
    number = quoted(f"({item.number})") if item.number else "none"
    is_whole = lines * 40 <= _TALLEST_WHOLE
    return f"{_caption(item.caption)}#equation(({written}),{number},{flag(is_whole)},{flag(sticky)})"


def picture(item: Picture, file: str, sticky: bool) -> str:
    size = f"{item.width * 0.75}pt,{item.height * 0.75}pt"
    return f"#picture({quoted(file)},{size},{rich(item.caption, 9, bold=True)},{flag(sticky)})"


def table(item: Table, sticky: bool) -> str:
    fit = columns.fit(item)
    cells = _Cells(fit.shares, fit.size)
    head = cells.row([column.heading for column in item.columns], bold=True)
    body = "".join(map(cells.row, item.rows))
    if not item.rows:
        body = f"(grid.cell(colspan:{len(item.columns)},align:left,{rich(Emphasis(item.empty), fit.size)}),),"
    total = cells.row(item.total, bold=True) if item.total else "none,"
    is_short = len(item.rows) <= columns.SHORT_TABLE_ROWS and not item.is_form
    aligns = "".join(f"{column.align}," for column in item.columns)
    widths = "".join(f"{share:.5f}fr," for share in fit.shares)
    return (
        f"{_caption(item.caption)}#data(({widths}),({aligns}),{fit.size}pt,{head}({body}),{total}"
        f"form:{flag(item.is_form)},{cells.breaking(is_short)},sticky:{flag(sticky)})"
    )


def parameters(item: Parameters, sticky: bool) -> str:
    cells = _Cells([0.28, 0.72], 8.5)
    head = cells.row(item.heading, bold=True) if item.heading else "none,"
    body = "".join(map(cells.row, item.rows))
    is_short = len(item.rows) <= columns.SHORT_TABLE_ROWS
    return f"#parameters({head}({body}),{cells.breaking(is_short)},sticky:{flag(sticky)})"


def cover_rows(rows: Sequence[tuple[Text, Text]]) -> str:
    return f"({''.join(map(_Cells([0.36, 0.64], 10).row, rows))})"


class _Cells:
    """A table's rows, and how tall they come out."""

    def __init__(self, shares: Sequence[float], size: float) -> None:
        self._widths = [max(size, WIDTH * share - _CELL_PADDING) for share in shares]
        self._size = size
        self._heights: list[float] = []

    def row(self, texts: Sequence[Text], bold: bool = False) -> str:
        cells = list(zip(texts, self._widths, strict=True))
        self._heights.append(6.5 + max(_height(text, self._size, width) for text, width in cells))
        return f"({''.join(rich(text, self._size, width, bold) + ',' for text, width in cells)}),"

    def breaking(self, is_short: bool) -> str:
        is_whole = is_short and sum(self._heights) <= _TALLEST_WHOLE
        has_tall_row = max(self._heights, default=0) > _TALLEST_WHOLE / 2
        return f"whole:{flag(is_whole)},split-rows:{flag(has_tall_row)}"


def _caption(text: Text) -> str:
    return f"#caption({rich(text, 9, bold=True)})\n" if text else ""


def _inline(part: Inline, ems: float, bold: bool) -> str:
    match part:
        case Bold():
            return f"strong({words(part.text, ems, bold=True)})"
        case Emphasis():
            return f"emph({words(part.text, ems, bold)})"
        case Maths():
            return equations.inline(part.latex)
    return words(part, ems, bold)


def _height(text: Text, size: float, width: float) -> float:
    """On the tall side, since lines that end at a word are not full."""
    lines, ems = 1, 0.0
    for part in inlines(text):
        if isinstance(part, Maths):
            ems += latex.width(latex.parse(part.latex))
        else:
            plain = part if isinstance(part, str) else part.text
            lines += plain.count("\n")
            ems += text_width(plain, 1, bold=True)
    return (lines + int(1.25 * ems * size / width)) * size * 1.35

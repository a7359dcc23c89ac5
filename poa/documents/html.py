"""A document as one HTML page, for `documents.css` and `print.css`."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

from django.template.loader import render_to_string

from poa.documents import columns
from poa.documents.content import Document, Equation, Paragraph, Parameters, Table
from poa.documents.outline import Item, Outline, Picture, introduces
from poa.figures.lettering import printable, shortened


def render_html(document: Document) -> str:
    outline = Outline(document)
    context = {
        "document": document,
        "header": shortened(document.header or document.title, 420, 8),
        "footer": shortened(document.footer, 400, 8),
        "cover": Parameters(document.cover),
        "contents": outline.contents,
        "entries": [_entry(item, place, outline.items) for place, item in enumerate(outline.items)],
    }
    return printable(render_to_string("documents/document.html", context))


def _entry(item: Item, place: int, items: Sequence[Item]) -> dict[str, Any]:
    entry: dict[str, Any] = {"item": item, "template": f"documents/blocks/{type(item).__name__.lower()}.html"}
    if isinstance(item, Paragraph):
        entry["introduces"] = introduces(place, items)
    if isinstance(item, Table | Parameters):
        entry["short"] = len(item.rows) <= columns.SHORT_TABLE_ROWS
    if isinstance(item, Parameters):
        entry["of_equation"] = place > 0 and not item.heading and isinstance(items[place - 1], Equation)
    if isinstance(item, Table):
        fit = columns.fit(item)
        aligns = [column.align for column in item.columns]
        entry["size"] = str(fit.size)
        entry["widths"] = [f"{share:.2%}" for share in fit.shares]
        entry["rows"] = [list(zip(row, aligns, strict=True)) for row in item.rows_and_total]
    if isinstance(item, Picture):
        entry["source"] = "data:image/svg+xml;charset=utf-8," + quote(item.svg)
    return entry

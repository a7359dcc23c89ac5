"""A document as a PDF."""

import io
import mimetypes
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

import weasyprint
from django.template.loader import render_to_string
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher, URLFetcherResponse

from poa.documents import columns
from poa.documents.content import Attachment, Bold, Document, Equation, Paragraph, Parameters, Table, inlines
from poa.documents.outline import Heading, Item, Outline, Picture
from poa.figures.lettering import ASSETS, printable, shortened

# Not a real folder: the fetcher answers for it from a fixed list.
ASSET_ROOT = "file:///kraal-assets/"
SHORT_OPENING = 250


def render_pdf(
    document: Document, *, archival: bool = False, attachments: Sequence[Attachment] = ()
) -> bytes:
    """`archival`, or any attachment, makes it PDF/A-3b."""
    fetcher = AssetFetcher()
    page = weasyprint.HTML(string=render_html(document), url_fetcher=fetcher)
    files = [
        weasyprint.Attachment(
            file_obj=io.BytesIO(attachment.content),
            name=printable(attachment.name),
            description=printable(attachment.description),
            relationship="Supplement",
        )
        for attachment in attachments
    ]
    fonts = FontConfiguration()
    sheets = [
        weasyprint.CSS(url=ASSET_ROOT + name, url_fetcher=fetcher, font_config=fonts)
        for name in ("documents.css", "print.css")
    ]
    variant = "pdf/a-3b" if archival or files else None
    return page.write_pdf(stylesheets=sheets, font_config=fonts, attachments=files, pdf_variant=variant)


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


class AssetFetcher(URLFetcher):
    """Serves our stylesheets and fonts, and data held in the address itself. Nothing else is opened."""

    def __init__(self) -> None:
        super().__init__(allowed_protocols={"data"})
        files = (path for path in ASSETS.rglob("*") if path.is_file())
        self._assets = {ASSET_ROOT + path.relative_to(ASSETS).as_posix(): path for path in files}

    def fetch(self, url: str, headers: Any = None) -> URLFetcherResponse:
        if path := self._assets.get(url):
            kind = "text/css" if path.suffix == ".css" else mimetypes.guess_type(path.name)[0]
            return URLFetcherResponse(url, path.read_bytes(), {"Content-Type": kind or "font/ttf"})
        return super().fetch(url, headers)


def _opens_a_longer_section(place: int, items: Sequence[Item]) -> bool:
    is_followed = place + 1 < len(items) and not isinstance(items[place + 1], Heading)
    return place > 0 and isinstance(items[place - 1], Heading) and is_followed


def _entry(item: Item, place: int, items: Sequence[Item]) -> dict[str, Any]:
    entry: dict[str, Any] = {"item": item, "template": f"documents/blocks/{type(item).__name__.lower()}.html"}
    if isinstance(item, Paragraph):
        leads_on = any(str(last).endswith(":") for last in inlines(item.text)[-1:])
        # Or else a heading and one line are left alone at the foot of a page.
        opens_section = len(str(item.text)) <= SHORT_OPENING and _opens_a_longer_section(place, items)
        entry["introduces"] = leads_on or opens_section or isinstance(item.text, Bold)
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

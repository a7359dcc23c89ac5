"""A template as a PDF of one page, with no cover and no contents."""

from collections.abc import Mapping
from urllib.parse import quote

import weasyprint
from django.template.loader import render_to_string
from weasyprint.text.fonts import FontConfiguration

from poa.documents.assets import ASSET_ROOT, AssetFetcher
from poa.figures.lettering import printable


def render_one_page(template: str, context: Mapping[str, object]) -> bytes:
    fetcher, fonts = AssetFetcher(), FontConfiguration()
    sheet = weasyprint.CSS(url=f"{ASSET_ROOT}one-page.css", url_fetcher=fetcher, font_config=fonts)
    page = weasyprint.HTML(string=printable(render_to_string(template, context)), url_fetcher=fetcher)
    return page.write_pdf(stylesheets=[sheet], font_config=fonts)


def as_source(svg: str) -> str:
    """For an image's `src`."""
    return f"data:image/svg+xml;charset=utf-8,{quote(svg)}"

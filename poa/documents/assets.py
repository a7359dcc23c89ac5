"""The only files that WeasyPrint may open."""

import mimetypes
from typing import Any

from weasyprint.urls import URLFetcher, URLFetcherResponse

from poa.figures.lettering import ASSETS

# Not a real folder: the fetcher answers for it from a fixed list.
ASSET_ROOT = "file:///kraal-assets/"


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

"""Typst, with Kraal's fonts first and the system's behind them."""

from collections.abc import Mapping
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import typst

from poa.documents.pdf.text import quoted
from poa.figures.lettering import ASSETS

_LAYOUT = Path(__file__).with_name("layout.typ")


def typeset(files: Mapping[str, bytes], archival: bool) -> bytes:
    """`main.typ` is the document. Typst opens nothing outside its folder, and refuses to break PDF/A."""
    with TemporaryDirectory(prefix="kraal-pdf-") as folder:
        for name, content in {_LAYOUT.name: _LAYOUT.read_bytes(), **files}.items():
            Path(folder, name).write_bytes(content)
        return typst.compile(
            str(Path(folder, "main.typ")),
            root=folder,
            font_paths=_fonts(),
            pdf_standards=["a-3b"] if archival else [],
            pdf_tags=False,
        )


@lru_cache(maxsize=65_536)
def can_print(letter: str) -> bool:
    """Whether some font here has the letter, in a form and under a licence that PDF/A allows."""
    trial = f'#import "layout.typ": families\n#text(font: families, {quoted(letter)})'
    try:
        typeset({"main.typ": trial.encode()}, archival=True)
    except typst.TypstError:
        return False
    return True


@cache
def _fonts() -> typst.Fonts:
    # Pages draw their equations in ziamath's font. Importing ziamath would read all of it.
    ziamath = find_spec("ziamath")
    assert ziamath and ziamath.origin
    return typst.Fonts(font_paths=[str(ASSETS / "fonts"), str(Path(ziamath.origin).with_name("fonts"))])

"""Typst, with Kraal's fonts first and the system's behind them.

It runs in a process of its own. In a worker it would keep the layout of its last ten documents in memory,
and no time limit could stop it.
"""

import json
import subprocess
import sys
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from poa.documents.pdf.text import quoted
from poa.figures.lettering import ASSETS

TIME_LIMIT_SECONDS = 600
_HERE = Path(__file__).parent


class TypesettingError(RuntimeError):
    pass


def typeset(files: Mapping[str, bytes], archival: bool) -> bytes:
    """`main.typ` is the document. Typst opens nothing outside its folder, and refuses to break PDF/A."""
    with _folder(files) as folder:
        (fault,) = _run(folder, ["main.typ"], archival)
        if fault:
            raise TypesettingError(f"The PDF could not be typeset: {fault}")
        return (folder / "main.pdf").read_bytes()


def printable_among(letters: Collection[str]) -> set[str]:
    """Those that some font here holds, in a form and under a licence that PDF/A allows."""
    if not letters:
        return set()
    trials = {
        f"{place}.typ": f'#import "layout.typ": families\n#text(font: families, {quoted(letter)})'.encode()
        for place, letter in enumerate(letters)
    }
    with _folder(trials) as folder:
        faults = _run(folder, list(trials), archival=True)
    return {letter for letter, fault in zip(letters, faults, strict=True) if not fault}


@contextmanager
def _folder(files: Mapping[str, bytes]) -> Iterator[Path]:
    with TemporaryDirectory(prefix="kraal-pdf-") as folder:
        for name, content in {"layout.typ": (_HERE / "layout.typ").read_bytes(), **files}.items():
            Path(folder, name).write_bytes(content)
        yield Path(folder)


def _run(folder: Path, sources: list[str], archival: bool) -> list[str | None]:
    work = {"folder": str(folder), "font_folders": _font_folders(), "sources": sources, "archival": archival}
    ended = subprocess.run(
        [sys.executable, "-P", str(_HERE / "process.py")],
        input=json.dumps(work).encode(),
        capture_output=True,
        timeout=TIME_LIMIT_SECONDS,
        check=False,
    )
    if ended.returncode:
        said = ended.stderr.decode(errors="replace").strip()[-500:] or "It may have run out of memory."
        raise RuntimeError(f"The typesetter stopped with status {ended.returncode}. {said}")
    return json.loads(ended.stdout)


def _font_folders() -> list[str]:
    # Pages draw their equations in ziamath's font. Importing ziamath would read all of it.
    ziamath = find_spec("ziamath")
    assert ziamath and ziamath.origin
    return [str(ASSETS / "fonts"), str(Path(ziamath.origin).with_name("fonts"))]

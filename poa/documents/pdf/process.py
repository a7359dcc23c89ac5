"""Runs Typst. `typesetter.py` starts this as a script, with the work as JSON, and reads the answer.

It imports nothing of Kraal, so that it starts quickly.
"""

import json
import sys
from pathlib import Path

import typst


def faults(folder: str, font_folders: list[str], sources: list[str], archival: bool) -> list[str | None]:
    """Writes a PDF beside each source, or gives the reason why not."""
    fonts = typst.Fonts(font_paths=font_folders)
    found: list[str | None] = []
    for name in sources:
        path = Path(folder, name)
        try:
            typst.compile(
                str(path),
                str(path.with_suffix(".pdf")),
                root=folder,
                font_paths=fonts,
                pdf_standards=["a-3b"] if archival else [],
                pdf_tags=False,
            )
        except typst.TypstError as error:
            found.append(error.message)
        else:
            found.append(None)
    return found


if __name__ == "__main__":
    json.dump(faults(**json.load(sys.stdin)), sys.stdout)

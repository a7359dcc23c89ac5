"""Rows of an uploaded file in their surroundings. The caller decides who may see them."""

from collections.abc import Mapping as MappingOf
from dataclasses import dataclass
from typing import Any

from django.http import FileResponse

from calculations.refusal import Refusal
from monitoring.files.grid import letter
from monitoring.files.layout import find_tables
from monitoring.files.mapping import Mapping
from monitoring.files.originals import grid_of
from poa.evidence.models import StoredFile
from poa.evidence.services import download_response

Origin = MappingOf[str, Any]

MARGIN = 3
MOST_ROWS = 130


@dataclass(frozen=True)
class ExcerptRow:
    number: int
    # Each cell's text, and whether it is the one in question.
    cells: list[tuple[str, bool]]
    is_cited: bool
    is_header: bool
    follows_skip: bool


@dataclass(frozen=True)
class Excerpt:
    file: str
    sha256: str
    sheet: str
    letters: list[str]
    rows: list[ExcerptRow]
    # Why there are no rows, if there are none.
    problem: str = ""


def excerpt_of(origin: Origin) -> Excerpt | None:
    """For an entry of `Record.origins`; None if the value was typed. With no `column`, whole rows are marked."""
    if "sha256" not in origin:
        return None
    known = origin["file"], origin["sha256"], origin.get("sheet") or ""
    first, last = sorted((origin["row"], origin.get("last_row") or origin["row"]))
    mapping = Mapping.from_json(origin.get("mapping", {}))
    try:
        grid = grid_of(StoredFile.objects.get(sha256=origin["sha256"]).read(), origin["file"], mapping)
        sheet = grid.sheet(known[2])
        headers = [table.header_row for table in find_tables(grid, mapping)[0] if table.sheet is sheet]
        texts = dict(sheet.around(first, min(last, first + MOST_ROWS), MARGIN))
        for header in headers:
            texts.update(sheet.around(header, margin=0))
    except Refusal as refusal:
        return Excerpt(*known, [], [], str(refusal))
    letters = [letter(column) for column in range(max(map(len, texts.values()), default=0))]
    rows: list[ExcerptRow] = []
    for number in sorted(texts):
        is_cited = first <= number <= last
        padded = texts[number] + [""] * (len(letters) - len(texts[number]))
        cells = [
            (text, is_cited and at == origin.get("column")) for at, text in zip(letters, padded, strict=True)
        ]
        rows.append(
            ExcerptRow(number, cells, is_cited, number in headers, bool(rows) and number - 1 not in texts)
        )
    return Excerpt(*known, letters, rows)


def original_response(origin: Origin) -> FileResponse:
    return download_response(StoredFile.objects.get(sha256=origin["sha256"]), origin["file"])

"""Rows of an uploaded file in their surroundings. The caller decides who may see them."""

import io
from dataclasses import dataclass

from django.http import FileResponse

from calculations.old_names import moved_names
from calculations.refusal import Refusal
from monitoring.files.grid import letter
from monitoring.files.layout import find_tables
from monitoring.files.limits import MB
from monitoring.files.mapping import Mapping
from monitoring.files.originals import grid_of
from monitoring.files.weighing import unpacked_size
from monitoring.records.origins import AnyOrigin, FileOrigin, in_file
from poa.evidence.models import StoredFile
from poa.evidence.services import download_response
from poa.site.outages import Outage

MARGIN = 3
MOST_ROWS = 130
# A page reads no larger file, counted as unpacked.
MOST_BYTES = 10 * MB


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


def excerpt_of(origin: AnyOrigin | None) -> Excerpt | None:
    """None if the value was typed. With no `column`, whole rows are marked."""
    if not (cell := in_file(origin)):
        return None
    known = cell.file, cell.sha256, cell.sheet
    first, last = sorted(cell.rows)
    mapping = Mapping.as_stored(cell.mapping)
    try:
        grid = grid_of(_content(StoredFile.objects.get(sha256=cell.sha256), cell), cell.file, mapping)
        sheet = grid.sheet(known[2])
        headers = [
            table.header_row for table in find_tables(grid, mapping)[0] if table.sheet.name == sheet.name
        ]
        texts = dict(sheet.around(first, min(last, first + MOST_ROWS), MARGIN))
        for header in headers:
            texts.update(sheet.around(header, margin=0))
    except Refusal as refusal:
        return Excerpt(*known, [], [], str(refusal))
    except Outage:
        return Excerpt(*known, [], [], "Kraal cannot use its file storage just now. Try again later.")
    letters = [letter(column) for column in range(max(map(len, texts.values()), default=0))]
    rows: list[ExcerptRow] = []
    for number in sorted(texts):
        is_cited = first <= number <= last
        padded = texts[number] + [""] * (len(letters) - len(texts[number]))
        cells = [(text, is_cited and at == cell.column) for at, text in zip(letters, padded, strict=True)]
        rows.append(
            ExcerptRow(number, cells, is_cited, number in headers, bool(rows) and number - 1 not in texts)
        )
    return Excerpt(*known, letters, rows)


def _content(stored: StoredFile, cell: FileOrigin) -> bytes:
    if stored.size <= MOST_BYTES and unpacked_size(io.BytesIO(content := stored.read())) <= MOST_BYTES:
        return content
    first, last = sorted(cell.rows)
    rows = f"row {first:,}" if first == last else f"rows {first:,} to {last:,}"
    column = f", column {cell.column}" if cell.column else ""
    raise Refusal(f"The file is too large to show here. Download it, and look at {rows}{column}.")


def original_response(origin: AnyOrigin) -> FileResponse:
    cell = FileOrigin.model_validate(origin)
    return download_response(StoredFile.objects.get(sha256=cell.sha256), cell.file)


moved_names(__name__, Origin="AnyOrigin")

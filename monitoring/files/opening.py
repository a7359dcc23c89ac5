"""From a file's bytes to its grid."""

import io
import re

from calculations.refusal import Refusal
from monitoring.files import limits
from monitoring.files.encodings import to_utf8
from monitoring.files.grid import Grid, Sheet
from monitoring.files.workbooks import read_workbook

_ZERO_RUN = 8
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_SIGNATURES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed archive",
    b"<": "a web page or XML",
}


def is_workbook(data: bytes) -> bool:
    return data.startswith(_WORKBOOK_SIGNATURES)


def other_format(data: bytes) -> str | None:
    """What a file is, if its first bytes show that it holds no table."""
    return next((what for signature, what in _OTHER_SIGNATURES.items() if data.startswith(signature)), None)


def read_grid(data: bytes, file_name: str, encoding: str | None = None, first_edition: bool = False) -> Grid:
    """The content decides the format: loggers and mail programs often give the wrong extension."""
    limits.check_size(file_name, len(data), limits.FILE_BYTES)
    if is_workbook(data):
        return Grid(file_name, tuple(read_workbook(data, file_name)))
    if what := other_format(data):
        raise Refusal(f"{file_name}: is {what}. Save the table as CSV, TSV, XLSX, XLS or ODS.")
    data, in_doubt = to_utf8(data, file_name, encoding)
    data, warnings = (data, ()) if first_edition else _without_zero_bytes(data, file_name)
    if not data or data.isspace():
        raise Refusal(f"{file_name}: is empty.")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", data[:4096])) > 0.06 * len(data[:4096]) + 2:
        raise Refusal(f"{file_name}: is neither text nor a workbook. Save it as CSV, TSV, XLSX, XLS or ODS.")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n")
        data = data.replace(b"\r", b"\n")
    sheet = Sheet(file_name, "", data, _separator(data))
    limits.check(file_name, sheet.outline.line_ends, limits.ROWS, "rows")
    return Grid(file_name, (sheet,), in_doubt, warnings)


def _without_zero_bytes(data: bytes, file_name: str) -> tuple[bytes, tuple[str, ...]]:
    """A power cut leaves a run of them on a logger's card, perhaps in the middle of a row."""
    if b"\0" not in data or (b"\0" * _ZERO_RUN not in data and not data.endswith(b"\0")):
        return data, ()
    kept, view = io.BytesIO(), memoryview(data)
    cut = start = 0
    for zeros in re.finditer(rb"\x00{%d,}|\x00+\Z" % _ZERO_RUN, data):
        newline = data.rfind(b"\n", start, zeros.start())
        tail = data[newline + 1 : zeros.start()] if newline >= 0 else b""
        if tail.strip():
            above = data[max(data.rfind(b"\n", start, newline) + 1, start) : newline]
            is_cut = _shape(tail) < _shape(above)
            kept.writelines([view[start : newline + 1], b"" if is_cut else tail.rstrip(b"\r") + b"\n"])
            cut += is_cut
        else:
            kept.write(view[start : zeros.start()])
        start = zeros.end()
    kept.write(view[start:])
    lost = f" Rows that they cut short were left out: {cut}." if cut else ""
    warning = f"{file_name}: zero bytes, such as a power cut leaves, were passed over.{lost}"
    return kept.getvalue(), (warning,)


def _shape(row: bytes) -> tuple[int, int]:
    """How many cells it has, and the length of the last."""
    cells = re.split(rb"[,;\t|]", row.strip())
    return len(cells), len(cells[-1])


def _separator(data: bytes) -> str:
    start = data[:65536].decode(errors="ignore")
    if declared := re.match(r'"?sep=([,;\t|])', start, re.IGNORECASE):
        return declared[1]
    unquoted = re.sub(r'"[^"]*"', "", start)
    # Commas also stand inside numbers, so they count for less.
    return max(",\t;|", key=lambda mark: unquoted.count(mark) * (1 if mark == "," else 2))

"""XLSX, XLS and ODS.

A few bytes of a workbook can ask for billions of cells, and the parser aborts its process when memory runs
out. So it runs in a child with a ceiling on memory and time, which hands each sheet back as CSV.
"""

import io
import json
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from calculations.refusal import Refusal
from monitoring.files import limits
from monitoring.files.grid import Sheet

UNREADABLE = (
    ": is damaged, is not an XLSX, XLS or ODS workbook, or its cells reach further than the "
    f"{limits.WORKBOOK_CELLS:,} that Kraal reads. Delete unused rows and columns, or save it as CSV."
)
_TOO_SLOW = ": takes too long to open. Save its tables as CSV."
# Where it can be, the limit is on the processor's time, so that a busy server refuses nothing that a quiet one reads.
_WAITS_TIMES_AS_LONG = 5 if hasattr(signal, "SIGXCPU") else 1


def read_workbook(data: bytes, file_name: str, keeps_lines: bool = False) -> Iterator[Sheet]:
    """A cell's line breaks become spaces, unless `keeps_lines`."""
    limits.check_size(file_name, len(data), limits.WORKBOOK_BYTES, "as a workbook")
    try:
        child = subprocess.run(
            [sys.executable, "-m", f"{__name__}.unpack", *(["--lines"] if keeps_lines else [])],
            input=data,
            capture_output=True,
            timeout=limits.WORKBOOK_SECONDS * _WAITS_TIMES_AS_LONG,
            cwd=Path(__file__).parents[3],
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise Refusal(file_name + _TOO_SLOW) from None
    if child.returncode and -child.returncode == getattr(signal, "SIGXCPU", None):
        raise Refusal(file_name + _TOO_SLOW)
    if child.returncode:
        raise Refusal(file_name + UNREADABLE)
    stream = io.BytesIO(child.stdout)
    while line := stream.readline():
        entry = json.loads(line)
        if "refusal" in entry:
            raise Refusal(file_name + entry["refusal"])
        body = stream.read(entry["bytes"])
        yield Sheet(
            file_name, entry["name"], body, hidden=entry["hidden"], counts_from_1904=entry["from_1904"]
        )

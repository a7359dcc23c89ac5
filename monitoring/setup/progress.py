"""How far a pass has come. It is kept beside the files, since nobody can see into the pass's transaction."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from monitoring.setup.run import Progress
from poa.site.outages import Outage

EVERY_SECONDS = 1


def _name(import_id: int) -> str:
    return f"progress/setup-{import_id}"


@contextmanager
def reporting(import_id: int) -> Iterator[Progress]:
    last = time.monotonic() - EVERY_SECONDS

    def report(sheet: str, done: int, total: int) -> None:
        nonlocal last
        if time.monotonic() - last >= EVERY_SECONDS:
            last = time.monotonic()
            with suppress(OSError, Outage):
                text = f"Row {done:,} of {total:,}, at the sheet {sheet}."
                default_storage.save(_name(import_id), ContentFile(text.encode()))

    try:
        yield report
    finally:
        with suppress(OSError, Outage):
            default_storage.delete(_name(import_id))


def progress_of(import_id: int) -> str:
    try:
        with default_storage.open(_name(import_id)) as stream:
            return str(stream.read().decode())
    except (OSError, Outage):
        return ""

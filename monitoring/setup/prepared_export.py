"""A large programme's export, which a job writes to the file store while its page waits."""

import tempfile
from datetime import timedelta

from django.core import signing
from django.core.files import File
from django.core.files.storage import default_storage
from django.utils import timezone

from cpas.design.models import Site
from monitoring.setup.exporting import export_setup
from poa.evidence.models import sha256_of
from poa.evidence.storage import disk_outage

EXPORT = "setup.export"
MOST_SITES_EXPORTED_AT_ONCE = 50
# An old link must not hand out an old set-up.
LINK_LASTS = timedelta(minutes=15)
# Each export replaces the one before, so none piles up and none need be deleted.
_STORAGE_NAME = "exports/setup.zip"


def is_quick_to_export() -> bool:
    return Site.objects.count() <= MOST_SITES_EXPORTED_AT_ONCE


def prepare_export() -> dict[str, str]:
    """Gives the `ticket` that `open_export` takes, and the time `at` which it was begun."""
    at = f"{timezone.localtime():%H:%M}"
    try:
        with tempfile.TemporaryFile() as stream:
            export_setup(stream)
            sha256 = sha256_of(file := File(stream, _STORAGE_NAME))
            default_storage.save(_STORAGE_NAME, file)
    except OSError as error:
        raise disk_outage(error) from error
    return {"ticket": signing.dumps(sha256, salt=EXPORT), "at": at}


def open_export(ticket: str) -> File | None:
    """None if the ticket is old, or another export has taken its place."""
    try:
        sha256 = signing.loads(ticket, salt=EXPORT, max_age=LINK_LASTS)
        file = default_storage.open(_STORAGE_NAME)
    except (signing.BadSignature, FileNotFoundError):
        return None
    if sha256_of(file) == sha256:
        return file
    file.close()
    return None

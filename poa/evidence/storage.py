import errno
import hashlib
import os
import tempfile
from pathlib import Path

from django.core.files import File
from django.core.files.storage import FileSystemStorage

from poa.site.outages import STORAGE, Outage

# Kept beside the real files, and so under the same permissions, to show that the storage works.
TRIAL = b"Kraal writes and reads this file to check its storage.\n"
TRIAL_HASH = hashlib.sha256(TRIAL).hexdigest()
TRIAL_NAME = f"sha256/{TRIAL_HASH[:2]}/{TRIAL_HASH}"


def disk_outage(error: OSError) -> Outage:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return Outage("The server's disk is full. Make room on it.", STORAGE, is_lasting=True)
    problem = f"The server cannot use its folder of files: {error.strerror or error}. Check KRAAL_DATA_DIR."
    return Outage(problem, STORAGE, is_lasting=True)


class AtomicFileStorage(FileSystemStorage):
    """A file appears under its name whole or not at all. Like an object store, it replaces a namesake."""

    def get_available_name(self, name: str, max_length: int | None = None) -> str:
        return name

    def _save(self, name: str, content: File) -> str:
        path = Path(self.path(name))
        path.parent.mkdir(parents=True, exist_ok=True)
        descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".partial-")
        try:
            with os.fdopen(descriptor, "wb") as stream:
                stream.writelines(content.chunks())
                stream.flush()
                os.fsync(stream.fileno())
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)
        _flush_folder(path.parent)
        return name


def _flush_folder(folder: Path) -> None:
    """Without this, a power cut could keep the database row and lose the file's name."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)

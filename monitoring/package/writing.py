"""The same files always make the same ZIP. They pass through in pieces, so a package may outgrow memory."""

import hashlib
import zipfile
from collections.abc import Callable
from typing import IO

from calculations.refusal import Refusal
from monitoring.reports import manifest

CHUNK = 1024 * 1024
_ALREADY_COMPRESSED = (".pdf", ".docx", ".xlsx", ".ods", ".jpg", ".jpeg", ".png", ".zip")
_UNIX, _READABLE_FILE = 3, 0o100644


def write_package(output: IO[bytes], listing: bytes, open_file: Callable[[str], IO[bytes]]) -> None:
    """`listing` is the manifest. `open_file` opens a file by its SHA-256."""
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr(_entry(manifest.NAME), listing)
        for path, sha256 in sorted(manifest.load(listing).items()):
            found = hashlib.sha256()
            with open_file(sha256) as source, archive.open(_entry(path), "w") as target:
                while piece := source.read(CHUNK):
                    found.update(piece)
                    target.write(piece)
            if found.hexdigest() != sha256:
                raise Refusal(f"The stored file {sha256} ({path}) is damaged. Restore it from a backup.")


def _entry(path: str) -> zipfile.ZipInfo:
    entry = zipfile.ZipInfo(path, date_time=(1980, 1, 1, 0, 0, 0))
    entry.create_system, entry.external_attr = _UNIX, _READABLE_FILE << 16
    is_compressed = path.lower().endswith(_ALREADY_COMPRESSED)
    entry.compress_type = zipfile.ZIP_STORED if is_compressed else zipfile.ZIP_DEFLATED
    return entry

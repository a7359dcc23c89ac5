"""The backup file: a ZIP of manifest.json, tables/NAME.jsonl (a row a line) and files/SHA256."""

import hashlib
import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from pydantic import BaseModel

from calculations.refusal import Refusal

FORMAT = 1
MANIFEST = "manifest.json"
# Holds the manifest's own hash.
SEAL = "manifest.sha256"
STORED_FILES = "evidence_storedfile"
DAMAGE = (BadZipFile, KeyError, ValueError, EOFError, OSError, zlib.error, RuntimeError)


class Table(BaseModel):
    name: str
    columns: list[str]
    rows: int
    sha256: str
    # The highest id ever given out, which may be that of a row since removed.
    last_id: int | None

    @property
    def member(self) -> str:
        return table_member(self.name)


class Manifest(BaseModel):
    format: int = FORMAT
    release: str
    taken_at: datetime
    migrations: list[tuple[str, str]]
    tables: list[Table]
    files: int = 0
    # Stored files that were missing or damaged in the installation itself.
    lost_files: list[str] = []

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables)


def table_member(name: str) -> str:
    return f"tables/{name}.jsonl"


def file_member(sha256: str) -> str:
    return f"files/{sha256}"


def stored_files(archive: ZipFile, manifest: Manifest) -> Iterator[str]:
    """The hash of each file that the backup's rows name, and that it should therefore hold."""
    lost = set(manifest.lost_files)
    for table in manifest.tables:
        if table.name == STORED_FILES:
            place = table.columns.index("sha256")
            with archive.open(table.member) as lines:
                yield from (each for line in lines if (each := json.loads(line)[place]) not in lost)


@contextmanager
def opened(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """The backup, once every hash in it has been checked."""
    try:
        archive = ZipFile(path)
    except OSError as error:
        raise Refusal(f"{path} cannot be read: {error.strerror}.") from error
    except DAMAGE as error:
        raise Refusal(f"{path} is not a Kraal backup, or has been cut short.") from error
    with archive:
        manifest = _manifest(archive, path)
        for table in manifest.tables:
            _check(archive, path, table.member, table.sha256)
        for sha256 in stored_files(archive, manifest):
            _check(archive, path, file_member(sha256), sha256)
        yield archive, manifest


def _manifest(archive: ZipFile, path: Path) -> Manifest:
    try:
        _check(archive, path, MANIFEST, archive.read(SEAL).decode().strip())
        content = json.loads(archive.read(MANIFEST))
        if content["format"] > FORMAT:
            raise Refusal(f"{path} was made by a later release of Kraal. Upgrade Kraal, then restore it.")
        return Manifest.model_validate(content)
    except (*DAMAGE, TypeError) as error:
        raise Refusal(f"{path} is not a Kraal backup: it has no manifest that can be read.") from error


def _check(archive: ZipFile, path: Path, member: str, sha256: str) -> None:
    try:
        with archive.open(member) as content:
            digest = hashlib.sha256()
            while chunk := content.read(1 << 20):
                digest.update(chunk)
    except DAMAGE as error:
        raise Refusal(
            f"{path} is damaged: {member} is missing or cannot be read. Use another copy."
        ) from error
    if digest.hexdigest() != sha256:
        raise Refusal(f"{path} is damaged: {member} does not match its hash. Use another copy.")

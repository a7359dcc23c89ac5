"""Taking a backup while others go on working."""

import errno
import hashlib
import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from django.db import connection, transaction
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model
from django.utils import timezone

from calculations.refusal import Refusal
from poa.evidence.models import StoredFile
from poa.jobs import watching
from poa.operations.backups import tables
from poa.operations.backups.archive import (
    MANIFEST,
    SEAL,
    Manifest,
    Table,
    file_member,
    stored_files,
    table_member,
)
from poa.operations.long_statements import long_statements
from poa.operations.models import Backup
from poa.site.environment import release
from poa.site.outages import Outage, patiently

# A session would let whoever holds the backup act as the person signed in.
LEFT_OUT = ("django_session",)


@long_statements()
def write_backup(path: Path) -> Manifest:
    """The file appears whole or not at all, and only its owner can read it."""
    try:
        if path.exists() and (not path.is_file() or path.stat().st_size):
            raise Refusal(f"{path} already exists. Choose another name, so that no backup is lost.")
        with _draft_of(path) as draft, ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1) as archive:
            manifest = _write_tables(archive)
            _write_files(archive, manifest)
            text = manifest.model_dump_json(indent=1).encode()
            archive.writestr(MANIFEST, text)
            archive.writestr(SEAL, hashlib.sha256(text).hexdigest())
    except Outage as outage:
        watching.note(outage)
        raise Refusal(f"No backup was written. {outage}") from outage
    except OSError as error:
        raise Refusal(f"{path} cannot be written: {error.strerror or error}.") from error
    note_backup(path, manifest, manifest.migrations)
    return manifest


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".partial-")
    try:
        yield Path(name)
        os.fsync(descriptor)
        Path(name).replace(path)
    finally:
        os.close(descriptor)
        Path(name).unlink(missing_ok=True)


@contextmanager
def _snapshot() -> Iterator[None]:
    """Every query inside sees the database as it stood at the first, and no writer is kept waiting."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            # `atomic` would take SQLite's write lock.
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")
        else:
            with transaction.atomic(durable=True):
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
                yield


def _write_tables(archive: ZipFile) -> Manifest:
    with _snapshot():
        migrations, taken_at = sorted(MigrationRecorder(connection).applied_migrations()), timezone.now()
        if not migrations:
            raise Refusal("There is no installation here to back up. Check KRAAL_DATA_DIR and DATABASE_URL.")
        if unknown := tables.unknown_among(migrations):
            raise Refusal(
                f"The database belongs to a later release of Kraal ({unknown[0]}). Back up with that."
            )
        models = tables.models_after(migrations)
        written = [_write_table(archive, models[name]) for name in sorted(models) if name not in LEFT_OUT]
    return Manifest(release=release(), taken_at=taken_at, migrations=migrations, tables=written)


def _write_table(archive: ZipFile, model: type[Model]) -> Table:
    name, digest, count = model._meta.db_table, hashlib.sha256(), 0
    with archive.open(table_member(name), "w", force_zip64=True) as member:
        for row in tables.rows_of(model):
            line = json.dumps(row, separators=(",", ":")).encode() + b"\n"
            member.write(line)
            digest.update(line)
            count += 1
    columns = list(tables.fields_of(model))
    return Table(
        name=name, columns=columns, rows=count, sha256=digest.hexdigest(), last_id=tables.last_id(model)
    )


def _write_files(archive: ZipFile, manifest: Manifest) -> None:
    """A file is stored before its row and never changes, so these need no snapshot."""
    for sha256 in list(stored_files(archive, manifest)):
        if _copied(archive, sha256):
            manifest.files += 1
        else:
            # One lost file must not stop everything else from being saved.
            manifest.lost_files.append(sha256)


def _copied(archive: ZipFile, sha256: str) -> bool:
    try:
        source = patiently(StoredFile(sha256=sha256).open)
    except Refusal:
        return False
    except Outage as outage:
        # A bad place on the disk is damage to this one file. Anything else says nothing about it.
        if getattr(outage.__cause__, "errno", None) == errno.EIO:
            return False
        raise
    digest = hashlib.sha256()
    with source, archive.open(file_member(sha256), "w", force_zip64=True) as member:
        for chunk in source.chunks():
            member.write(chunk)
            digest.update(chunk)
    return digest.hexdigest() == sha256


def note_backup(path: Path, manifest: Manifest, applied: list[tables.Migration] | None = None) -> None:
    """For the status page. `applied` is the database's migrations, where these may not be this code's."""
    model = Backup if applied is None else tables.models_after(applied).get(Backup._meta.db_table)
    if model and set(tables.fields_of(model)) == set(tables.fields_of(Backup)):
        Backup.objects.create(
            taken_at=manifest.taken_at,
            name=path.name.encode(errors="replace").decode(),
            size=path.stat().st_size,
            rows=manifest.rows,
            files=manifest.files,
            lost_files=len(manifest.lost_files),
        )

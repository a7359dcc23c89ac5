"""Filling an empty installation: migrate to the backup's schema, load it, then migrate to today's."""

import json
from functools import partial
from pathlib import Path
from zipfile import ZipFile

from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db import DataError, IntegrityError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from calculations.refusal import Refusal
from poa.audit import chain
from poa.audit.immutability import remove_triggers, triggers_lifted
from poa.evidence.models import StoredFile
from poa.operations.backups import tables
from poa.operations.backups.archive import Manifest, file_member, opened, stored_files
from poa.operations.backups.writing import note_backup
from poa.operations.long_statements import long_statements
from poa.operations.schema import create_tables_if_new
from poa.site.outages import Outage, patiently

Models = dict[str, type[Model]]

# What an installation gathers merely by being started and visited.
HOUSEKEEPING = ("auth_permission", "django_", "axes_", "jobs_", "operations_", "accounts_ratecount")


@long_statements()
def restore_backup(path: Path) -> Manifest:
    applied = set(MigrationRecorder(connection).applied_migrations())
    if unknown := tables.unknown_among(applied):
        raise Refusal(f"The database belongs to a later release of Kraal ({unknown[0]}). Use a new database.")
    present = tables.models_after(applied)
    _check_empty(present)
    with opened(path) as (archive, manifest):
        models = _models_for(manifest, path)
        _restore_files(archive, manifest)
        try:
            if applied - set(manifest.migrations):
                _drop(present)
            _migrate_to(manifest.migrations)
            _load(archive, manifest, models)
        finally:
            call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
    chain.seal()
    # A backup is noted once it is written, so it cannot hold its own note.
    note_backup(path, manifest)
    return manifest


def _check_empty(models: Models) -> None:
    for name, model in sorted(models.items()):
        if not name.startswith(HOUSEKEEPING) and model._base_manager.exists():
            raise Refusal(
                f"This installation is in use (it holds {model._meta.verbose_name_plural}), so nothing was restored. "
                "Restore into a new KRAAL_DATA_DIR or a new database."
            )


def _models_for(manifest: Manifest, path: Path) -> Models:
    if unknown := tables.unknown_among(manifest.migrations):
        raise Refusal(
            f"{path} was made by a later release of Kraal ({manifest.release}, with {unknown[0]}). "
            "Upgrade Kraal, then restore it."
        )
    models = tables.models_after(manifest.migrations)
    for table in manifest.tables:
        if table.name not in models or set(table.columns) != set(tables.fields_of(models[table.name])):
            raise Refusal(f"{path}: the table {table.name} is not as this release's migrations describe it.")
    return models


def _restore_files(archive: ZipFile, manifest: Manifest) -> None:
    """Before the rows, so that no row ever lacks its file."""
    for sha256 in stored_files(archive, manifest):
        try:
            patiently(partial(_restore_file, archive, sha256))
        except Outage as outage:
            raise Refusal(
                f"No rows were restored, so the same command can be run again. {outage}"
            ) from outage
        except OSError as error:
            raise Refusal(
                f"A file cannot be stored: {error.strerror or error}. No rows were restored."
            ) from error


def _restore_file(archive: ZipFile, sha256: str) -> None:
    name, member = StoredFile(sha256=sha256).storage_name, archive.getinfo(file_member(sha256))
    with archive.open(member) as source:
        content = File(source)
        content.size = member.file_size
        if default_storage.save(name, content) != name:
            raise Refusal(f"The file storage already holds {name}. Restore into empty storage.")


def _drop(models: Models) -> None:
    """Migrations cannot always be run backwards, and these tables are known to be empty."""
    with connection.schema_editor() as editor:
        remove_triggers()
        for name in models:
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(name)})
        editor.delete_model(MigrationRecorder.Migration)


def _migrate_to(migrations: list[tables.Migration]) -> None:
    create_tables_if_new(connection, migrations)
    executor = MigrationExecutor(connection)
    executor.loader = MigrationLoader(connection, replace_migrations=False)
    graph, applied = executor.loader.graph, executor.loader.applied_migrations
    in_order = dict.fromkeys(step for migration in migrations for step in graph.forwards_plan(migration))
    if plan := [(graph.nodes[step], False) for step in in_order if step not in applied]:
        remove_triggers()
        executor.migrate(migrations, plan)


def _load(archive: ZipFile, manifest: Manifest, models: Models) -> None:
    place = "its rows"
    try:
        with triggers_lifted(), connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                cursor.execute(f"LOCK TABLE {', '.join(map(connection.ops.quote_name, models))}")
            # Someone may have made the first account while the files were being copied.
            _check_empty(models)
            for name in models:
                cursor.execute(f"DELETE FROM {connection.ops.quote_name(name)}")
            for table in manifest.tables:
                place = f"the table {table.name}"
                with archive.open(table.member) as lines:
                    tables.insert(models[table.name], table.columns, map(json.loads, lines))
                if table.last_id:
                    tables.continue_ids_after(models[table.name], table.last_id)
            place = "the links between its rows"
    except (DataError, IntegrityError) as error:
        raise Refusal(f"The database would not take {place}, so no rows were restored: {error}") from error

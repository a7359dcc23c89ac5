"""A short cut to the tables of a new SQLite database, since replaying every migration takes seconds."""

from django.apps import apps
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations import RunPython, RunSQL, SeparateDatabaseAndState
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

OWN_PACKAGES = ("poa.", "cpas.", "monitoring.")


def create_tables_if_new(connection: BaseDatabaseWrapper) -> None:
    """Makes them from the models, and records every migration as applied."""
    if connection.vendor != "sqlite" or connection.introspection.table_names():
        return
    loader = MigrationLoader(connection)
    if _does_more_than_the_models_say(loader):
        return
    recorder = MigrationRecorder(connection)
    with connection.schema_editor() as editor:
        editor.create_model(recorder.Migration)
        for model in apps.get_models():
            if model._meta.app_label in loader.migrated_apps and model._meta.can_migrate(connection):
                editor.create_model(model)
        for app, name in loader.disk_migrations:
            recorder.record_applied(app, name)


def _does_more_than_the_models_say(loader: MigrationLoader) -> bool:
    """Mark a step `elidable` if it only converts old rows, and it will not stand in the way."""
    return any(
        isinstance(step, RunPython | RunSQL | SeparateDatabaseAndState) and not step.elidable
        for migration in loader.disk_migrations.values()
        if migration.__module__.startswith(OWN_PACKAGES)
        for step in migration.operations
    )

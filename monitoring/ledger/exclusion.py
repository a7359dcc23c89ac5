"""The database's own rule that no day of a site is in two standing claims."""

from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections

TABLE = "ledger_claimeddays"
NAME = "no_day_claimed_twice"

# A range of one id stands in for equality, which would need an extension that not every host allows.
_POSTGRESQL = f"""
    ALTER TABLE {TABLE} ADD CONSTRAINT {NAME} EXCLUDE USING gist (
        int8range(site_id, site_id, '[]') WITH &&, daterange("start", "end", '[]') WITH &&
    ) WHERE (superseded_at IS NULL)"""

_SQLITE = f"""
    CREATE TRIGGER IF NOT EXISTS {NAME}_on_{{event}} BEFORE {{event}} ON {TABLE}
    WHEN NEW.superseded_at IS NULL AND EXISTS (
        SELECT 1 FROM {TABLE} other
        WHERE other.site_id = NEW.site_id AND other.superseded_at IS NULL AND other.id IS NOT NEW.id
        AND other."start" <= NEW."end" AND other."end" >= NEW."start"
    ) BEGIN SELECT RAISE(ABORT, '{NAME}'); END"""


def install_exclusion(using: str = DEFAULT_DB_ALIAS, **_: Any) -> None:
    """Runs after every migration, because SQLite drops a table's triggers when it alters the table."""
    connection = connections[using]
    if TABLE not in connection.introspection.table_names():
        return
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            for event in ("insert", "update"):
                cursor.execute(_SQLITE.format(event=event))
        elif NAME not in connection.introspection.get_constraints(cursor, TABLE):
            cursor.execute(_POSTGRESQL)

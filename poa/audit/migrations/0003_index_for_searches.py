from typing import Any

from django.db import DatabaseError, migrations, transaction

# As the `has_text` lookup writes them.
SEARCHED = ", ".join(
    f'UPPER({name}::text COLLATE "C") gin_trgm_ops' for name in ("target_label", "action", "reason")
)


def add_index(apps: Any, editor: Any) -> None:
    if editor.connection.vendor != "postgresql":
        return
    try:
        with transaction.atomic(editor.connection.alias):
            editor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
            editor.execute("SELECT show_trgm('')")
    except DatabaseError:
        # The server lacks the extension, or withholds it. A search then reads the whole log.
        return
    # A short list of pending entries keeps both searches and the writer who merges it quick.
    editor.execute(
        f"CREATE INDEX entries_by_text ON audit_auditentry USING gin ({SEARCHED}) "
        "WITH (gin_pending_list_limit = 256)"
    )
    editor.execute("ANALYZE audit_auditentry")


def drop_index(apps: Any, editor: Any) -> None:
    editor.execute("DROP INDEX IF EXISTS entries_by_text")


class Migration(migrations.Migration):
    dependencies = [("audit", "0002_indexes_for_pages")]

    # Elidable, since it does nothing on SQLite, whose new tables are made from the models.
    operations = [migrations.RunPython(add_index, drop_index, elidable=True)]

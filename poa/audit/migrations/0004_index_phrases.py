from typing import Any

from django.db import migrations

# As the `has_phrase` lookup writes them.
SEARCHED = ", ".join(
    f"""REPLACE(UPPER({name}::text COLLATE "C"), ' ', 'Q') gin_trgm_ops"""
    for name in ("target_label", "action", "reason", "user_name")
)


def replace_index(apps: Any, editor: Any) -> None:
    if editor.connection.vendor != "postgresql":
        return
    with editor.connection.cursor() as cursor:
        cursor.execute("SELECT to_regclass('entries_by_text') IS NOT NULL")
        (has_trigrams,) = cursor.fetchone()
    if has_trigrams:
        editor.execute("DROP INDEX entries_by_text")
        editor.execute(
            f"CREATE INDEX entries_by_text ON audit_auditentry USING gin ({SEARCHED}) "
            "WITH (gin_pending_list_limit = 256)"
        )
        editor.execute("ANALYZE audit_auditentry")


class Migration(migrations.Migration):
    dependencies = [("audit", "0003_index_for_searches")]

    # Elidable, since it does nothing on SQLite, whose new tables are made from the models.
    operations = [migrations.RunPython(replace_index, migrations.RunPython.noop, elidable=True)]

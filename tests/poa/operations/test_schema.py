import sqlite3
from contextlib import closing

from tests.processes import Installation

# Without the order of columns, which depends on when each was added.
SHAPE = (
    "SELECT m.name, c.name, c.type, c.[notnull], c.pk FROM sqlite_master m, pragma_table_info(m.name) c",
    "SELECT m.name, k.[from], k.[table], k.[to] FROM sqlite_master m, pragma_foreign_key_list(m.name) k",
    "SELECT m.name, i.[unique], i.partial, (SELECT group_concat(name) FROM pragma_index_info(i.name)) "
    "FROM sqlite_master m, pragma_index_list(m.name) i",
    "SELECT name, length(sql) - length(replace(sql, 'CHECK', '')) FROM sqlite_master WHERE type = 'table'",
    "SELECT sql FROM sqlite_master WHERE type = 'trigger'",
    "SELECT app, name FROM django_migrations",
)


def shape_of(installation):
    with closing(sqlite3.connect(installation.folder / "kraal.sqlite3")) as database:
        return [set(database.execute(query)) for query in SHAPE]


def test_the_short_cut_gives_the_same_database_as_the_migrations(tmp_path):
    quick, stepwise = Installation(tmp_path / "quick"), Installation(tmp_path / "stepwise")
    assert "No migrations to apply" in quick.output("migrate")
    stepwise.output("migrate", "contenttypes")
    assert "Applying records.0001" in stepwise.output("migrate")
    assert all(shape_of(quick))
    assert shape_of(quick) == shape_of(stepwise)

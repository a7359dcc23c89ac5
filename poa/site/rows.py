"""Writing many rows at once, where Django would take longer to prepare them than the database to store them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import orjson
from django.db import connection, models

Row = Mapping[str, Any]


def insert_rows(
    model: type[models.Model],
    rows: Iterable[Row],
    fields: Sequence[str] = (),
    *,
    unique: Sequence[str] = (),
    replace: Sequence[str] = (),
) -> None:
    """`bulk_create` for rows by their fields' attribute names, such as `vars(instance)`, with every value given.

    `fields` are by default all but an automatic key. A row that clashes with another on `unique` gives it the fields
    in `replace`, or else is left out.
    """
    sql, written = _inserting(connection.vendor, model, tuple(fields), tuple(unique), tuple(replace))
    if connection.vendor == "postgresql":
        # As one value, which takes both sides less time than hundreds.
        table = [{column: row[name] for name, column, _ in written} for row in rows]
        batches = [[orjson.dumps(table, default=_as_bytea).decode()]] if table else []
    else:
        batches = [[prepare(row[name]) for name, _, prepare in written] for row in rows]
    if batches:
        with connection.cursor() as cursor:
            if batches[1:]:
                cursor.executemany(sql, batches)
            else:
                cursor.execute(sql, batches[0])


def _as_bytea(value: bytes | memoryview) -> str:
    return f"\\x{value.hex()}"


@cache
def _inserting(
    vendor: str,
    model: type[models.Model],
    fields: tuple[str, ...],
    unique: tuple[str, ...],
    replace: tuple[str, ...],
) -> tuple[str, list[tuple[str, str, Callable[[Any], Any]]]]:
    quote, every = connection.ops.quote_name, {field.attname: field for field in model._meta.concrete_fields}
    columns = {name: quote(str(field.column)) for name, field in every.items()}
    names = fields or [name for name, field in every.items() if field is not model._meta.auto_field]
    table, listed = quote(model._meta.db_table), ", ".join(columns[name] for name in names)
    if vendor == "postgresql":
        source = f"SELECT {listed} FROM json_populate_recordset(NULL::{table}, %s)"
    else:
        source = f"VALUES ({', '.join(['%s'] * len(names))})"
    changes = ", ".join(f"{columns[name]} = EXCLUDED.{columns[name]}" for name in replace)
    outcome = f"UPDATE SET {changes}" if changes else "NOTHING"
    clash = f" ON CONFLICT ({', '.join(columns[name] for name in unique)}) DO {outcome}" if unique else ""
    written = [(name, str(every[name].column), _preparer(every[name])) for name in names]
    return f"INSERT INTO {table} ({listed}) {source}{clash}", written


def _preparer(field: "models.Field[Any, Any]") -> Callable[[Any], Any]:
    if isinstance(field, models.JSONField | models.DateField):
        return lambda value: field.get_db_prep_save(value, connection)
    return lambda value: value

"""Queries that a recompute makes for every site. Django takes longer to build them than the database to run them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import orjson
from django.db import connection, models

Row = Mapping[str, Any]

_SOME_ID = -(2**31) + 7
_MOST_PARAMETERS = 20_000


def has_rows(model: type[models.Model], path: str, pk: int) -> bool:
    """`filter(path=pk).exists()`, on the model's default manager, so withdrawn rows do not count."""
    sql, parameters = _asking(connection.vendor, model, path)
    with connection.cursor() as cursor:
        cursor.execute(sql, [pk if parameter == _SOME_ID else parameter for parameter in parameters])
        return cursor.fetchone() is not None


@cache
def _asking(_vendor: str, model: type[models.Model], path: str) -> tuple[str, Sequence[Any]]:
    rows = model._default_manager.filter(**{path: _SOME_ID})
    return rows.order_by().values("pk")[:1].query.sql_with_params()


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
    head, tail, makers = _inserting(connection.vendor, model, tuple(fields), tuple(unique), tuple(replace))
    values = [
        make(row[name]) if make and row[name] is not None else row[name]
        for row in rows
        for name, make in makers
    ]
    width = len(makers)
    step = (connection.features.max_query_params or _MOST_PARAMETERS) // width * width
    places = f"({', '.join(['%s'] * width)})"
    for first in range(0, len(values), step):
        batch = values[first : first + step]
        with connection.cursor() as cursor:
            cursor.execute(f"{head} VALUES {', '.join([places] * (len(batch) // width))} {tail}", batch)


Maker = Callable[[Any], Any] | None


@cache
def _inserting(
    _vendor: str,
    model: type[models.Model],
    fields: tuple[str, ...],
    unique: tuple[str, ...],
    replace: tuple[str, ...],
) -> tuple[str, str, list[tuple[str, Maker]]]:
    quote, every = connection.ops.quote_name, {field.attname: field for field in model._meta.concrete_fields}
    columns = {name: quote(str(field.column)) for name, field in every.items()}
    names = fields or [name for name, field in every.items() if field is not model._meta.auto_field]
    head = f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(columns[name] for name in names)})"
    changes = ", ".join(f"{columns[name]} = EXCLUDED.{columns[name]}" for name in replace)
    outcome = f"UPDATE SET {changes}" if changes else "NOTHING"
    tail = f"ON CONFLICT ({', '.join(columns[name] for name in unique)}) DO {outcome}" if unique else ""
    return head, tail, [(name, _maker(every[name])) for name in names]


def _maker(field: "models.Field[Any, Any]") -> Maker:
    if isinstance(field, models.JSONField):
        return lambda value: orjson.dumps(value).decode()
    if isinstance(field, models.DateTimeField):
        return lambda value: connection.ops.adapt_datetimefield_value(value)
    return str if isinstance(field, models.DateField) else None

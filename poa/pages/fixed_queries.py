"""Queries that every visit or job asks. Django takes longer to write their SQL than the database does to answer."""

from collections.abc import Callable, Hashable, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple, NoReturn

from django.db import DEFAULT_DB_ALIAS, connection
from django.db.models import Aggregate, Model, QuerySet, Value
from django.utils import timezone

# No row has it, and no query holds it as a figure.
_ANY_ID = -(2**31) + 7


class _Written(NamedTuple):
    sql: str
    parameters: Sequence[Any]
    compiler: Any


class FixedQuery:
    """Decorates a function that gives a `values_list`. Only its SQL is kept: the rows are read afresh each time.

    The query must follow from the function's arguments alone, so pass in the day.
    """

    def __init__(self, build: Callable[..., QuerySet[Any, Any]]) -> None:
        self._build = build
        self._written = lru_cache(maxsize=16)(self._write)

    def rows(self, *arguments: Hashable) -> list[tuple[Any, ...]]:
        return _read(*self._for(arguments))

    def rows_of(self, pk: int, *arguments: Hashable) -> list[tuple[Any, ...]]:
        """Where the function's first argument is an id that it only filters by. One SQL then serves every id."""
        sql, parameters, compiler = self._for((_ANY_ID, *arguments))
        return _read(sql, [pk if given == _ANY_ID else given for given in parameters], compiler)

    def count(self, *arguments: Hashable) -> int:
        sql, parameters, _ = self._for(arguments)
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT COUNT(*) FROM ({sql}) counted", parameters)
            return int(cursor.fetchone()[0])

    def _for(self, arguments: tuple[Hashable, ...]) -> _Written:
        return self._written(arguments, connection.vendor, timezone.get_current_timezone_name())

    def _write(self, arguments: tuple[Hashable, ...], *_: str) -> _Written:
        with connection.execute_wrapper(_refuse):
            query = self._build(*arguments).query
        compiler = query.get_compiler(DEFAULT_DB_ALIAS, elide_empty=False)
        sql, parameters = compiler.as_sql()
        return _Written(sql, parameters, compiler)


def _read(sql: str, parameters: Sequence[Any], compiler: Any) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)
        return list(compiler.results_iter([cursor.fetchall()], tuple_expected=True))


def has_rows(model: type[Model], path: str, pk: int) -> bool:
    """`filter(path=pk).exists()`, on the default manager, so withdrawn rows do not count."""
    return bool(_first_row(model, path).rows_of(pk))


@cache
def _first_row(model: type[Model], path: str) -> FixedQuery:
    return FixedQuery(lambda pk: model._default_manager.filter(**{path: pk}).order_by().values_list("pk")[:1])


def totals(rows: QuerySet[Any], *sums: Aggregate) -> QuerySet[Any, Any]:
    """As `aggregate`, but not yet asked. It gives one row."""
    named = {f"total_{place}": total for place, total in enumerate(sums)}
    return rows.order_by().annotate(whole=Value(1)).values("whole").annotate(**named).values_list(*named)


def _refuse(*_: object) -> NoReturn:
    raise RuntimeError("A fixed query may not be built from stored rows, which could change.")

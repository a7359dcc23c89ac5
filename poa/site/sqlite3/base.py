from functools import lru_cache
from typing import Any

from django.db.backends.sqlite3 import base, operations

from poa.site.selecting import QuickSelects

# A bulk statement is longer, and seldom comes twice.
LONGEST_KEPT = 10_000


class DatabaseOperations(QuickSelects, operations.DatabaseOperations):
    pass


class DatabaseWrapper(base.DatabaseWrapper):
    ops_class = DatabaseOperations

    def create_cursor(self, name: str | None = None) -> Any:
        return self.connection.cursor(factory=_Cursor)


class _Cursor(base.SQLiteCursorWrapper):
    def convert_query(self, query: str, *, param_names: Any = None) -> str:
        if param_names is None and len(query) < LONGEST_KEPT:
            return _with_question_marks(query)
        return super().convert_query(query, param_names=param_names)  # type: ignore[misc]


@lru_cache(maxsize=2000)
def _with_question_marks(query: str) -> str:
    return base.FORMAT_QMARK_REGEX.sub("?", query).replace("%%", "%")

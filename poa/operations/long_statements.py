from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import connection

TIMES_THE_LIMIT = 30


@contextmanager
def long_statements() -> Iterator[None]:
    """Migrations, backups and restores work on whole tables, which takes longer than any page may."""
    if not hasattr(connection, "limit_time"):
        yield
        return
    before = connection.time_limit  # type: ignore[attr-defined]
    connection.limit_time(settings.DATABASE_TIMEOUT_SECONDS * TIMES_THE_LIMIT)
    try:
        yield
    finally:
        connection.limit_time(before)

import time
from typing import Any

import psycopg
from django.conf import settings
from django.db.backends.postgresql import base, operations

from poa.site.selecting import QuickSelects

# A live server cancels the statement itself, well within this much more.
SLACK = 1.25


class DatabaseOperations(QuickSelects, operations.DatabaseOperations):
    pass


class DatabaseWrapper(base.DatabaseWrapper):
    """The server limits each statement. Kraal keeps time too, since a frozen server would not."""

    ops_class = DatabaseOperations
    time_limit: float | None = None

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        opened = super().get_new_connection(conn_params)
        opened.__class__ = _TimedConnection
        opened.patience = self._seconds() * SLACK
        return opened

    def init_connection_state(self) -> None:
        super().init_connection_state()
        # Compiling a query to machine code takes longer than any of Kraal's would gain.
        self.connection.execute("SET jit = off")
        self._tell_server()
        if not self.get_autocommit():
            self.connection.commit()

    def limit_time(self, seconds: float | None) -> None:
        """For this connection and those that replace it. None is the usual limit."""
        self.time_limit = seconds
        if self.connection and not self.connection.closed and not self.needs_rollback:
            with self.wrap_database_errors:
                self._tell_server()

    def _seconds(self) -> float:
        return self.time_limit or settings.DATABASE_TIMEOUT_SECONDS

    def _tell_server(self) -> None:
        self.connection.patience = self._seconds() * SLACK
        # Not among the connection's options, which a pooler such as PgBouncer would refuse.
        self.connection.execute(f"SET statement_timeout = {int(self._seconds() * 1000)}")


class _TimedConnection(psycopg.Connection[Any]):
    patience: float

    def wait(self, gen: Any, *arguments: Any, **options: Any) -> Any:
        deadline = time.monotonic() + self.patience
        try:
            return super().wait(gen, *arguments, **{"timeout": self.patience, **options})
        except Exception as error:
            if time.monotonic() < deadline:
                raise
            self.pgconn.finish()
            raise psycopg.OperationalError(f"no answer within {self.patience:g} s") from error

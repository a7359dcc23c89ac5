"""A PostgreSQL server that is slow, or that freezes with its connections open."""

import os
import socket
import threading
from contextlib import closing, suppress

import pytest
from django.db import OperationalError, connection
from django.db.utils import ConnectionHandler

from poa.site.environment import database

pytestmark = pytest.mark.slow


@pytest.fixture
def connect(unavailable, tmp_path, monkeypatch, django_db_blocker):
    """No table is needed, so the server's own database will do."""
    server = os.environ.get("KRAAL_TEST_POSTGRES") or os.environ.get("DATABASE_URL", "")
    if not server.startswith("postgres"):
        unavailable("KRAAL_TEST_POSTGRES does not name a PostgreSQL server")
    monkeypatch.setenv("DATABASE_URL", server)
    usual = database(tmp_path) | {"NAME": "postgres"}
    with django_db_blocker.unblock():
        yield lambda **changes: closing(ConnectionHandler({"default": usual | changes})["default"])


def test_a_statement_has_a_limit_that_a_backup_may_raise(connect, settings):
    settings.DATABASE_TIMEOUT_SECONDS = 0.4
    with connect() as server:
        with pytest.raises(OperationalError, match=r"statement timeout|no answer"):
            server.cursor().execute("SELECT pg_sleep(60)")
        server.close()
        server.limit_time(60)
        server.cursor().execute("SELECT pg_sleep(0.6)")


def test_a_frozen_server_is_given_up(connect):
    def pass_on(source, target):
        with suppress(OSError):
            while (data := source.recv(65536)) and not frozen.is_set():
                target.sendall(data)

    def relay():
        ends.append(listener.accept()[0])
        for source, target in (ends, ends[::-1]):
            threading.Thread(target=pass_on, args=(source, target), daemon=True).start()

    with connect() as direct:
        direct.ensure_connection()
        host, port = direct.connection.info.host, direct.connection.info.port
    if host.startswith("/"):
        real = socket.socket(socket.AF_UNIX)
        real.connect(f"{host}/.s.PGSQL.{port}")
    else:
        real = socket.create_connection((host, port))
    frozen, ends = threading.Event(), [real]
    with real, socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=relay, daemon=True).start()
        with connect(HOST="127.0.0.1", PORT=listener.getsockname()[1]) as server:
            server.ensure_connection()
            server.limit_time(0.4)
            frozen.set()
            with pytest.raises(OperationalError, match="no answer within"):
                server.cursor().execute("SELECT 1")
            assert not server.is_usable()
        ends[1].close()


def test_a_page_says_that_the_database_is_away(staff, client_for):
    def away(*_):
        raise OperationalError("connection refused")

    client = client_for(staff)
    client.raise_request_exception = False
    with connection.execute_wrapper(away):
        page = client.get("/status/")
    assert (page.status_code, page["Retry-After"]) == (503, "30")
    assert "cannot use its database" in page.text

"""The benchmark's own databases, and Kraal's real processes on them."""

import os
import subprocess
import sys
from contextlib import contextmanager

import psycopg
import requests
from django.conf import settings
from django.db import connection
from django.test import Client
from psycopg import sql

from poa.site.environment import ROOT
from tests.processes import database_url, free_port, wait_until

WORKERS = 2


class Databases:
    def __init__(self, server, prefix):
        self.server, self.prefix = server, prefix

    def exists(self, name):
        with psycopg.connect(self.server) as server:
            found = server.execute("SELECT 1 FROM pg_database WHERE datname = %s", [self._full(name)])
            return found.fetchone() is not None

    def create(self, name, like=None):
        self.drop(name)
        self._run(
            "CREATE DATABASE {} TEMPLATE {}", self._full(name), self._full(like) if like else "template1"
        )
        # Or writing the copy out would fall into the time of what follows.
        self._run("CHECKPOINT")

    def rename(self, name, new_name):
        self.drop(new_name)
        self._run("ALTER DATABASE {} RENAME TO {}", self._full(name), self._full(new_name))

    def drop(self, name):
        self._run("DROP DATABASE IF EXISTS {} WITH (FORCE)", self._full(name))

    def use(self, name):
        connection.close()
        connection.settings_dict["NAME"] = self._full(name)

    def _full(self, name):
        return f"{self.prefix}_{name}"

    def _run(self, statement, *names):
        connection.close()
        with psycopg.connect(self.server, autocommit=True) as server:
            server.execute(sql.SQL(statement).format(*map(sql.Identifier, names)))


def as_seeded(size):
    """Each recompute starts from a copy of this database, so that it finds no result stored."""
    return f"{size}_seeded"


def analyse():
    """What autovacuum would have done while the rows gathered over the years."""
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")


@contextmanager
def _running(*command, **variables):
    environment = os.environ | {"DATABASE_URL": database_url(), "REDIS_URL": settings.REDIS_URL} | variables
    process = subprocess.Popen(
        [sys.executable, "-m", *command], cwd=ROOT, env=environment, stdout=subprocess.DEVNULL
    )
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


@contextmanager
def workers():
    from poa.site.celery import app

    options = ["--loglevel=WARNING", "--without-mingle", "--without-gossip", f"--concurrency={WORKERS}"]
    with _running("celery", "-A", "poa.site.celery", "worker", *options) as process:
        wait_until(lambda: app.control.ping(timeout=0.5, limit=1))
        yield process


@contextmanager
def web_server():
    address = f"127.0.0.1:{free_port()}"

    def answers():
        try:
            return _session().get(f"http://{address}/healthz", timeout=60).ok
        except requests.ConnectionError:
            return False

    options = ["--config", "python:poa.site.gunicorn", "--log-level", "warning"]
    with _running("gunicorn", *options, KRAAL_BIND=address):
        wait_until(answers)
        yield f"http://{address}"


def client_of(user):
    client = Client(raise_request_exception=False, HTTP_HOST="127.0.0.1")
    client.force_login(user)
    return client


def browser_of(user):
    session = _session()
    session.cookies.update({name: cookie.value for name, cookie in client_of(user).cookies.items()})
    return session


def _session():
    session = requests.Session()
    # No proxy stands between the benchmark and its own server.
    session.trust_env = False
    return session

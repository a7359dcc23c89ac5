"""Kraal and its servers as real processes, for tests of whole installations."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from unittest.mock import patch
from urllib.parse import quote

import redis
from django.db import connection

from poa.jobs import supervisor
from poa.site.environment import ROOT
from tests.forking import ForkedWorker, run_kraal

KRAAL = [sys.executable, str(ROOT / "manage.py")]


def wait_until(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def database_url():
    """The test database, for another process."""
    database = connection.settings_dict
    if connection.vendor == "sqlite":
        return f"sqlite:///{database['NAME']}"
    login = f"{quote(database['USER'])}:{quote(database['PASSWORD'])}"
    return f"postgres://{login}@{quote(database['HOST'], safe='')}:{database['PORT']}/{database['NAME']}"


@contextmanager
def forked_worker(name):
    """A supervised worker that need not import Kraal first, which takes longer than most tests of it."""
    with patch.object(supervisor, "_start", ForkedWorker), supervisor.supervised_worker(name):
        yield


class Installation:
    def __init__(self, folder, database="", **variables):
        self.folder = folder
        own = {"KRAAL_DATA_DIR": str(folder), "DATABASE_URL": database, "REDIS_URL": ""}
        self.environment = {**os.environ, **own, **variables}

    def run(self, *arguments):
        result = run_kraal([*map(str, arguments)], self.environment)
        assert "Traceback" not in result.stderr, result.stderr
        return result

    def output(self, *arguments):
        result = self.run(*arguments)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def refusal(self, *arguments):
        result = self.run(*arguments)
        assert result.returncode == 1, result.stdout
        return result.stderr

    def python(self, code):
        return self.output("shell", "--no-imports", "-c", code).strip()


class PrivateRedis:
    def __init__(self, program, folder):
        port = free_port()
        self.url = f"redis://127.0.0.1:{port}/0"
        self.command = [program, "--port", str(port), "--bind", "127.0.0.1", "--save", "", "--dir", folder]
        self.client = redis.Redis.from_url(self.url)

    def start(self):
        self.process = subprocess.Popen(self.command, stdout=subprocess.PIPE, text=True)
        assert any("Ready to accept" in line for line in self.process.stdout)

    def stop(self):
        self.process.kill()
        self.process.communicate()

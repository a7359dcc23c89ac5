"""Settings and fixtures for all tests. With DATABASE_URL set they run on PostgreSQL, otherwise on SQLite."""

import atexit
import gc
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import urlsplit

import django
import pytest
from _pytest import runner

from poa.site.startup import collect_seldom, on_a_deep_stack

pytest_plugins = ["tests.browsers", "tests.pace", "tests.replaying"]

DATA_DIR = tempfile.mkdtemp(prefix="kraal-tests-")
atexit.register(shutil.rmtree, DATA_DIR, ignore_errors=True)
os.environ.update(DJANGO_SETTINGS_MODULE="poa.site.settings", KRAAL_DATA_DIR=DATA_DIR, KRAAL_ENV="embedded")
for variable in ("KRAAL_SMTP_HOST", "KRAAL_S3_BUCKET", "KRAAL_URL"):
    os.environ.pop(variable, None)
# Only stand-ins on this machine are ever asked, so boto must not look for real keys.
os.environ.update(AWS_EC2_METADATA_DISABLED="true")
# Or else each run, and each of the many processes that tests start, compiles all of Kraal again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# Equations that one process has typeset serve all the others of this run.
SHARED_CACHE = Path(os.environ.setdefault("KRAAL_TEST_CACHE", f"{DATA_DIR}/cache"))
SHARED_CACHE.mkdir(exist_ok=True)
if SHARED_CACHE.parent != Path(DATA_DIR):
    Path(DATA_DIR, "cache").symlink_to(SHARED_CACHE)


def _set_up_django():
    from django.conf import settings

    from poa.site.environment import file_storage

    # In an xdist worker the settings were read before this file, with another process's folder.
    settings.DATA_DIR = Path(DATA_DIR)
    settings.STORAGES["default"] = file_storage(settings.DATA_DIR)
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    settings.WHITENOISE_AUTOREFRESH = True
    database = settings.DATABASES["default"]
    database["CONN_MAX_AGE"] = 0
    if database["ENGINE"].endswith("sqlite3"):
        # A new connection reads the whole schema, which takes as long as a page does.
        database["CONN_MAX_AGE"] = None
        # A file, so that threads and worker processes share it as they do in use.
        database.setdefault("TEST", {})["NAME"] = str(Path(DATA_DIR) / "test.sqlite3")
        # Tests need not outlive a power cut, and waiting for the disk at each commit is slow.
        options = database["OPTIONS"]
        options["init_command"] = options["init_command"].replace("synchronous=FULL", "synchronous=OFF")
    collect_seldom()
    django.setup()
    _let_tests_empty_frozen_tables()


def _let_tests_empty_frozen_tables():
    """Django's flush would be refused, and would then work out all content types and permissions again."""
    from django.db import connection
    from django.test import TransactionTestCase

    from poa.audit.immutability import triggers_lifted

    def empty(_):
        tables = set(connection.introspection.django_table_names(only_existing=True))
        with triggers_lifted(), connection.cursor() as cursor:
            for table in tables - {"django_content_type", "auth_permission"}:
                cursor.execute(f'DELETE FROM "{table}"')
                if connection.vendor == "sqlite":
                    cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])

    TransactionTestCase._fixture_teardown = empty


# Now, and not in a hook, because a folder's own conftest.py may import models before any hook runs.
_set_up_django()


def _unavailable(reason):
    if os.environ.get("CI", "").lower() in ("1", "true"):
        pytest.fail(f"{reason} (nothing may be skipped when CI=true)", pytrace=False)
    pytest.skip(reason)


def pytest_collection_finish():
    # What is imported by now lives to the end, so no collection need walk it again.
    gc.freeze()


def pytest_runtest_protocol(item, nextitem):
    return on_a_deep_stack(runner.pytest_runtest_protocol, item, nextitem)


def pytest_runtest_setup(item):
    from django.db import connection

    if item.get_closest_marker("parallel_writers") and connection.vendor != "postgresql":
        _unavailable("SQLite has one writer at a time, so this race needs PostgreSQL")


@pytest.fixture(scope="session")
def unavailable():
    """`unavailable(reason)` skips the test, or fails it when CI=true."""
    return _unavailable


@pytest.fixture(scope="session")
def need_program():
    """`need_program("soffice", "libreoffice")` gives the path of the first one that is installed."""

    def find(*names):
        return next(filter(None, map(shutil.which, names)), None) or _unavailable(
            f"{names[0]} is not installed"
        )

    return find


@pytest.fixture
def pdf_words(need_program):
    """`pdf_words(content)` is a PDF's text on one line. Unlike pypdf, it copes with a letter that no font has."""
    command = [need_program("pdftotext"), "-", "-"]

    def read(content):
        text = subprocess.run(command, input=content, capture_output=True, check=True).stdout
        return " ".join(text.decode().split())

    return read


@pytest.fixture
def new_postgres():
    """`new_postgres()` is the address of an empty database, on the server that the environment names."""
    import psycopg

    server = os.environ.get("KRAAL_TEST_POSTGRES") or os.environ.get("DATABASE_URL", "")
    if not server.startswith("postgres"):
        _unavailable("KRAAL_TEST_POSTGRES does not name a PostgreSQL server")
    names = []
    with psycopg.connect(server, dbname="postgres", autocommit=True) as connection:

        def make():
            names.append(f"kraal_test_{os.urandom(6).hex()}")
            connection.execute(f"CREATE DATABASE {names[-1]}")
            parts = urlsplit(server)
            return f"{parts.scheme}://{parts.netloc}/{names[-1]}?{parts.query}"

        yield make
        for name in names:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def programme(db):
    from tests.people import make_programme

    return make_programme()


@pytest.fixture
def make_user(db):
    from tests.people import make_user

    return make_user


@pytest.fixture(scope="session")
def password():
    from tests.people import PASSWORD

    return PASSWORD


@pytest.fixture
def manager(make_user):
    return make_user("manager")


@pytest.fixture
def staff(make_user):
    return make_user("staff")


@pytest.fixture
def operator(make_user):
    return make_user("operator")


@pytest.fixture
def verifier(make_user):
    return make_user("verifier")


@pytest.fixture
def client_for(db):
    from django.test import Client

    def signed_in(user):
        client = Client()
        if user is not None:
            client.force_login(user)
        return client

    return signed_in

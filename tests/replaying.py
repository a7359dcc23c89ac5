"""Builds each set-up once, and gives later tests the same rows by repeating the statements that it wrote.

A `@replayed` builder is repeated only where it would have done the same: with equal arguments, on a database
that has had the very same writes, and with nothing patched but typesetting or a `StandIn`. It always runs in
earnest on PostgreSQL, in tests that commit, and under `pytest --no-replay`.
"""

import copy
import hashlib
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import wraps

import pytest
from django.core.signals import setting_changed
from django.db import connection
from django.db.models import Model
from django.utils import timezone

from calculations.refusal import Refusal

# These watch for more than rows, or let other connections write.
WATCHFUL_FIXTURES = {"transactional_db", "django_capture_on_commit_callbacks", "caplog", "mailoutbox"}
TYPESETTERS = {"render", "render_pdf", "render_docx"}
FIRST_FIXTURES = ("programme", "staff", "manager")
LAST_FIXTURES = ("operator", "verifier")
SAVEPOINTS = ("SAVEPOINT", "RELEASE", "ROLLBACK")


class StandIn:
    """For a patch that keeps no state, and whose `repr` tells it from any that acts otherwise."""


@dataclass
class Recording:
    statements: list
    files: list
    given: list
    """The rows that the builder was given, as it left them."""
    result: object


class Journal:
    """All that the running test has done to the database."""

    def __init__(self):
        self.digest, self.statements, self.is_repeatable = hashlib.sha256(), [], True

    def __call__(self, execute, sql, values, many, context):
        if self.is_repeatable and not sql.startswith("SELECT"):
            values = list(values) if many else values
            self.statements.append((sql, values, many))
            # A savepoint's name differs from test to test.
            self.note(sql.split()[0] if sql.startswith(SAVEPOINTS) else (sql, values))
            try:
                return execute(sql, values, many, context)
            except Exception:
                self.is_repeatable = False
                raise
        return execute(sql, values, many, context)

    def note(self, event):
        self.digest.update(repr(event).encode())


_recordings: dict[tuple, Recording] = {}
_journals: list[Journal] = []


def replayed(build):
    @wraps(build)
    def build_or_replay(*arguments, **options):
        journal, given = _journals[0] if _journals else None, []
        asked = _described((arguments, options), given) if journal and journal.is_repeatable else None
        if asked is None:
            return build(*arguments, **options)
        key = (build, asked, journal.digest.digest(), _last_ids(), timezone.localdate())
        if key in _recordings and _files_are_whole(_recordings[key]):
            return _replay(_recordings[key], given)
        start = len(journal.statements)
        result = build(*arguments, **options)
        if journal.is_repeatable:
            _recordings[key] = Recording(journal.statements[start:], _files(), *_copied((given, result), {}))
        return result

    return build_or_replay


def _replay(recording, given):
    with connection.cursor() as cursor:
        for sql, values, many in recording.statements:
            (cursor.executemany if many else cursor.execute)(sql, values)
    copies = {id(kept): row for kept, row in zip(recording.given, given, strict=True)}
    for kept, row in zip(recording.given, given, strict=True):
        _fill(row, kept, copies)
    return _copied(recording.result, copies)


def _described(thing, rows):
    """A key for plain values and rows, which it lists in `rows`. None if there is anything else."""
    if isinstance(thing, Model):
        if (place := next((n for n, row in enumerate(rows) if row is thing), None)) is not None:
            return ("row", place)
        rows.append(thing)
        fields = [vars(thing).get(field.attname) for field in thing._meta.concrete_fields]
        return _described((thing._meta.label, fields, thing._state.fields_cache), rows)
    if isinstance(thing, list | tuple | dict):
        parts = [_described(part, rows) for part in (thing.items() if isinstance(thing, dict) else thing)]
        return None if None in parts else (type(thing), *parts)
    return repr(thing) if isinstance(thing, str | float | int | date | range | None) else None


def _copied(thing, copies):
    """Rows and their containers are copied, since tests change them. Rows keep their links to each other."""
    if isinstance(thing, Model):
        if id(thing) not in copies:
            copies[id(thing)] = Model.__new__(type(thing))
            _fill(copies[id(thing)], thing, copies)
        return copies[id(thing)]
    if type(thing) is dict:
        return {key: _copied(value, copies) for key, value in thing.items()}
    if type(thing) in (list, tuple):
        return type(thing)(_copied(part, copies) for part in thing)
    return thing


def _fill(row, model, copies):
    row.__dict__ = _copied(vars(model), copies)
    row._state = copy.copy(model._state)
    row._state.fields_cache = _copied(model._state.fields_cache, copies)


def _last_ids():
    with connection.cursor() as cursor:
        return tuple(cursor.execute("SELECT name, seq FROM sqlite_sequence ORDER BY name").fetchall())


def _files():
    from poa.evidence.models import StoredFile

    return list(StoredFile.objects.all())


def _files_are_whole(recording):
    with suppress(Refusal):
        return all(file.read() is not None for file in recording.files)
    return False


def pytest_addoption(parser):
    parser.addoption("--no-replay", action="store_true", help="build every test's set-up in earnest")


def pytest_itemcollected(item):
    """Tests that name the same fixtures in another order still make the same writes, and so share set-ups."""
    names = item.fixturenames
    first, last = ([name for name in group if name in names] for group in (FIRST_FIXTURES, LAST_FIXTURES))
    if "transactional_db" not in names:
        rest = [name for name in names if name not in first + last]
        start = rest.index("_journal") + 1
        names[:] = [*rest[:start], *first, *rest[start:], *last]


@pytest.fixture(autouse=True)
def _journal(request):
    marker = request.node.get_closest_marker("django_db")
    commits = marker and (marker.args or marker.kwargs)
    is_watchful = commits or WATCHFUL_FIXTURES.intersection(request.fixturenames)
    # Inside a transaction already, the test starts from the rows of a wider fixture.
    if (
        is_watchful
        or connection.vendor != "sqlite"
        or connection.in_atomic_block
        or request.config.option.no_replay
    ):
        yield
        return
    journal = Journal()

    def spoil(**_):
        journal.is_repeatable = False

    def watched(change):
        def noting(patch, *arguments, **options):
            name, value = ("", None, *arguments)[-2:]
            if change.__name__ == "undo":
                journal.note("undo")
            elif isinstance(value, StandIn):
                journal.note((name, value))
            elif str(name).rpartition(".")[2] in TYPESETTERS and getattr(value, "__closure__", ()) is None:
                journal.note((name, value.__code__))
            else:
                spoil()
            return change(patch, *arguments, **options)

        return noting

    setting_changed.connect(spoil)
    _journals.append(journal)
    with pytest.MonkeyPatch.context() as patch, connection.execute_wrapper(journal):
        for name in ("undo", "delattr", "setitem", "delitem", "setattr"):
            patch.setattr(pytest.MonkeyPatch, name, watched(getattr(pytest.MonkeyPatch, name)))
        yield
    _journals.clear()
    setting_changed.disconnect(spoil)

"""What the web server, the workers and the command check before they begin."""

import gc
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from calculations.refusal import Refusal

T = TypeVar("T")


@contextmanager
def database_faults_explained() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        # File commands run without Django, and must not pay for importing it.
        database = sys.modules.get("django.db")
        if database is None or not isinstance(error, database.Error):
            raise
        cause = str(error).strip().partition("\n")[0]
        if "no such table" in cause or getattr(error.__cause__, "sqlstate", "") == "42P01":
            raise Refusal(f"The database is not ready ({cause}). Run `kraal migrate` first.") from error
        raise Refusal(
            f"The database cannot be used: {cause}", "Check DATABASE_URL and KRAAL_DATA_DIR."
        ) from error


@contextmanager
def stopping_plainly() -> Iterator[None]:
    """For programs other than `kraal`, which would show a refusal as a traceback."""
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "poa.site.settings")
    reuse_memory()
    try:
        with database_faults_explained():
            yield
    except Refusal as refusal:
        # By now Celery may have put a logger of its own in place of sys.stderr.
        print(f"Kraal cannot start. {refusal}", file=sys.__stderr__, flush=True)
        raise SystemExit(1) from None


def check_fit_for_production() -> None:
    from django.conf import settings
    from django.contrib.auth import get_user_model
    from django.db import connection
    from django.db.migrations.executor import MigrationExecutor

    if not settings.PRODUCTION:
        return
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise Refusal("The database is not ready for this release. Run `kraal migrate` first.")
    if demo := list(get_user_model().objects.filter(is_demo=True).values_list("username", flat=True)):
        raise Refusal(
            f"This database holds demo users ({', '.join(demo)}) and invented data, so it cannot be used in "
            "production. Start from an empty database."
        )
    # The server forks next, and its children must not share this connection.
    connection.close()


def warm_up() -> None:
    """Import every view now, and keep the garbage collector from walking all that at each calculation."""
    from django.urls import get_resolver

    collect_seldom()
    _ = get_resolver().url_patterns
    gc.collect()
    gc.freeze()


@contextmanager
def kept_for_good() -> Iterator[None]:
    """For imports. The garbage collector need not walk what they make, now or when the process ends."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def reuse_memory() -> None:
    """Before Polars is imported. With a pool of memory for each thread, it holds a quarter more, and is slower."""
    # What it has not reused in half a second goes straight back to the system.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "narenas:1,muzzy_decay_ms:0")


def collect_seldom() -> None:
    """Takes a quarter off starting up, and a third off a calculation."""
    gc.set_threshold(50_000, 20, 100)


def on_a_deep_stack(work: Callable[..., T], *arguments: object) -> T:
    """Python keeps its frames in small blocks, and asks the system for one whenever a call crosses into the next.

    This function's frame is so large that the rest of its block holds every call that follows.
    """
    return work(*arguments)


on_a_deep_stack.__code__ = on_a_deep_stack.__code__.replace(co_stacksize=2**17)

"""A thread beside each worker, for what only waits on other servers: mail, and the checks of services."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial

from django.conf import settings
from django.db import Error, connection

from poa.jobs import running, upkeep, watching
from poa.jobs.models import Job

logger = logging.getLogger(__name__)

POLL_SECONDS = 1
CHECKS_SECONDS = 5


def start(name: str, stopping: threading.Event) -> threading.Thread:
    """`name` is the worker's. No other live worker may have it."""
    thread = threading.Thread(target=_work, args=(f"{name}:side", stopping), daemon=True)
    thread.start()
    return thread


def _work(name: str, stopping: threading.Event) -> None:
    is_new, next_checks = True, 0.0
    while not stopping.is_set():
        try:
            if is_new:
                upkeep.requeue(Job.objects.filter(worker=name))
                # Settings are mended by a restart.
                watching.check_soon()
                is_new = False
            if time.monotonic() >= next_checks:
                for service in watching.take_due_checks():
                    _abandon_if_late(partial(watching.check, service), settings.JOB_LIMIT_SECONDS)
                next_checks = time.monotonic() + CHECKS_SECONDS
            if job := running.claim(name, lane=running.Lane.SIDE):
                _abandon_if_late(partial(running.run, job), running.seconds_left(job))
                continue
        except Error as error:
            logger.warning("Mail waits, since the database cannot be used: %s", error)
            connection.close()
        stopping.wait(POLL_SECONDS)
    connection.close()


def _abandon_if_late(errand: Callable[[], None], seconds: float) -> None:
    """Ending the process instead would cost the calculation that runs beside it."""

    def run() -> None:
        try:
            errand()
        except Error as error:
            logger.warning("The database was lost: %s", error)
        finally:
            connection.close()

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    thread.join(seconds)

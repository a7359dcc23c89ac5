"""The only two things that Celery is ever asked to do."""

import threading
import time
from functools import cache
from typing import Any

from celery import signals
from django.db import close_old_connections

from poa.jobs import running, side_lane, upkeep
from poa.jobs.dispatch import wake_workers
from poa.jobs.signals import worker_seen
from poa.site.celery import app
from poa.site.startup import on_a_deep_stack

TURN_SECONDS = 10
LAST_MAIL_SECONDS = 5

_stopping = threading.Event()


@cache
def _side_lane() -> threading.Thread:
    """Begun by the first task, so that it is in a process of the pool, whichever pool the command chose."""
    return side_lane.start(running.process_name(), _stopping)


@signals.worker_process_shutdown.connect
def _finish_mail(**_: Any) -> None:
    _stopping.set()
    _side_lane().join(LAST_MAIL_SECONDS)


@app.task(name="kraal.work")
def work() -> None:
    """Run jobs for one turn, then let Celery deliver a tick or shut down."""
    close_old_connections()
    _side_lane()
    end = time.monotonic() + TURN_SECONDS
    while job := running.claim(lane=running.Lane.MAIN):
        on_a_deep_stack(running.run_or_exit, job)
        if time.monotonic() > end:
            # Behind a long queue, beat's ticks expire before a worker is free for them.
            worker_seen.send(None)
            upkeep.queue_scheduled()
            upkeep.requeue_abandoned()
            wake_workers()
            return


@app.task(name="kraal.tick")
def tick() -> None:
    close_old_connections()
    _side_lane()
    upkeep.tick()

"""The only two things that Celery is ever asked to do."""

import time

from django.db import close_old_connections

from poa.jobs import running, upkeep
from poa.jobs.dispatch import wake_workers
from poa.jobs.signals import worker_seen
from poa.site.celery import app

TURN_SECONDS = 10


@app.task(name="kraal.work")
def work() -> None:
    """Run jobs for one turn, then let Celery deliver a tick or shut down."""
    close_old_connections()
    end = time.monotonic() + TURN_SECONDS
    while job := running.claim():
        running.run(job)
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
    upkeep.tick()

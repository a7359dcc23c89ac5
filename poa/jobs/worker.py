"""The child process of `kraal serve`: a Celery worker if REDIS_URL is set, otherwise the embedded one."""

import logging
import os
import signal
import sys
import threading
import time

import django
from django.conf import settings
from django.db import Error, connection

from poa.site.startup import collect_seldom, on_a_deep_stack, warm_up

logger = logging.getLogger(__name__)

POLL_SECONDS = 0.2
TICK_SECONDS = 10
GRACE_SECONDS = 5


def work(name: str, stopping: threading.Event) -> None:
    """Run jobs from the table until told to stop. No other live worker may have this name."""
    from poa.jobs import running, side_lane, upkeep
    from poa.jobs.models import Job

    beside = side_lane.start(name, stopping)
    next_tick = 0.0
    while not stopping.is_set():
        try:
            if time.monotonic() >= next_tick:
                # Nothing is running here now, so whatever still bears this name was interrupted.
                upkeep.requeue(Job.objects.filter(worker=name))
                upkeep.tick()
                next_tick = time.monotonic() + TICK_SECONDS
            if job := running.claim(name, lane=running.Lane.MAIN):
                running.run_or_exit(job)
            else:
                time.sleep(POLL_SECONDS)
        except Error as error:
            logger.warning("The worker lost the database, and will try again: %s", error)
            connection.close()
            next_tick = 0.0
            time.sleep(1)
    beside.join(GRACE_SECONDS)


def main(name: str) -> None:
    collect_seldom()
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    if settings.REDIS_URL:
        from poa.site.celery import app

        options = ["--beat", "--concurrency=2", "--loglevel=WARNING", "--without-mingle", "--without-gossip"]
        app.worker_main(["--quiet", "worker", f"--hostname={name}", *options])
        return
    stopping = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stopping.set())
    django.setup()
    warm_up()
    on_a_deep_stack(work, name, stopping)


def _stop_with_parent() -> None:
    """The parent holds our standard input open, so its end of file tells us even if the parent is killed."""
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_SECONDS)
    if os.name == "posix" and os.getpgrp() == os.getpid():
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


if __name__ == "__main__":
    main(sys.argv[1])

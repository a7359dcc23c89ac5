import logging
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from poa.jobs.worker import GRACE_SECONDS
from poa.site.environment import ROOT

logger = logging.getLogger(__name__)

RESTART_SECONDS = 1


@contextmanager
def supervised_worker(name: str) -> Iterator[None]:
    """Keep one worker process alive for the length of the block."""
    stopping = threading.Event()
    watcher = threading.Thread(target=_supervise, args=(name, stopping), daemon=True)
    watcher.start()
    try:
        yield
    finally:
        stopping.set()
        watcher.join()


def _supervise(name: str, stopping: threading.Event) -> None:
    while not stopping.is_set():
        with _start(name) as child:
            while child.poll() is None and not stopping.wait(0.2):
                pass
            try:
                # Closes the child's standard input, which asks it to finish.
                child.communicate(timeout=GRACE_SECONDS + 2)
            except subprocess.TimeoutExpired:
                child.kill()
        if not stopping.is_set():
            logger.warning("The worker stopped with code %s. Starting another.", child.returncode)
            stopping.wait(RESTART_SECONDS)


def _start(name: str) -> subprocess.Popen[bytes]:
    search_path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "poa.jobs.worker", name],
        stdin=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": search_path},
        # Ctrl+C then reaches only the parent, which stops the worker in good order.
        start_new_session=True,
    )

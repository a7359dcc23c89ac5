"""Runs `kraal` in a new process, forked from one that has already imported it. Each reads its own settings."""

import multiprocessing
import os
import sys
import tempfile
from pathlib import Path
from subprocess import CompletedProcess, TimeoutExpired

from poa.site.cli import main

PATIENCE_SECONDS = 300

_processes = multiprocessing.get_context("forkserver")
_processes.set_forkserver_preload([__name__, "tests.preloaded"])


def run_kraal(arguments, environment):
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, name) for name in ("stdout", "stderr")]
        process = _processes.Process(target=_run, args=(arguments, environment, streams))
        process.start()
        process.join(PATIENCE_SECONDS)
        process.kill()
        return CompletedProcess(arguments, process.exitcode, *(stream.read_text() for stream in streams))


def _run(arguments, environment, streams):
    os.environ.clear()
    os.environ.update(environment)
    for number, stream in enumerate(streams, 1):
        os.dup2(os.open(stream, os.O_WRONLY | os.O_CREAT), number)
    sys.exit(main(arguments))


class ForkedWorker:
    """As much of a `Popen` as the supervisor uses."""

    def __init__(self, name):
        theirs, self._stdin = _processes.Pipe(duplex=False)
        self._process = _processes.Process(target=_work, args=(name, dict(os.environ), theirs))
        with theirs:
            self._process.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.join()

    @property
    def returncode(self):
        return self._process.exitcode

    def poll(self):
        return self.returncode

    def communicate(self, timeout):
        self._stdin.close()
        self._process.join(timeout)
        if self.returncode is None:
            raise TimeoutExpired("worker", timeout)

    def kill(self):
        self._process.kill()


def _work(name, environment, stdin):
    from poa.jobs import worker

    os.setsid()
    os.environ.clear()
    os.environ.update(environment)
    sys.path += environment.get("PYTHONPATH", "").split(os.pathsep)
    os.dup2(stdin.fileno(), sys.stdin.fileno())
    worker.main(name)

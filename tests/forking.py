"""Runs `kraal` in a new process, forked from one that has already imported it. Each reads its own settings."""

import multiprocessing
import os
import sys
import tempfile
from pathlib import Path
from subprocess import CompletedProcess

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

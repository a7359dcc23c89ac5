"""Settings for the worker processes of test_faults.py, with a task that can be caught in the act."""

import os
import time
from pathlib import Path

from poa.jobs.registry import task
from poa.site.settings import *  # noqa: F403


@task("leave_trace")
def leave_trace(folder, hang_first=False):
    trace = Path(folder) / "runs"
    is_first = not trace.exists()
    with trace.open("a") as runs:
        runs.write(f"{os.getpid()}\n")
    if hang_first and is_first:
        time.sleep(120)

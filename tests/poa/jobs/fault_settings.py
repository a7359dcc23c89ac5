"""Settings for the worker processes of test_faults.py, with a task that can be caught in the act."""

import os
import re
import time
from pathlib import Path

from poa.jobs import registry
from poa.jobs.registry import task
from poa.site.settings import *  # noqa: F403

# So that a short limit for the task below leaves mail all the time that it needs.
registry.LONG_TASKS.add("mail.deliver")
registry.TIMES_AS_LONG = 100


@task("leave_trace")
def leave_trace(folder, hang_first=False, spin_first=False):
    trace = Path(folder) / "runs"
    is_first = not trace.exists()
    with trace.open("a") as runs:
        runs.write(f"{os.getpid()}\n")
    if hang_first and is_first:
        time.sleep(120)
    if spin_first and is_first:
        # Compiled code that never lets another thread run.
        re.match("(a+)+$", "a" * 34 + "b")

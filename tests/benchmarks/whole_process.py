"""The time and memory of one command, from its start to its end."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple


class Run(NamedTuple):
    seconds: float
    processor_seconds: float
    # The peak of resident memory.
    megabytes: float
    # Its first megabyte.
    output: bytes


def run_measured(command, with_children=False, **options):
    """Linux gives the peak of the largest process. `with_children` also watches their sum, 50 times a second."""
    sums, has_ended = [0], threading.Event()
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors, **options)

        def watch():
            while not has_ended.wait(0.02):
                sums.append(_resident_kilobytes(process.pid))

        if with_children:
            threading.Thread(target=watch).start()
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        has_ended.set()
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{errors.read(4000).decode(errors='replace')}")
        peak = max(usage.ru_maxrss, *sums) / 1024
        return Run(seconds, usage.ru_utime + usage.ru_stime, peak, output.read(2**20))


def _resident_kilobytes(pid):
    with suppress(OSError, IndexError):
        own = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") // 1024
        program = Path(f"/proc/{pid}/cmdline").read_bytes()
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        # A child that has not yet begun its own program still shows its parent's memory.
        begun = [child for child in children if Path(f"/proc/{child}/cmdline").read_bytes() != program]
        return own + sum(map(_resident_kilobytes, begun))
    return 0

"""An earlier commit's recompute, by its own benchmark's code, on its own database.

Its sites are today's without what it cannot hold or does not read, so it never has more to do.
"""

import json
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from tests.benchmarks.earlier import checkout, environment_of
from tests.benchmarks.scale.recomputing import Run
from tests.benchmarks.scale.stack import Databases


class Earlier:
    def __init__(self, folder, options):
        self.folder, self.sites = folder, options.sizes[-1]
        self.databases = Databases(options.postgres, f"{options.name}_earlier")
        self.seeding = self._start("seed")

    def wait_until_seeded(self):
        self._output_of(self.seeding)

    def recompute(self):
        *lines, figures = self._output_of(self._start("recompute")).splitlines()
        print(*lines, sep="\n")
        return Run(*json.loads(figures))

    def _start(self, step):
        script = Path(__file__).with_name("earlier_side.py")
        arguments = [step, self.databases.server, self.databases.prefix, str(self.sites)]
        return subprocess.Popen(
            [sys.executable, "-P", script, *arguments],
            cwd=self.folder,
            env=environment_of(self.folder) | {"KRAAL_DATA_DIR": str(self.folder / "benchmark-files")},
            stdout=subprocess.PIPE,
            text=True,
        )

    def _output_of(self, process):
        output, _ = process.communicate()
        if process.returncode:
            sys.exit("The earlier commit's benchmark failed.")
        return output


@contextmanager
def earlier_commit(options):
    """It begins to seed at once, beside today's code. None without `--against`."""
    if not options.against:
        yield None
        return
    with checkout(options.against) as folder:
        earlier = Earlier(folder, options)
        try:
            yield earlier
        finally:
            earlier.seeding.kill()
            earlier.seeding.wait()
            earlier.databases.drop(earlier.sites)

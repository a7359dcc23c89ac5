"""An earlier commit's recompute, by its own benchmark's code, on its own database.

Its sites are today's without what it cannot hold or does not read, so it never has more to do.
"""

import json
import re
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings

from tests.benchmarks.earlier import checkout, environment_of
from tests.benchmarks.scale.recomputing import Run
from tests.benchmarks.scale.stack import Databases, as_seeded


class Earlier:
    def __init__(self, folder, options):
        self.folder, self.sites = folder, options.sizes[-1]
        name = f"{options.name}_{re.sub(r'[^0-9A-Za-z]', '_', options.against[:20])}"
        self.databases, self.files = Databases(options.postgres, name), settings.DATA_DIR / name
        is_kept = options.reuse and self.databases.exists(as_seeded(self.sites))
        self.seeding = None if is_kept else self._start("seed")

    def wait_until_seeded(self):
        if self.seeding:
            self._output_of(self.seeding)
            self.databases.rename(self.sites, as_seeded(self.sites))

    def recompute(self):
        self.databases.create(self.sites, like=as_seeded(self.sites))
        *lines, figures = self._output_of(self._start("recompute")).splitlines()
        print(*lines, sep="\n")
        return Run(*json.loads(figures))

    def _start(self, step):
        script = Path(__file__).with_name("earlier_side.py")
        arguments = [step, self.databases.server, self.databases.prefix, str(self.sites)]
        return subprocess.Popen(
            [sys.executable, "-P", script, *arguments],
            cwd=self.folder,
            env=environment_of(self.folder) | {"KRAAL_DATA_DIR": str(self.files)},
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
            if earlier.seeding:
                earlier.seeding.kill()
                earlier.seeding.wait()
            earlier.databases.drop(earlier.sites)
            if not (options.keep or options.reuse):
                earlier.databases.drop(as_seeded(earlier.sites))

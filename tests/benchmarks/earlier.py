"""An earlier commit's Kraal beside today's, so that one run of a benchmark can compare the two."""

import os
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

ROOT = Path(__file__).parents[2]


def add_against(parser):
    parser.add_argument("--against", metavar="COMMIT", help="also time this earlier commit, and compare")


@contextmanager
def checkout(commit):
    """A folder with the commit's files, compiled. It runs on today's packages, so only Kraal differs."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        sys.exit(f"Cannot read the commit {commit}: {archive.stderr.decode().strip()}")
    with tempfile.TemporaryDirectory(prefix="kraal-earlier-") as name:
        with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
            files.extractall(name, filter="data")
        subprocess.run([sys.executable, "-m", "compileall", "-q", name], check=True)
        yield Path(name)


def environment_of(folder):
    """For a process that imports Kraal from `folder`, and not from the checkout that is installed."""
    return os.environ | {"PYTHONPATH": str(folder)}

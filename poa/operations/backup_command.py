"""`kraal backup OUT`."""

import argparse
import os
from pathlib import Path

import django
from django.utils import timezone

from calculations.refusal import Refusal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("out", metavar="OUT", help="a new file, or a folder to hold a dated one")


def run(options: argparse.Namespace) -> int:
    django.setup()
    from poa.operations.backups.writing import write_backup

    path = Path(options.out)
    if path.is_dir():
        path /= f"kraal-{timezone.localtime():%Y-%m-%d-%H%M%S}.zip"
    elif options.out.endswith(("/", os.sep)):
        raise Refusal(f"There is no folder {options.out}. Make it first, or give a new file's name.")
    manifest = write_backup(path)
    print(f"Wrote {path}. Rows: {manifest.rows:,}. Files: {manifest.files:,}.")
    if manifest.lost_files:
        raise Refusal(
            *(f"The stored file {sha256} is missing or damaged." for sha256 in manifest.lost_files),
            "The backup holds everything else. Keep your earlier backups, which may hold these files.",
        )
    return 0

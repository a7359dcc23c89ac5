"""`kraal restore FILE`."""

import argparse
import sys
from pathlib import Path

import django
from django.utils import timezone

from calculations.refusal import Refusal
from poa.operations.backups.archive import opened


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="made by `kraal backup`")
    parser.add_argument("--check", action="store_true", help="only check its hashes, and restore nothing")


def run(options: argparse.Namespace) -> int:
    if options.check:
        with opened(options.file) as (_, manifest):
            print(f"{options.file} is intact. Rows: {manifest.rows:,}. Files: {manifest.files:,}.")
    else:
        django.setup()
        from poa.operations.backups.restoring import restore_backup

        manifest = restore_backup(options.file)
        taken = f"{timezone.localtime(manifest.taken_at):%Y-%m-%d %H:%M}"
        print(f"Restored the backup of {taken}. Rows: {manifest.rows:,}. Files: {manifest.files:,}.")
        _check_audit()
    for sha256 in manifest.lost_files:
        print(
            f"Warning: the stored file {sha256} was already lost when this backup was taken.", file=sys.stderr
        )
    return 0


def _check_audit() -> None:
    from poa.audit import chain

    try:
        count, digest = chain.check()
    except Refusal as refusal:
        raise Refusal(
            "Everything was restored, but the audit log is not intact.", *refusal.problems
        ) from refusal
    print(f"The audit log is intact. Entries: {count}. Latest hash: {digest}")

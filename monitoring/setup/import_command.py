"""`kraal import-setup FILE [--check]`."""

import argparse
import sys
from pathlib import Path

import django

from calculations.formatting import number
from calculations.refusal import Refusal
from monitoring.setup.outcome import Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="the ZIP, or the workbook alone")
    parser.add_argument("--check", action="store_true", help="only say what it would do, and change nothing")


def run(options: argparse.Namespace) -> int:
    path: Path = options.file
    try:
        content = path.open("rb")
    except OSError as error:
        raise Refusal(f"{path}: cannot be read: {error.strerror}.") from error
    django.setup()
    from monitoring.setup.bundle import Bundle
    from monitoring.setup.database import prepare_if_new
    from monitoring.setup.importing import import_setup
    from poa.programme.local_time import programme_time

    with content:
        bundle = Bundle(content, path.name, path.parent)
        prepare_if_new()
        with programme_time():
            outcome = import_setup(None, bundle, only_check=options.check)
    for warning in outcome.warnings:
        print(f"Warning: {path.name}, {warning.place}: {warning.text}", file=sys.stderr)
    if outcome.errors:
        raise Refusal(
            *(f"{path.name}, {error.place}: {error.text}" for error in outcome.errors), "Nothing was changed."
        )
    _report(outcome, options.check)
    if outcome.steps and not options.check:
        _say_how_to_sign_in()
    return 0


def _report(outcome: Outcome, only_check: bool) -> None:
    for step in (step for step in outcome.steps if only_check or not step.is_new):
        action = f"{step.sheet}, row {step.row}: {'add' if step.is_new else 'change'} {step.subject}"
        print(action, *(f"    {detail}" for detail in step.details), sep="\n")
    adds, changes = ("to add", "to change") if only_check else ("added", "changed")
    for sheet, added, changed in outcome.counts:
        print(f"{sheet}: {added:,} {adds}, {changed:,} {changes}")
    for estimate in outcome.estimates:
        figure = f"{number(estimate.total, 0)} credits, {number(estimate.yearly, 0)} a year"
        print(
            f"Estimate of {estimate.cpa}: {'none. ' + ' '.join(estimate.lacks) if estimate.lacks else figure}"
        )
    if not outcome.steps:
        print("Kraal already holds all of this. Nothing was changed.")
    else:
        print("It can be imported. Nothing was changed." if only_check else "Imported.")


def _say_how_to_sign_in() -> None:
    from poa.accounts.models import Role, User
    from poa.people.links import password_link

    managers = User.objects.filter(role=Role.MANAGER, is_active=True)
    if all(manager.is_invited for manager in managers):
        for manager in managers:
            print(
                f"Once Kraal is running, {manager.username} chooses a password here:\n  {password_link(manager)}"
            )

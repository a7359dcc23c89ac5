from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from calculations.refusal import Refusal
from poa.audit import chain, immutability


class Command(BaseCommand):
    help = "Check the audit log's hash chain, and that the database still guards frozen records."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--expect", default="", metavar="HASH", help="a hash that an earlier check printed"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        count, digest = chain.check(options["expect"].strip().lower())
        if missing := immutability.missing_triggers():
            raise Refusal(f"The database lacks these guards: {', '.join(missing)}. Run `kraal migrate`.")
        self.stdout.write(f"The audit log is intact. Entries: {count}. Latest hash: {digest}")

from typing import Any

from django.core.management.commands import migrate
from django.db import connections

from poa.operations.long_statements import long_statements
from poa.operations.schema import create_tables_if_new

PARTIAL = ("app_label", "fake", "plan", "check_unapplied", "prune")


class Command(migrate.Command):
    def handle(self, *args: Any, **options: Any) -> None:
        if not any(options[name] for name in PARTIAL):
            create_tables_if_new(connections[options["database"]])
        with long_statements():
            super().handle(*args, **options)

from typing import Any

from django.core.management.base import BaseCommand

from calculations.refusal import Refusal
from poa.operations.status import live_workers


class Command(BaseCommand):
    help = "Fail unless a worker has been heard from in the last two minutes."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        if not (workers := live_workers()):
            raise Refusal("No worker has been heard from in two minutes. Check the worker, beat and Redis.")
        self.stdout.write(f"Workers are alive on: {', '.join(workers)}")

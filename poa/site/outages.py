"""The error for a service that has failed, as a `Refusal` is the one for bad input."""

import time
from collections.abc import Callable
from typing import TypeVar

Answer = TypeVar("Answer")

STORAGE, MAIL, DATABASE = "file storage", "mail server", "database"
COMMAND_WAITS_SECONDS = (5, 35, 60)


class Outage(Exception):
    """Says nothing about the work itself, which can be tried again unchanged. Its words are for staff.

    `service` is blank if only this piece of work was put off. A lasting outage needs someone to mend it.
    """

    def __init__(self, problem: str, service: str = "", is_lasting: bool = False) -> None:
        super().__init__(problem)
        self.service, self.is_lasting = service, is_lasting


def patiently(step: Callable[[], Answer]) -> Answer:
    """For a command of many steps, which one passing failure should not undo."""
    for seconds in COMMAND_WAITS_SECONDS:
        try:
            return step()
        except Outage as outage:
            if outage.is_lasting:
                raise
            time.sleep(seconds)
    return step()

"""Keeps a storage that hangs from holding every thread of a process."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from django.conf import settings

from poa.site.outages import STORAGE, Outage

Answer = TypeVar("Answer")

# Of a web process's eight threads.
AT_ONCE = 5
QUEUE_SECONDS = 2
SLOWEST_BYTES_A_SECOND = 100_000
# After a hang, calls fail at once for this many times the limit.
REST = 2


class Allowance:
    """The time that one call has. It grows once the size of the file is known."""

    def __init__(self) -> None:
        self.deadline = time.monotonic() + settings.S3_TIMEOUT_SECONDS

    def add_time_for(self, size: int) -> None:
        self.deadline += size / SLOWEST_BYTES_A_SECOND

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0)


class Silence(Outage):
    def __init__(self) -> None:
        problem = (
            f"The file storage did not answer within {settings.S3_TIMEOUT_SECONDS:g} s, or was too slow."
        )
        super().__init__(problem, STORAGE)


class Guard:
    def __init__(self) -> None:
        self._places = threading.Semaphore(AT_ONCE)
        self._is_jammed = False
        self._hung_at = float("-inf")

    def call(self, action: Callable[[Allowance], Answer]) -> Answer:
        if time.monotonic() - self._hung_at < REST * settings.S3_TIMEOUT_SECONDS:
            raise Silence
        # Waiting for a place holds a thread too, so once that has proved vain nobody else waits.
        if not self._places.acquire(timeout=0 if self._is_jammed else QUEUE_SECONDS):
            self._is_jammed = True
            raise Outage("The file storage is busy with other files.")
        try:
            return _in_time(action)
        except Silence:
            self._hung_at = time.monotonic()
            raise
        finally:
            self._is_jammed = False
            self._places.release()


def _in_time(action: Callable[[Allowance], Answer]) -> Answer:
    """In a thread that can be left behind: a socket's own limit does not end an answer that trickles."""
    allowance, outcome = Allowance(), Future[Answer]()

    def act() -> None:
        try:
            outcome.set_result(action(allowance))
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=act, daemon=True).start()
    while not wait([outcome], allowance.seconds_left).done:
        if not allowance.seconds_left:
            raise Silence
    return outcome.result()

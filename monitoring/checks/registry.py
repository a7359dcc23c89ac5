"""A check is one decorated function in a module of its own under `catalogue`, which gives it its key."""

import hashlib
import json
import pkgutil
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple, TypeVar

from calculations.old_names import moved_names, renamed_arguments, renamed_attribute
from cpas.design.calendar import Span
from monitoring.assembly.dossier import Dossier

Mend = Callable[[Dossier], Dossier]


class Occurrence(NamedTuple):
    """One instance of a fault. `ref` names its page: see `links`."""

    span: Span
    text: str
    ref: str = ""


@renamed_arguments(cases="occurrences")
# Not frozen, which would take five times as long to make: every check makes one, most of them empty.
@dataclass(unsafe_hash=True)
class Observation:
    """All the occurrences of one fault in one calendar year. The check, `subject` and year identify it."""

    subject: str
    # What it concerns, such as a herd's or an instrument's name.
    about: str
    occurrences: Sequence[Occurrence]
    herd_id: int | None = None
    # The tonnes at stake, or else the dossier as it would be without the fault.
    tonnes: float | None = None
    mend: Mend | None = None
    # An acceptance lapses when these change. By default they are the occurrences' texts.
    figures: Any = None

    cases = renamed_attribute("occurrences")

    @property
    def span(self) -> Span:
        return Span(
            min(occurrence.span.start for occurrence in self.occurrences),
            max(occurrence.span.end for occurrence in self.occurrences),
        )

    @property
    def fingerprint(self) -> str:
        figures = (
            [occurrence.text for occurrence in self.occurrences] if self.figures is None else self.figures
        )
        return hashlib.sha256(json.dumps(figures, default=str).encode()).hexdigest()[:32]


@dataclass(frozen=True)
class Check:
    key: str
    # A yearly check takes `Facts` and gives observations. A nightly one takes sites and today's date,
    # and gives each observation with its site's id. Those without occurrences are dropped.
    look: Callable[..., Iterable[Any]]
    title: str
    advice: str
    # What its tonnes measure.
    stake: str = ""
    # For operators, who see only the checks that have these words: what is wrong, and what to do.
    plain: tuple[str, str] = ("", "")
    can_accept: bool = True
    nightly: bool = False


_checks: dict[str, Check] = {}
Look = TypeVar("Look", bound=Callable[..., Iterable[Any]])


def check(title: str, advice: str, **options: Any) -> Callable[[Look], Look]:
    def register(look: Look) -> Look:
        key = look.__module__.rpartition(".")[2]
        if key in _checks:
            raise ValueError(f"Two checks are named {key}.")
        _checks[key] = Check(key, look, title, advice, **options)
        return look

    return register


@cache
def all_checks() -> dict[str, Check]:
    catalogue = import_module("monitoring.checks.catalogue")
    for module in pkgutil.walk_packages(catalogue.__path__, f"{catalogue.__name__}."):
        import_module(module.name)
    return _checks


moved_names(__name__, Case="Occurrence")

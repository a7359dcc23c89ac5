"""How one farm's month stands."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from django.urls import reverse
from django.utils import timezone

from calculations.formatting import month as month_text
from calculations.months import month_from_ordinal, month_ordinal
from cpas.design.calendar import Span
from cpas.design.models import Farm
from monitoring.conversations.models import Question


class State(StrEnum):
    MISSING = "missing"
    PART = "part"
    RECEIVED = "received"
    QUERIED = "queried"
    APPROVED = "approved"


class Approved(NamedTuple):
    pk: int
    records: list[int]
    logs: str
    reopened_at: datetime | None


class Asked(NamedTuple):
    pk: int
    status: str
    spoken_at: datetime


class Earned(NamedTuple):
    """By the farm's whole site."""

    status: str
    reductions: float
    estimate: float | None


def shifted(month: date, by: int) -> date:
    return month_from_ordinal(month_ordinal(month) + by)


def month_to_close() -> date:
    """The last one that has ended."""
    return shifted(timezone.localdate(), -1)


@dataclass(eq=False)
class Listed:
    """A farm on the roster. Its model is made only if it is asked for, since a thousand take a while."""

    pk: int
    site_id: int
    # Whether the site's own figures and logs are looked at with this farm's.
    has_site: bool
    is_reporting: bool
    monitored: Span
    make: Callable[[int], Farm]

    @cached_property
    def farm(self) -> Farm:
        return self.make(self.pk)


@dataclass
class FarmMonth:
    listed: Listed
    month: date
    is_overdue: bool
    records: list[int]
    logs: str
    earned: Earned | None
    # Its latest change has not yet been calculated and checked.
    is_waiting: bool
    approval: Approved | None
    # Those that are open.
    questions: list[Asked]
    wants: list[str] = field(default_factory=list)
    # All that it lacks is for the office to enter.
    is_farm_done: bool = False

    def __str__(self) -> str:
        return f"{self.farm}, {month_text(self.month)}"

    @property
    def farm(self) -> Farm:
        return self.listed.farm

    @property
    def has_site(self) -> bool:
        return self.listed.has_site

    @property
    def url(self) -> str:
        return reverse("month_end:month", args=[self.listed.pk, f"{self.month:%Y-%m}"])

    @property
    def is_begun(self) -> bool:
        return bool(self.records or self.logs)

    @property
    def is_approved(self) -> bool:
        return self.approval is not None and self.approval[1:] == (self.records, self.logs, None)

    @property
    def is_reopened(self) -> bool:
        return self.approval is not None and not self.is_approved

    @property
    def is_answered(self) -> bool:
        return any(question.status == Question.Status.ANSWERED for question in self.questions)

    @property
    def is_owed(self) -> bool:
        """Whether the farm has more to send."""
        return not (self.is_approved or self.is_farm_done) and bool(self.wants or not self.is_begun)

    @property
    def is_late(self) -> bool:
        return self.is_overdue and self.is_owed

    @property
    def state(self) -> State:
        if self.questions:
            return State.QUERIED
        if self.is_approved:
            return State.APPROVED
        if not self.is_begun:
            return State.MISSING
        return State.PART if self.wants else State.RECEIVED

    @property
    def label(self) -> str:
        """Its state, and whatever else a glance should tell."""
        more = {"answered": self.is_answered, "reopened": self.is_reopened, "late": self.is_late}
        return ", ".join([self.state.capitalize(), *(word for word, holds in more.items() if holds)])

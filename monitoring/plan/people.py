"""Who holds each role, and who has been trained."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from django.db.models import Min, Q
from django.utils import timezone

from cpas.design.calendar import Span
from cpas.design.models import CPA
from monitoring.plan.models import Appointment, Training
from monitoring.records.models import Record
from poa.accounts.models import User


def holders(appointments: Iterable[Appointment], day: date) -> dict[tuple[str, int | None], Appointment]:
    """By role and site, from one CPA's appointments."""
    made = sorted(
        (appointment for appointment in appointments if appointment.day <= day),
        key=lambda entry: (entry.day, entry.pk),
    )
    return {(appointment.role, appointment.site_id): appointment for appointment in made}


def appointments_of(cpa: CPA) -> list[Appointment]:
    return list(Appointment.objects.filter(cpa=cpa).select_related("person", "site"))


def responsible_manager(cpa: CPA, day: date | None = None) -> User | None:
    """Nobody, if the person last named has since left or stopped being a manager."""
    return responsible_among(appointments_of(cpa), day or timezone.localdate())


def responsible_among(appointments: Iterable[Appointment], day: date) -> User | None:
    named = holders(appointments, day).get(("responsible", None))
    person = named.person if named else None
    return person if person and person.is_active and person.is_manager else None


@dataclass
class Person:
    name: str
    user_id: int | None = None
    trainings: list[Training] = field(default_factory=list)
    # The first day on which they held a role, and on which they entered a record.
    appointed_on: date | None = None
    first_entry_on: date | None = None

    @property
    def monitoring_on(self) -> date | None:
        return min((training.day for training in self.trainings if training.monitoring), default=None)

    @property
    def safety_on(self) -> date | None:
        return min((training.day for training in self.trainings if training.safety), default=None)

    @property
    def trained_on(self) -> date | None:
        """The day by which they had had both."""
        return max(self.monitoring_on, self.safety_on) if self.monitoring_on and self.safety_on else None

    @property
    def entered_untrained(self) -> bool:
        return self.first_entry_on is not None and self.first_entry_on < (self.trained_on or date.max)


def team_on(cpa: CPA, appointments: list[Appointment], day: date) -> list[Person]:
    """Those who held a role on that day."""
    return _with_trainings(cpa, _appointed(appointments, Span(day, day)))


def people_of(
    cpa: CPA, span: Span | None = None, appointments: list[Appointment] | None = None
) -> list[Person]:
    """Those who held a role or entered records for the span. With no span: ever, and operators too."""
    people = _appointed(appointments_of(cpa) if appointments is None else appointments, span)
    records = Record.objects.filter(site__cpa=cpa)
    if span:
        records = records.filter(month__range=(span.start.replace(day=1), span.end))
    first_entries = dict(records.order_by().values_list("entered_by").annotate(Min("entered_at")))
    users = Q(pk__in=first_entries)
    if span is None:
        users |= Q(farms__site__cpa=cpa, farms__removed=False, is_active=True)
    for user in User.objects.filter(users).distinct():
        person = people.setdefault(user.pk, Person(str(user), user.pk))
        if user.pk in first_entries:
            person.first_entry_on = timezone.localdate(first_entries[user.pk])
    return _with_trainings(cpa, people)


def _appointed(appointments: list[Appointment], span: Span | None) -> dict[int | str, Person]:
    if span:
        at_start = holders(appointments, span.start).values()
        appointments = [
            *at_start,
            *(appointment for appointment in appointments if span.start < appointment.day <= span.end),
        ]
    people: dict[int | str, Person] = {}
    for appointment in sorted(appointments, key=lambda entry: entry.day):
        people.setdefault(
            appointment.identity, Person(appointment.who, appointment.person_id, appointed_on=appointment.day)
        )
    return people


def _with_trainings(cpa: CPA, people: dict[int | str, Person]) -> list[Person]:
    accounts = [person.user_id for person in people.values() if person.user_id]
    for training in Training.objects.filter(Q(cpa=cpa) | Q(person__in=accounts)).select_related("person"):
        if training.identity in people:
            people[training.identity].trainings.append(training)
    return sorted(people.values(), key=lambda person: person.name.casefold())

"""Reminding farms of the months that they owe."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from calculations.formatting import listed
from calculations.formatting import month as month_text
from calculations.refusal import Refusal
from cpas.design.calendar import Span
from cpas.design.models import Farm, Site
from cpas.design.services import lock_sites
from monitoring.conversations.contacts import ReadyMessage, ready_message
from monitoring.conversations.models import Contact
from monitoring.month_end.models import Chase
from monitoring.month_end.months import FarmMonth, month_to_close, shifted
from monitoring.month_end.roster import Roster
from monitoring.records.lateness import late_farms
from poa.accounts.access import STAFF, require_role
from poa.accounts.models import Role, User
from poa.audit import services as audit
from poa.mail.services import absolute_url, can_reach, send
from poa.programme.models import Programme

MONTHS_BACK = 12
CHASES_KEPT_IN_VIEW = timedelta(days=366)
# The same reminder again within this time is a second press of the button.
SECOND_PRESS = timedelta(minutes=10)


@dataclass
class Arrears:
    """What one farm owes, and how it can be reached."""

    farm: Farm
    months: list[FarmMonth]
    contact: Contact | None
    operators: list[User]
    # The newest first.
    chases: list[Chase]
    office: str

    @property
    def which(self) -> str:
        return listed(month_text(cell.month) for cell in self.months)

    @property
    def is_late(self) -> bool:
        return any(cell.is_late for cell in self.months)

    @property
    def can_be_mailed(self) -> bool:
        return any(map(can_reach, self.operators))

    @property
    def text(self) -> str:
        greeting = f"Hello {self.contact.name}." if self.contact and self.contact.name else "Hello."
        return f"{greeting} {self._request}"

    @property
    def ready(self) -> ReadyMessage | None:
        return ready_message(self.contact, self.text)

    @property
    def letter(self) -> str:
        parts = [
            f"{month_text(cell.month)} still needs: {' '.join(cell.wants)}"
            for cell in self.months
            if cell.wants
        ]
        return "\n\n".join([self._request, *parts])

    @property
    def _request(self) -> str:
        request = f"{self.office} still needs the figures of {self.farm} for {self.which}."
        if not self.operators:
            return f"{request} Please send them to the office."
        if len(self.months) > 1:
            return f"{request} Please enter them here: {absolute_url(reverse('intake:home'))}"
        form = reverse("intake:month", args=[self.farm.pk, f"{self.months[0].month:%Y-%m}"])
        return f"{request} Please enter them here: {absolute_url(form)}"


def arrears_of(farms: QuerySet[Farm], since: date | None = None) -> list[Arrears]:
    """One for each farm, with the ended months that it owes: of the last year or `since`, and older ones unsent."""
    roster, last = Roster(farms), month_to_close()
    ids = [farm.pk for farm in roster.farms]
    unsent = late_farms(Site.objects.filter(pk__in={farm.site_id for farm in roster.farms}))
    first = min(since or last, shifted(last, 1 - MONTHS_BACK))
    recent_months = [days.start for days in Span(first, last).months()]
    older = {late.farm.pk: [month for month in late.months if month < first] for late in unsent}
    owed: dict[int, list[FarmMonth]] = defaultdict(list)
    for cell in roster.chosen_months(
        {farm: older.get(farm.pk, []) + recent_months for farm in roster.listed}
    ):
        if cell.is_owed:
            owed[cell.farm.pk].append(cell)
    contacts = {contact.farm_id: contact for contact in Contact.objects.filter(farm__in=ids)}
    operators: dict[int, list[User]] = defaultdict(list)
    links = Farm.operators.through.objects.filter(
        farm__in=ids, user__is_active=True, user__role=Role.OPERATOR
    )
    for link in links.select_related("user"):
        operators[link.farm_id].append(link.user)
    chases: dict[int, list[Chase]] = defaultdict(list)
    recent = Chase.objects.filter(farm__in=ids, at__gte=timezone.now() - CHASES_KEPT_IN_VIEW)
    for chase in recent.select_related("by"):
        chases[chase.farm_id].append(chase)
    office = Programme.objects.values_list("managing_entity", flat=True).first() or "The office"
    return [
        Arrears(farm, owed[farm.pk], contacts.get(farm.pk), operators[farm.pk], chases[farm.pk], office)
        for farm in roster.farms
    ]


def late_among(farms: QuerySet[Farm], month: date) -> list[Arrears]:
    """Those that are late with this month, or that have left any month unsent."""
    late = {cell.listed.pk for cell in Roster(farms).months(month, month) if cell.is_late}
    late |= {farm.farm.pk for farm in late_farms(Site.objects.filter(pk__in=farms.values("site")))}
    return [arrears for arrears in arrears_of(farms.filter(pk__in=late), month) if arrears.is_late]


@transaction.atomic
def remind_by_email(user: User, farm_ids: Collection[int], since: date | None = None) -> list[Chase]:
    """Passes over a farm that owes nothing by now, or has no operator."""
    require_role(user, STAFF)
    farms = Farm.objects.filter(pk__in=farm_ids)
    lock_sites(set(farms.values_list("site", flat=True)))
    chases = []
    for arrears in arrears_of(farms, since):
        if not (arrears.months and arrears.operators):
            continue
        way = Chase.Way.EMAIL if arrears.can_be_mailed else Chase.Way.OUTBOX
        if not (chase := _just_made(arrears.chases, user, way, "")):
            for operator in arrears.operators:
                send(operator, f"Please send the figures of {arrears.farm}", arrears.letter)
            chase = _noted(user, arrears, way, "")
        chases.append(chase)
    return chases


@transaction.atomic
def note_chase(user: User, farm: Farm, way: str, note: str = "") -> Chase:
    """For a reminder that went from someone's own phone."""
    require_role(user, STAFF)
    if way not in (Chase.Way.SMS, Chase.Way.WHATSAPP, Chase.Way.CALL):
        raise Refusal("Say how the farm was reminded: by text message, WhatsApp or a call.")
    lock_sites([farm.site_id])
    (arrears,) = arrears_of(Farm.objects.filter(pk=farm.pk))
    note = note.replace("\0", "").strip()
    return _just_made(arrears.chases, user, way, note) or _noted(user, arrears, way, note)


def _just_made(chases: Sequence[Chase], user: User, way: str, note: str) -> Chase | None:
    recent = (chase for chase in chases if timezone.now() - chase.at < SECOND_PRESS)
    return next(
        (chase for chase in recent if (chase.by_id, chase.way, chase.note) == (user.pk, way, note)), None
    )


def _noted(user: User, arrears: Arrears, way: str, note: str) -> Chase:
    chase = Chase.objects.create(farm=arrears.farm, way=way, months=arrears.which, note=note, by=user)
    audit.record(
        user, "reminded", chase, after={"how": chase.get_way_display(), "for": chase.months}, reason=note
    )
    return chase

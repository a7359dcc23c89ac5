"""One digest for each person, sent when it has news, and otherwise only now and then."""

from collections import Counter
from datetime import date, timedelta

from django.db import transaction
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from monitoring.calendar.access import items_for
from monitoring.calendar.models import SOON, DueItem, Reminder, timing
from poa.accounts.access import RECORDERS
from poa.accounts.models import User
from poa.mail.services import absolute_url, send

SHORTEST_GAP = timedelta(days=4)
REPEAT_OVERDUE_AFTER = timedelta(days=14)
ITEMS_LISTED = 20


def send_reminders(today: date | None = None) -> int:
    today = today or timezone.localdate()
    return sum(_remind(user, today) for user in User.objects.filter(is_active=True, role__in=RECORDERS))


@transaction.atomic
def _remind(user: User, today: date) -> bool:
    # Makes two overlapping runs take turns.
    User.objects.select_for_update(no_key=True).get(pk=user.pk)
    last = Reminder.objects.filter(user=user).first()
    if last and today - last.sent_on < SHORTEST_GAP:
        return False
    items = list(items_for(user).filter(due_on__lte=today + SOON).select_related("cpa"))
    marks = {_mark(item, today): item for item in items}
    told = set(last.marks if last else ())
    overdue = sum(item.due_on < today for item in items)
    is_time_to_repeat = overdue and last and today - last.sent_on >= REPEAT_OVERDUE_AFTER
    if not (marks.keys() - told or is_time_to_repeat):
        return False
    # Their own first, then what they have not yet been told.
    items.sort(key=lambda item: (item.owner_id != user.pk, _mark(item, today) in told, item.due_on))
    send(user, _subject(overdue, len(items) - overdue), _body(user, items, today))
    Reminder.objects.update_or_create(user=user, defaults={"sent_on": today, "marks": sorted(marks)})
    return True


def _mark(item: DueItem, today: date) -> str:
    return f"{item.cpa_id}:{item.kind}:{item.key}:{item.due_on}:{'late' if item.due_on < today else 'soon'}"


def _subject(overdue: int, soon: int) -> str:
    parts = [f"{count:,} {word}" for count, word in ((overdue, "late"), (soon, "due soon")) if count]
    return f"Kraal reminder: {' and '.join(parts)}"


def _body(user: User, items: list[DueItem], today: date) -> str:
    lines = [
        {
            "text": item.request if user.is_operator else f"{item.cpa.reference}: {item.title}",
            "due_on": item.due_on,
            "timing": timing(item.due_on, today).lower(),
            "is_own": item.owner_id == user.pk,
            "link": _link(item.operator_url if user.is_operator else item.url),
        }
        for item in items[:ITEMS_LISTED]
    ]
    context = {
        "person": user,
        "lines": lines,
        "others": Counter(item.kind_label for item in items[ITEMS_LISTED:]).most_common(),
        "link": absolute_url("/" if user.is_operator else reverse("calendar:calendar")),
    }
    return render_to_string("calendar/reminder.txt", context)


def _link(path: str) -> str:
    return absolute_url(path) if path else ""

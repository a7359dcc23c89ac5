"""The grid of farms by months, and the approval of all that are unremarkable."""

from collections import Counter
from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from calculations.formatting import counted, listed
from calculations.formatting import month as month_text
from calculations.months import month_ordinal
from cpas.design.models import CPA, Farm
from monitoring.conversations.models import Question
from monitoring.month_end.approving import approve_unremarkable
from monitoring.month_end.listing import MOST_MONTHS_AT_ONCE, OFFER, at_a_time
from monitoring.month_end.months import FarmMonth, Listed, State, month_to_close, shifted
from monitoring.month_end.reopening import reopened_approvals
from monitoring.month_end.reviews import Review, reviews_of
from monitoring.month_end.roster import Key, Roster
from monitoring.month_end.today import late_farm_ids
from monitoring.month_end.views.choosing import Choice, id_in, month_in
from monitoring.records.services import EARLIEST
from poa.accounts.access import STAFF, allow, signed_in_user
from poa.jobs.asking import Wait, ask
from poa.pages.choices import option

MONTHS_SHOWN = 12
MOST_LISTED = 8

_MARKS = {State.MISSING: "–", State.PART: "½", State.RECEIVED: "•", State.QUERIED: "?", State.APPROVED: "✓"}
_OTHER_FILTERS: dict[str, Callable[[FarmMonth], bool]] = {"reopened": lambda cell: cell.is_reopened}


class Share(NamedTuple):
    state: State
    farms: int
    # In percent of the bar.
    start: str
    width: str
    url: str


@allow(*STAFF)
def workbench(request: HttpRequest) -> HttpResponse:
    choice, state = Choice(request), request.GET.get("state", "")
    month, roster = choice.month, Roster(choice.farms)
    cells = roster.months(month, month)
    late = late_farm_ids(cells) & {farm.pk for farm in roster.listed}
    farms = _filtered(roster.listed, cells, late, state)
    page = Paginator(farms, at_a_time(len(roster.listed))).get_page(request.GET.get("page"))
    months = [shifted(month, back) for back in range(1 - MONTHS_SHOWN, 1)]
    on_the_page = {farm.pk for farm in page}
    shown = [cell for cell in cells if cell.listed.pk in on_the_page]
    reviews = reviews_of([cell for cell in shown if cell.state != State.APPROVED])
    earlier = roster.months(months[0], months[-2], list(page))
    to_look_at = [review for review in reviews if review.reasons]
    of_the_cpa = {"farm__site__cpa": choice.cpa} if choice.cpa else {}
    answered = Question.objects.filter(status=Question.Status.ANSWERED, **of_the_cpa).exclude(month=month)
    reopened = reopened_approvals().filter(**of_the_cpa).exclude(month=month)
    states = Counter(cell.state for cell in cells)
    context = {
        "title": f"Month end: {month_text(month)}",
        "choice": choice,
        "state": state,
        "states": [*State, "late", *_OTHER_FILTERS],
        "cpas": _options(choice.cpa),
        "earlier_url": choice.address(month=f"{shifted(month, -1):%Y-%m}") if month > EARLIEST else "",
        "later_url": choice.address(month=f"{shifted(month, 1):%Y-%m}") if month < month_to_close() else "",
        "shares": _shares(states, choice),
        "total": len(cells),
        "approved": states[State.APPROVED],
        "received": states[State.RECEIVED],
        "to_look_at": to_look_at,
        "most_listed": f":{MOST_LISTED}",
        "unremarkable": sum(review.is_unremarkable for review in reviews),
        "being_checked": sum(cell.state == State.RECEIVED and cell.is_waiting for cell in shown),
        "is_everyone": len(shown) == len(cells),
        "answered": answered.select_related("farm")[:MOST_LISTED],
        "reopened": reopened.select_related("farm")[:MOST_LISTED],
        "late": len(late),
        "awaited": sum(cell.is_owed and not cell.is_overdue for cell in cells),
        "approve_url": choice.address("approve"),
        "backlog": sum(cell.state == State.RECEIVED for cell in earlier),
        "backlog_url": choice.address("approve", since=f"{max(months[0], EARLIEST):%Y-%m}"),
        "remind_url": choice.address("remind"),
        "months": [(own, choice.address(month=f"{own:%Y-%m}")) for own in months],
        "rows": _rows([farm.farm for farm in page], months, [*earlier, *shown], to_look_at, choice),
        "page": page,
        "has_farms": bool(roster.listed),
    }
    return render(request, "month_end/workbench.html", context)


def _options(chosen: int | None) -> SafeString:
    cpas = CPA.objects.values_list("pk", "reference")
    return mark_safe("".join(option(pk, reference, {"selected": pk == chosen}) for pk, reference in cpas))


def _filtered(farms: list[Listed], cells: list[FarmMonth], late: set[int], state: str) -> list[Listed]:
    if state == "late":
        return [farm for farm in farms if farm.pk in late]
    if state in _OTHER_FILTERS:
        return [cell.listed for cell in cells if _OTHER_FILTERS[state](cell)]
    return [cell.listed for cell in cells if cell.state == state] if state in _MARKS else farms


def _shares(states: Counter[State], choice: Choice) -> list[Share]:
    shares, start = [], 0.0
    for state in (State.APPROVED, State.RECEIVED, State.QUERIED, State.PART, State.MISSING):
        width = 100 * states[state] / max(1, states.total())
        shares.append(
            Share(state, states[state], f"{start:.2f}", f"{width:.2f}", choice.address(state=state))
        )
        start += width
    return shares


def _rows(
    farms: list[Farm], months: list[date], cells: list[FarmMonth], to_look_at: list[Review], choice: Choice
) -> list[tuple[Farm, SafeString]]:
    """The cells are written here, as a template takes several times as long over three hundred of them."""
    by_key = {(cell.listed.pk, cell.month): cell for cell in cells}
    odd = {(review.cell.farm.pk, review.cell.month) for review in to_look_at if review.remarks}
    above, names = reverse("month_end:workbench"), {month: month_text(month) for month in months}

    def written(farm: Farm, name: str, month: date) -> str:
        if not (cell := by_key.get((farm.pk, month))):
            return '<td><span class="visually-hidden">Owes nothing</span></td>'
        label = cell.label + ", unusual" * ((farm.pk, month) in odd)
        return (
            f'<td><a class="cell {label.lower().replace(",", "")}" title="{label}" '
            f'href="{above}{farm.pk}/{month.isoformat()[:7]}/{choice.of_the_cpa}" '
            f'aria-label="{name}, {names[month]}: {label}">'
            f"{label if month == choice.month else _MARKS[cell.state]}</a></td>"
        )

    # The name is the only text here that a user typed.
    named = ((farm, escape(farm.name)) for farm in farms)
    return [
        (farm, mark_safe("".join(written(farm, name, month) for month in months))) for farm, name in named
    ]


@allow(*STAFF)
def approve_many(request: HttpRequest) -> HttpResponse:
    choice = Choice(request)
    if request.method == "POST":
        approved, left = approve_unremarkable(signed_in_user(request), _seen(request.POST.get("seen", "")))
        if approved or not left:
            messages.success(request, f"{counted(len(approved), 'month')} approved.")
        if left:
            messages.warning(
                request, f"Not approved, as they changed after you saw them: {listed(map(str, left))}."
            )
        return redirect(choice.address())
    earliest = shifted(choice.month, 1 - MONTHS_SHOWN)
    since = min(max(month_in(request.GET.get("since", "")) or choice.month, earliest), choice.month)
    months = month_ordinal(choice.month) - month_ordinal(since) + 1
    is_quick = choice.farms.count() * months <= MOST_MONTHS_AT_ONCE
    answer = ask(
        request, OFFER, is_quick=is_quick, cpa_id=choice.cpa, since=str(since), until=str(choice.month)
    )
    context = {
        "title": "Approve the unremarkable months",
        "breadcrumbs": [("Month end", choice.address())],
        "choice": choice,
        "since": since,
        **({"wait": answer} if isinstance(answer, Wait) else answer),
    }
    return render(request, "month_end/approve.html", context)


def _seen(text: str) -> dict[Key, str]:
    """One field holds them all, since a form may have only so many."""
    seen = {}
    for parts in (token.split(":") for token in text.split()):
        if len(parts) == 3 and (farm := id_in(parts[0])) and (month := month_in(parts[1])):
            seen[farm, month] = parts[2]
    return seen

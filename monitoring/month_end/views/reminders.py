"""Remind now: all the late farms, or one."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from calculations.formatting import counted, listed
from cpas.design.models import Farm
from monitoring.month_end import chasing
from monitoring.month_end.listing import FIND_LATE, MOST_MONTHS_AT_ONCE
from monitoring.month_end.models import Chase
from monitoring.month_end.views.choosing import Choice, id_in
from poa.accounts.access import STAFF, allow, signed_in_user
from poa.jobs.asking import Wait, ask

FARMS_A_PAGE = 20


@allow(*STAFF)
def remind(request: HttpRequest) -> HttpResponse:
    choice = Choice(request)
    if request.method == "POST":
        ids = [pk for word in request.POST.get("farms", "").split() if (pk := id_in(word))]
        _tell(request, chasing.remind_by_email(signed_in_user(request), ids, choice.month))
        return redirect(choice.address("remind"))
    is_quick = choice.farms.count() <= MOST_MONTHS_AT_ONCE
    answer = ask(request, FIND_LATE, is_quick=is_quick, cpa_id=choice.cpa, month=str(choice.month))
    context = {
        "title": "Remind the late farms",
        "breadcrumbs": [("Month end", choice.address())],
        "choice": choice,
    }
    if isinstance(answer, Wait):
        return render(request, "month_end/remind.html", context | {"wait": answer})
    page = Paginator(answer["late"], FARMS_A_PAGE).get_page(request.GET.get("page"))
    shown = chasing.arrears_of(Farm.objects.filter(pk__in=list(page)), choice.month)
    context |= answer | {"page": page, "shown": shown}
    return render(request, "month_end/remind.html", context)


@allow(*STAFF)
def remind_farm(request: HttpRequest, pk: int) -> HttpResponse:
    user, farm, choice = signed_in_user(request), get_object_or_404(Farm, pk=pk), Choice(request)
    if request.method == "POST":
        if (way := request.POST.get("way", "")) == Chase.Way.EMAIL:
            _tell(request, chasing.remind_by_email(user, [farm.pk], choice.month))
        else:
            chase = chasing.note_chase(user, farm, way, request.POST.get("note", "")[:1000])
            # The page that opened a message on the phone is still there, and wants only the note.
            if way != Chase.Way.CALL:
                return render(request, "month_end/chase.html", {"chase": chase})
            messages.success(request, "The call is noted.")
        return redirect(request.get_full_path())
    context = {
        "title": f"Remind {farm}",
        "breadcrumbs": [("Month end", choice.address()), ("Late farms", choice.address("remind"))],
        "choice": choice,
        "arrears": chasing.arrears_of(Farm.objects.filter(pk=pk), choice.month)[0],
    }
    return render(request, "month_end/remind_farm.html", context)


def _tell(request: HttpRequest, chases: list[Chase]) -> None:
    unsent = [chase.farm.name for chase in chases if chase.way == Chase.Way.OUTBOX]
    if sent := len(chases) - len(unsent):
        messages.success(request, f"A reminder is on its way to {counted(sent, 'farm')}.")
    if unsent:
        messages.warning(
            request,
            f"No e-mail could go to {listed(unsent)}: either no operator there has an address, or this "
            "installation sends none. The reminder is in the outbox. Send a text message, or ring.",
        )
    if not chases:
        messages.warning(request, "Nothing was sent: no farm with an operator owes anything now.")

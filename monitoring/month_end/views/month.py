"""One farm's month: look at it, then approve it or ask about it."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from calculations.formatting import month as month_text
from calculations.refusal import Refusal
from cpas.design.models import Farm, Herd
from monitoring.conversations import services as conversations
from monitoring.conversations.access import with_messages
from monitoring.conversations.forms import LONGEST_MESSAGE
from monitoring.conversations.topics import Topic
from monitoring.conversations.views import tell_who_was_asked
from monitoring.intake.models import Receipt
from monitoring.month_end import approving
from monitoring.month_end.beside import Comparison, Part
from monitoring.month_end.chasing import arrears_of
from monitoring.month_end.listing import at_a_time
from monitoring.month_end.models import MonthApproval
from monitoring.month_end.months import State, month_to_close, shifted
from monitoring.month_end.reopening import changes_since
from monitoring.month_end.reviews import Review, reviews_of
from monitoring.month_end.roster import Roster, month_of
from monitoring.month_end.views.choosing import Choice, id_in, month_or_404
from monitoring.records.services import EARLIEST
from poa.accounts.access import STAFF, allow, signed_in_user
from poa.pages.editing import show_refusal
from poa.pages.withdrawing import WithdrawView


class ApproveForm(forms.Form):
    note = forms.CharField(
        required=False, max_length=1000, help_text="Such as why an unusual figure is right."
    )


class AskForm(forms.Form):
    topic = forms.ChoiceField(label="About", required=False)
    text = forms.CharField(label="Question", widget=forms.Textarea({"rows": 3}), max_length=LONGEST_MESSAGE)

    def __init__(self, data: Any, parts: list[Part]) -> None:
        super().__init__(data)
        lines = [(part, line) for part in parts for line in part.lines if line.topic]
        figures = [(line.topic, f"{part.name}: {line.column.label}") for part, line in lines]
        self.fields["topic"].choices = [("", "The month as a whole"), *figures]  # type: ignore[attr-defined]
        if odd := next((line for _, line in lines if line.question), None):
            self.initial = {"topic": odd.topic, "text": odd.question}

    def topic_of(self, farm: Farm, month: date) -> Topic:
        herd, _, column = self.cleaned_data["topic"].partition(":")
        return Topic(farm, month, Herd.ever.get(pk=herd) if herd else None, column)


@allow(*STAFF)
def farm_month(request: HttpRequest, pk: int, month: str) -> HttpResponse:
    user, first = signed_in_user(request), month_or_404(month)
    farm, choice = get_object_or_404(Farm.objects.select_related("site__cpa"), pk=pk), Choice(request, first)
    action = request.POST.get("action")
    approve_form = ApproveForm(request.POST if action == "approve" else None)
    if approve_form.is_valid():
        try:
            approving.approve(
                user, farm, first, approve_form.cleaned_data["note"], request.POST.get("seen", "")
            )
            messages.success(request, f"{farm}, {month_text(first)} is approved.")
            return redirect(_next_after(farm, choice))
        except Refusal as refusal:
            show_refusal(approve_form, refusal)
    context = _frame(farm, first, choice)
    if not (cell := month_of(farm.pk, first)):
        return render(request, "month_end/nothing.html", context)
    (review,) = reviews_of([cell])
    comparison = Comparison(review)
    parts = comparison.parts()
    ask_form = AskForm(request.POST if action == "ask" else None, parts)
    if ask_form.is_valid():
        try:
            question = conversations.ask(user, ask_form.topic_of(farm, first), ask_form.cleaned_data["text"])
            tell_who_was_asked(request, question)
            return redirect(_next_after(farm, choice))
        except Refusal as refusal:
            show_refusal(ask_form, refusal)
    context |= {
        "parts": parts,
        "months": comparison.months,
        "logged": comparison.logged(),
        "tonnes": comparison.tonnes(),
        "approve_form": approve_form,
        "ask_form": ask_form,
    }
    return render(request, "month_end/month.html", context | _standing(review))


def _frame(farm: Farm, month: date, choice: Choice) -> dict[str, object]:
    def address(own: date) -> str:
        return reverse("month_end:month", args=[farm.pk, f"{own:%Y-%m}"]) + choice.of_the_cpa

    return {
        "title": f"{farm}, {month_text(month)}",
        "breadcrumbs": [("Month end", choice.address())],
        "farm": farm,
        "month": month,
        "is_over": month <= month_to_close(),
        "grid_url": choice.address(),
        "earlier_url": address(shifted(month, -1)) if month > EARLIEST else "",
        "later_url": address(shifted(month, 1)) if month < month_to_close() else "",
        "next_url": choice.address("next", after=farm.pk),
    }


def _standing(review: Review) -> dict[str, object]:
    cell = review.cell
    own = {"farm": cell.farm, "month": cell.month}
    approvals = list(
        MonthApproval.ever.filter(**own).select_related("approved_by", "withdrawn_by").order_by("-pk")
    )
    latest = next((approval for approval in approvals if not approval.withdrawn), None)
    owes = cell.is_owed and cell.month <= month_to_close()
    return {
        "cell": cell,
        "review": review,
        "seen": approving.fingerprint_of(review),
        "approval": latest,
        "earlier_approvals": [approval for approval in approvals if approval != latest],
        "changes": changes_since(latest, cell) if latest and cell.is_reopened else [],
        "receipts": Receipt.ever.filter(**own).select_related("evidence"),
        "questions": with_messages(cell.farm.questions.filter(month=cell.month)),
        "arrears": arrears_of(Farm.objects.filter(pk=cell.farm.pk), cell.month)[0] if owes else None,
    }


@allow(*STAFF)
def next_month(request: HttpRequest) -> HttpResponse:
    farm = Farm.objects.filter(pk=id_in(request.GET.get("after", "")) or 0).first()
    choice = Choice(request)
    address = _next_after(farm, choice)
    if not address.startswith(reverse("month_end:next")):
        return redirect(address)
    # A browser follows only so many redirects.
    context = {
        "title": "Looking for the next month that is worth a look",
        "address": address,
        "choice": choice,
    }
    response = render(request, "month_end/looking.html", context)
    response["Refresh"] = f"0; url={address}"
    return response


def _next_after(farm: Farm | None, choice: Choice) -> str:
    """The next farm whose month is worth a look, or the grid if there is none, or else where the search goes on."""
    roster = Roster(choice.farms)
    ids = [listed.pk for listed in roster.listed]
    later = roster.listed[ids.index(farm.pk) + 1 :] if farm and farm.pk in ids else roster.listed
    cells = [
        cell for cell in roster.months(choice.month, choice.month, later) if cell.state != State.APPROVED
    ]
    most = at_a_time(len(ids))
    for review in reviews_of(cells[:most]):
        if review.reasons:
            return review.cell.url + choice.of_the_cpa
    if len(cells) > most:
        return choice.address("next", after=cells[most - 1].listed.pk)
    return choice.address()


class WithdrawApproval(WithdrawView):
    roles = STAFF
    model = MonthApproval
    service = staticmethod(approving.withdraw_approval)
    lead = "The month is then open again. Its figures and its tonnes stay as they are."
    success_message = "The approval is withdrawn."

    def get_queryset(self) -> Any:
        return MonthApproval.ever.filter(farm__removed=False)

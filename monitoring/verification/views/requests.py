"""The log of a verifier's requests. Staff write it, and the verifier reads it."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone

from cpas.design.models import CPA
from monitoring.periods.models import LONGEST_TEXT, Period
from monitoring.reports.views.periods import trail
from monitoring.verification import services
from monitoring.verification.access import READERS, carried_into, visible_requests, visible_versions
from monitoring.verification.models import Request, Status
from monitoring.verification.views.signed import frame, version_of
from poa.accounts.access import STAFF, allow, signed_in_user
from poa.pages.editing import ServiceFormView


def requests_of(period: Period) -> dict[str, Any]:
    return {
        "period": period,
        "requests": period.requests.select_related("cpa"),
        "carried": carried_into([period]).select_related("cpa", "period"),
    }


@allow(*READERS)
def request_list(request: HttpRequest, pk: int) -> HttpResponse:
    version = version_of(request, pk)
    return render(
        request, "verification/requests.html", frame(request, version) | requests_of(version.period)
    )


@allow(*READERS)
def request_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in_user(request)
    raised = get_object_or_404(visible_requests(user), pk=pk)
    context = {
        "title": f"{raised.get_kind_display()} {raised.number}",
        "raised": raised,
        "answers": raised.answers.select_related("entered_by", "evidence"),
    }
    if user.is_programme_staff:
        context["breadcrumbs"] = trail(raised.period)
        context["actions"] = [
            ("Add an answer or change the status", reverse("verification:answer", args=[pk]))
        ]
    else:
        above = [("Signed reports", reverse("verification:home"))]
        if version := visible_versions(user).filter(period=raised.period_id).last():
            above.append(("Requests", reverse("verification:requests", args=[version.pk])))
        context["breadcrumbs"] = above
    return render(request, "verification/request.html", context)


class RequestForm(forms.Form):
    kind = forms.ChoiceField(
        choices=Request.Kind,
        widget=forms.RadioSelect,
        help_text="A CAR asks for a correction, a CL for an explanation, and a FAR for action by the next period.",
    )
    cpa = forms.ModelChoiceField(
        CPA.objects.none(), label="CPA", required=False, empty_label="All in this period"
    )
    raised_on = forms.DateField(initial=timezone.localdate)
    text = forms.CharField(label="What the verifier asks", widget=forms.Textarea, max_length=LONGEST_TEXT)
    file = forms.FileField(label="The verifier's letter or report", required=False)


class LogRequest(ServiceFormView):
    roles = STAFF
    title = "Log a verifier's request"
    model = Period
    form_class = RequestForm
    submit_label = "Log the request"
    success_message = "The request is logged."

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return trail(self.object)

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["cpa"].queryset = self.object.cpas.order_by("reference")
        return form

    def perform(self, form: RequestForm) -> Request:
        return services.log_request(self.user, self.object, **form.cleaned_data)


class AnswerForm(forms.Form):
    text = forms.CharField(
        label="The answer, or the verifier's reply", widget=forms.Textarea, max_length=LONGEST_TEXT
    )
    file = forms.FileField(label="Evidence", required=False)
    status = forms.ChoiceField(
        label="Status after this", choices=Status, initial=Status.ANSWERED, widget=forms.RadioSelect
    )


class AnswerRequest(ServiceFormView):
    roles = STAFF
    lead = "The verifier can read this as soon as it is saved. It cannot be edited afterwards."
    template_name = "verification/answer.html"
    model = Request
    form_class = AnswerForm

    def get_title(self) -> str:
        return f"Answer {self.object}"

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return [*trail(self.object.period), (str(self.object), self.object.get_absolute_url())]

    def perform(self, form: AnswerForm) -> Request:
        return services.answer_request(self.user, self.object, **form.cleaned_data).request

"""Preparing, signing, sealing and correcting a report."""

from functools import cached_property
from typing import Any

from django.forms import Form
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from monitoring.periods.models import Period
from monitoring.reports.forms import SignForm
from monitoring.reports.gaps import Gaps, gaps_in
from monitoring.reports.models import Draft, Version
from monitoring.reports.preparing import discard_correction, request_draft
from monitoring.reports.signing import cautions_for, request_seal, sign
from monitoring.reports.views.periods import trail
from poa.accounts.access import MANAGERS, STAFF, allow, signed_in_user
from poa.audit.approval import fingerprint
from poa.pages.approving import ApprovalView
from poa.pages.editing import ServiceFormView
from poa.pages.reasons import ReasonForm


@allow(*STAFF)
@require_POST
def prepare(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect(request_draft(signed_in_user(request), get_object_or_404(Period.ever, pk=pk)))


@allow(*STAFF)
@require_POST
def seal_again(request: HttpRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(Version, pk=pk)
    request_seal(version)
    return redirect(version)


class Correct(ServiceFormView):
    roles = STAFF
    title = "Prepare a correction"
    lead = (
        "The signed version stays as it is. The new one shows each change, and replaces it once it is signed."
    )
    model = Period
    form_class = ReasonForm
    submit_label = "Prepare the draft"
    success_message = ""

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return trail(self.object)

    def perform(self, form: ReasonForm) -> Draft:
        return request_draft(self.user, self.object, form.cleaned_data["reason"])


class Discard(ServiceFormView):
    roles = STAFF
    title = "Discard this correction?"
    lead = (
        "Its draft and its reason are set aside, and the signed version stands as it is. No record changes, "
        "so whatever called for the correction will still show on the period."
    )
    form_class = Form
    submit_label = "Discard the correction"
    success_message = "The correction is discarded."

    def get_queryset(self) -> Any:
        return Period.ever.all()

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return trail(self.object)

    def perform(self, form: Form) -> None:
        discard_correction(self.user, self.object)


discard = Discard.as_view()


class Sign(ApprovalView):
    roles = MANAGERS
    title = "Sign the monitoring report"
    lead = "Signing cannot be undone. It freezes the inputs, results, evidence and documents under one hash."
    template_name = "reports/sign.html"
    form_class = SignForm
    submit_label = "Sign"
    success_message = "The report is signed."

    def get_queryset(self) -> Any:
        return Draft.objects.filter(snapshot_file__isnull=False).select_related("period", "snapshot_file")

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return trail(self.object.period)

    @cached_property
    def cautions(self) -> list[str]:
        return cautions_for(self.object)

    @cached_property
    def gaps(self) -> Gaps:
        return gaps_in(self.object.snapshot)

    def fingerprint(self) -> str:
        return fingerprint(self.cautions)

    def get_form(self, form_class: Any = None) -> SignForm:
        form: SignForm = super().get_form(form_class)
        if self.gaps:
            tick = form.fields["has_read"]
            tick.label = f"{tick.label}, with the gaps listed above"
        return form

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        return super().get_context_data(gaps=self.gaps, cautions=self.cautions, **extra)

    def perform(self, form: SignForm) -> Period:
        return sign(self.user, self.object, self.seen).period

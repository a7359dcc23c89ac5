from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from monitoring.periods.forms import ReasonForm
from monitoring.periods.models import Period
from monitoring.periods.views import trail
from monitoring.plan.people import responsible_manager
from monitoring.reports.freshness import moved_figures, moved_on, results_of
from monitoring.reports.models import DOCUMENTS, Draft, Version
from monitoring.reports.preparing import discard_correction, open_draft, request_draft
from monitoring.reports.readiness import conditions
from monitoring.reports.signing import objection_to, request_seal, sign
from poa.accounts.access import MANAGERS, STAFF, allow, signed_in_user
from poa.evidence.services import download_response
from poa.jobs.services import failures, pending
from poa.pages.editing import ServiceFormView

# Above this, the comparison with today's data is fetched after the page has loaded.
MOST_RESULTS_COMPARED_AT_ONCE = 8


@allow(*STAFF)
def period_page(request: HttpRequest, pk: int) -> HttpResponse:
    period = get_object_or_404(Period, pk=pk)
    versions = list(period.versions.select_related("signed_by", "draft", "manifest").order_by("-number"))
    draft, version = open_draft(period), next(iter(versions), None)
    context = _frame(period) | {"draft": draft, "versions": versions, "cpas": period.cpas.all()}
    if draft and not draft.finished_at:
        context |= _progress(draft)
    if draft and draft.is_complete:
        context |= {"snapshot": draft.snapshot, **_standing_if_quick(draft)}
    elif version:
        context |= _signed(version)
    return render(request, "reports/period.html", context)


@allow(*STAFF)
def version_page(request: HttpRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(Version, pk=pk)
    context = {"title": str(version), "breadcrumbs": trail(version.period), "period": version.period}
    return render(request, "reports/version.html", context | _signed(version))


@allow(*STAFF)
def readiness(request: HttpRequest, pk: int) -> HttpResponse:
    period = get_object_or_404(Period, pk=pk)
    draft = open_draft(period)
    context = _frame(period) | {"draft": draft}
    if not period.withdrawn_at and (draft or not period.signed_at):
        found = sorted(conditions(period), key=lambda each: not each.blockers)
        context |= {"conditions": found, "unmet": sum(bool(each.blockers) for each in found)}
        if draft and not context["unmet"]:
            context["objection"] = objection_to(signed_in_user(request), draft)
            context["signer"] = responsible_manager(period.cpas.all()[0])
    return render(request, "reports/readiness.html", context)


@allow(*STAFF)
@require_POST
def prepare(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect(request_draft(signed_in_user(request), get_object_or_404(Period, pk=pk)))


@allow(*STAFF)
@require_POST
def discard(request: HttpRequest, pk: int) -> HttpResponse:
    period = get_object_or_404(Period, pk=pk)
    discard_correction(signed_in_user(request), period)
    return redirect(period)


@allow(*STAFF)
@require_POST
def seal_again(request: HttpRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(Version, pk=pk)
    request_seal(version)
    return redirect(version)


@allow(*STAFF)
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(Draft, pk=pk)
    context = _progress(draft)
    response = render(request, "reports/progress.html", context)
    if draft.finished_at or not context["is_working"]:
        response["HX-Refresh"] = "true"
    return response


@allow(*STAFF)
def standing(request: HttpRequest, pk: int) -> HttpResponse:
    draft = get_object_or_404(Draft, pk=pk, snapshot_file__isnull=False)
    return render(request, "reports/standing.html", _standing(draft))


@allow(*STAFF)
def draft_file(request: HttpRequest, pk: int, kind: str) -> HttpResponseBase:
    return document_response(get_object_or_404(Draft, pk=pk), kind)


@allow(*STAFF)
def version_file(request: HttpRequest, pk: int, kind: str) -> HttpResponseBase:
    return document_response(get_object_or_404(Version, pk=pk), kind)


def document_response(report: Draft | Version, kind: str) -> HttpResponseBase:
    """The caller checks permission first."""
    if kind not in DOCUMENTS or not (stored := getattr(report, kind)):
        raise Http404
    return download_response(stored, report.file_name(kind))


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


class SignForm(forms.Form):
    has_read = forms.BooleanField(
        label="I have read this draft and its workbook, and I sign them as correct",
        error_messages={"required": "Tick the box to sign."},
    )


class Sign(ServiceFormView):
    roles = MANAGERS
    title = "Sign the monitoring report"
    lead = "Signing cannot be undone. It freezes the inputs, results, evidence and documents under one hash."
    template_name = "reports/sign.html"
    form_class = SignForm
    submit_label = "Sign"
    success_message = "The report is signed."

    def get_queryset(self) -> Any:
        return Draft.objects.filter(snapshot_file__isnull=False)

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return trail(self.object.period)

    def perform(self, form: SignForm) -> Period:
        return sign(self.user, self.object).period


def _frame(period: Period) -> dict[str, Any]:
    return {"period": period, "title": str(period), "breadcrumbs": trail(), "page_tabs": ("period", period)}


def _progress(draft: Draft) -> dict[str, Any]:
    scope = draft.audit_scope
    error = failures(scope).values_list("error", flat=True).first()
    return {"draft": draft, "is_working": pending(scope).exists(), "error": error}


def _signed(version: Version) -> dict[str, Any]:
    context = {"version": version, "snapshot": version.snapshot}
    if not version.is_sealed:
        context["is_sealing"] = pending(version.audit_scope).exists()
    return context if version.superseded_at else context | _standing_if_quick(version.draft)


def _standing_if_quick(draft: Draft) -> dict[str, Any]:
    if draft.period.withdrawn_at:
        return {}
    if len(draft.snapshot.results) > MOST_RESULTS_COMPARED_AT_ONCE:
        return {"standing_url": reverse("reports:standing", args=[draft.pk])}
    return _standing(draft)


def _standing(draft: Draft) -> dict[str, Any]:
    is_signed = hasattr(draft, "version")
    compare = moved_figures if is_signed else moved_on
    notices = list(compare(draft.period, draft.snapshot, results_of(draft.snapshot)))
    return {"period": draft.period, "notices": notices, "is_signed": is_signed}

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from calculations.formatting import listed
from calculations.refusal import Refusal
from cpas.design.models import CPA
from cpas.design.trails import trail_to, trail_to_cpas
from cpas.design_document import forms, narratives, plan, services
from cpas.design_document.access import may_download
from cpas.design_document.missing import missing_from
from cpas.design_document.models import Passage, Version
from cpas.design_document.state import State, changes_between, state_of
from cpas.design_document.subject import Subject
from cpas.inclusion.brief import Brief
from cpas.inclusion.concerns import unconfirmed
from poa.accounts.access import EVERYONE, STAFF, allow, signed_in_user
from poa.evidence.services import attach, download_response
from poa.evidence.taking_off import TAKE_OFF
from poa.jobs.models import Job
from poa.pages.approving import ApprovalView
from poa.pages.editing import ServiceFormView


@allow(*STAFF)
def overview(request: HttpRequest, pk: int) -> HttpResponse:
    cpa = get_object_or_404(CPA.objects.select_related("programme"), pk=pk)
    subject, now = Subject(cpa), state_of(cpa)
    versions = [*cpa.design_documents.filter(number=None)[:1], *services.issued_versions(cpa)]
    context = {
        "title": str(cpa),
        "breadcrumbs": trail_to_cpas(),
        "page_tabs": ("cpa", cpa),
        "cpa": cpa,
        "can_draft": subject.has_estimate,
        "missing": missing_from(subject),
        "unconfirmed": list(unconfirmed(subject)),
        "job": Job.objects.filter(scope=services.job_scope(cpa)).order_by("pk").last(),
        "versions": [
            (version, listed(changes_between(version.state, now)))
            for version in sorted(versions, key=lambda v: -v.pk)
        ],
        "is_issued": any(version.number and not changes_between(version.state, now) for version in versions),
        "narratives": [
            (
                key,
                narrative.title,
                narratives.text_of(subject, key),
                narratives.to_do(subject, key),
                key in subject.passages,
            )
            for key, narrative in narratives.NARRATIVES.items()
        ],
        "parameters": len(plan.required_parameters(subject)),
    }
    return render(request, "design_document/overview.html", context)


@allow(*STAFF)
@require_POST
def draft(request: HttpRequest, pk: int) -> HttpResponse:
    try:
        services.request_draft(signed_in_user(request), get_object_or_404(CPA, pk=pk))
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect("design_document:overview", pk)


@allow(*EVERYONE)
def download(request: HttpRequest, pk: int, kind: str) -> HttpResponseBase:
    version = get_object_or_404(Version, pk=pk)
    if kind not in ("pdf", "docx") or not may_download(signed_in_user(request), version):
        raise Http404
    return download_response(getattr(version, kind), f"{str(version).replace('/', '-')}.{kind}")


class DocumentFormView(ServiceFormView):
    roles = STAFF

    @cached_property
    def subject(self) -> Subject:
        return Subject(get_object_or_404(CPA.objects.select_related("programme"), pk=self.kwargs["pk"]))

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        cpa = self.subject.cpa
        return [
            *trail_to(cpa),
            ("CPA-DD", reverse("design_document:overview", args=[cpa.pk])),
        ]

    def get_success_url(self) -> str:
        return self.get_cancel_url()

    def form_valid(self, form: Any) -> HttpResponse:
        with transaction.atomic():
            # The CPA's lock comes before a passage's, as in the services.
            services.locked(self.subject.cpa.pk)
            return super().form_valid(form)


class EditNarrative(DocumentFormView):
    form_class = forms.NarrativeForm
    template_name = "design_document/narrative.html"

    @cached_property
    def narrative(self) -> narratives.Narrative:
        if self.kwargs["key"] not in narratives.NARRATIVES:
            raise Http404
        return narratives.NARRATIVES[self.kwargs["key"]]

    def get_object(self) -> Passage | None:
        return self.subject.passages.get(self.kwargs["key"])

    def get_title(self) -> str:
        return self.narrative.title

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"attached": self.object.evidence if self.object else None}

    def get_initial(self) -> dict[str, Any]:
        start = self.narrative.start(self.subject)
        return {"text": self.object.text if self.object and "afresh" not in self.request.GET else start}

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        start = self.narrative.start(self.subject)
        # An empty version would not be checked, and the first two edits could overwrite each other.
        unsaved = {} if self.object else {"row_version": "none"}
        return super().get_context_data(lead=self.narrative.guidance, start=start, **unsaved, **extra)

    def perform(self, form: Any) -> None:
        cpa, typed = self.subject.cpa, form.cleaned_data
        description = f"CPA-DD: {self.narrative.title}"
        file = typed["upload"] and attach(
            self.user, typed["upload"], scope=cpa.audit_scope, description=description
        )
        services.save_narrative(
            self.user, cpa, self.kwargs["key"], typed["text"], file, bool(typed.get(TAKE_OFF))
        )


class EditPlan(DocumentFormView):
    form_class = forms.PlanForm
    title, submit_label, success_message = "Monitored parameters", "Adopt the plan", "The plan is saved."
    lead = "The design decides what must be monitored. Say how this CPA does each, or keep the text offered."

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"subject": self.subject}

    def perform(self, form: Any) -> None:
        services.save_plan(
            self.user, self.subject.cpa, {key: form.cleaned_data[key] for key in form.changed_data}
        )


class Issue(DocumentFormView, ApprovalView):
    form_class = forms.IssueForm
    template_name = "design_document/issue.html"
    title, submit_label, success_message = "Issue the CPA-DD", "Issue", ""
    lead = "An issued version is numbered, has no watermark, and is kept unchanged for good."

    @cached_property
    def brief(self) -> Brief:
        brief = Brief(self.subject)
        brief.assessed = self.subject.assessed
        return brief

    @cached_property
    def state(self) -> State:
        return state_of(self.subject.cpa)

    @cached_property
    def issued(self) -> list[Version]:
        return services.issued_versions(self.subject.cpa)

    def fingerprint(self) -> str:
        return services.fingerprint_from(self.brief, self.state, len(self.issued))

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        cpa, missing = self.subject.cpa, missing_from(self.subject)
        now, issued, draft = self.state, self.issued, cpa.design_documents.filter(number=None).first()
        return super().get_context_data(
            cpa=cpa,
            brief=self.brief,
            missing=missing,
            draft=draft,
            since_draft=listed(changes_between(draft.state, now)) if draft else "",
            issued=issued[0] if issued else None,
            since_issued=listed(changes_between(issued[0].state, now)) if issued else "",
            **extra,
        )

    def perform(self, form: Any) -> None:
        services.request_issue(self.user, self.subject.cpa, form.cleaned_data["note"], self.seen)

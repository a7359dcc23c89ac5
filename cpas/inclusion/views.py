from functools import cached_property
from typing import Any

from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils import timezone

from calculations.formatting import day
from calculations.old_names import renamed_attribute
from cpas.additionality.analysis import renewal_review
from cpas.design.calendar import ONE_DAY, Span
from cpas.design.coordinates import OUTLINE_CREDIT
from cpas.design.eligibility import Status
from cpas.design.models import CPA, Site
from cpas.design.models.cpa import MOST_RENEWALS
from cpas.design.trails import trail_to, trail_to_cpas
from cpas.design.versioning import lock_design
from cpas.estimates.services import table_of
from cpas.inclusion import criteria, forms, maps, services
from cpas.inclusion.assessment import assess
from cpas.inclusion.brief import Brief, Since, changes_since, since_review
from cpas.inclusion.candidate import Candidate
from cpas.inclusion.conditions import milestones_of, programme_end
from cpas.inclusion.criteria import Assessed
from cpas.inclusion.models import Attestation, Decision, Milestones
from poa.accounts.access import MANAGERS, STAFF, allow, signed_in_user
from poa.evidence.services import attach
from poa.evidence.taking_off import TAKE_OFF
from poa.pages.approving import ApprovalView
from poa.pages.editing import ServiceFormView
from poa.pages.reasons import ReasonForm
from poa.pages.withdrawing import WithdrawView
from poa.programme.models import Programme

SITES_ON_A_PAGE = 50


def _trail(cpa: CPA) -> list[tuple[str, str]]:
    return [*trail_to(cpa), ("Inclusion", reverse("inclusion:overview", args=[cpa.pk]))]


def _next_steps(cpa: CPA, is_manager: bool, all_met: bool) -> list[tuple[str, str]]:
    in_review, included = cpa.status == CPA.Status.IN_REVIEW, cpa.status == CPA.Status.INCLUDED
    renewable = (
        cpa.crediting == CPA.Crediting.RENEWABLE and cpa.renewals < MOST_RENEWALS and not cpa.is_cut_short
    )
    offered = [
        ("Send for review", "submit", cpa.status == CPA.Status.DRAFT),
        ("Include", "include", in_review and is_manager and all_met),
        ("Return to draft", "return", in_review),
        ("Enter as already included", "register", is_manager and not cpa.is_frozen),
        ("Renew crediting", "renew", included and is_manager and renewable),
        ("Close the CPA", "close", included and is_manager),
    ]
    return [(label, reverse(f"inclusion:{name}", args=[cpa.pk])) for label, name, shown in offered if shown]


@allow(*STAFF)
def overview(request: HttpRequest, pk: int) -> HttpResponse:
    cpa = get_object_or_404(CPA.objects.select_related("programme"), pk=pk)
    candidate = Candidate(cpa)
    assessed = assess(candidate)
    unmet = [assessment for assessment in assessed if assessment.status != Status.MET]
    sites = Paginator(candidate.sites, SITES_ON_A_PAGE).get_page(request.GET.get("page"))
    context = {
        "title": str(cpa),
        "breadcrumbs": trail_to(cpa)[:1],
        "page_tabs": ("cpa", cpa),
        "cpa": cpa,
        "statuses": CPA.Status.choices,
        "steps": _next_steps(cpa, signed_in_user(request).is_manager, not unmet),
        "unmet": unmet,
        "since": since_review(cpa),
        "met": [assessment for assessment in assessed if assessment.status == Status.MET],
        "can_attest": any(assessment.to_attest for assessment in assessed),
        "programme_end": programme_end(cpa.programme),
        "sites": sites,
        "milestones": [milestones_of(site) for site in sites],
        "milestone_labels": Milestones.labels(),
        "maps": maps.drawn_cpa_maps(candidate.stages, cpa.programme.host_country),
        "credit": OUTLINE_CREDIT,
        "attestations": Attestation.ever.filter(cpa=cpa).select_related("evidence"),
        "decisions": cpa.decisions.defer("criteria"),
    }
    return render(request, "inclusion/overview.html", context)


@allow(*STAFF)
def decision(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Decision.objects.filter(criteria__isnull=False).select_related("cpa"), pk=pk)
    context = {
        "title": str(found),
        "lead": f"What was met when {found.decided_by_name} decided. This record cannot change.",
        "breadcrumbs": _trail(found.cpa),
        "assessed": criteria.load(found.criteria or {}),
    }
    return render(request, "inclusion/decision.html", context)


@allow(*STAFF)
def farm_map(request: HttpRequest) -> HttpResponse:
    context = {
        "title": "Map of the farms",
        "breadcrumbs": trail_to_cpas(),
        "map": maps.programme_map(Programme.current().host_country),
        "credit": OUTLINE_CREDIT,
    }
    return render(request, "inclusion/map.html", context)


class StepView(ServiceFormView):
    roles = STAFF

    @cached_property
    def cpa(self) -> CPA:
        return get_object_or_404(CPA.objects.select_related("programme"), pk=self.kwargs["pk"])

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        return _trail(self.cpa)

    def get_success_url(self) -> str:
        return self.get_cancel_url()


class Attest(StepView):
    form_class = forms.AttestForm
    template_name = "inclusion/attest.html"
    title, submit_label, success_message = "Attest criteria", "Attest", "Attested."
    lead = "Tick what the file shows. Your name is kept with it."

    @cached_property
    def awaiting(self) -> list[Assessed]:
        return [assessment for assessment in assess(Candidate(self.cpa)) if assessment.to_attest]

    def get_initial(self) -> dict[str, Any]:
        every = [assessment.criterion.key for assessment in self.awaiting]
        return {"keys": every if "all" in self.request.GET else self.request.GET.getlist("key")}

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"cpa": self.cpa, "awaiting": self.awaiting}

    def perform(self, form: Any) -> None:
        given = form.cleaned_data
        evidence = given.get("earlier") or attach(
            self.user, given["upload"], scope=self.cpa.audit_scope, description="Evidence of eligibility"
        )
        services.attest(self.user, self.cpa, given["keys"], evidence, given["statement"], given.get("sites"))


class Withdraw(StepView, WithdrawView):
    model = Attestation
    service = staticmethod(services.withdraw_attestation)
    success_message = "The attestation is withdrawn."
    attestation = renamed_attribute("object")

    @cached_property
    def cpa(self) -> CPA:
        cpa: CPA = self.object.cpa
        return cpa

    def get_title(self) -> str:
        return f"Withdraw “{self.object.criterion}”"


class EditMilestones(StepView):
    form_class = forms.MilestonesForm
    lead = "Give the planned date for a step that lies ahead, and correct it once it is known."

    @cached_property
    def site(self) -> Site:
        return get_object_or_404(Site, pk=self.kwargs["pk"])

    @cached_property
    def cpa(self) -> CPA:
        return self.site.cpa

    def get_object(self) -> Milestones:
        return milestones_of(self.site)

    def get_title(self) -> str:
        return f"Milestones of {self.site}"

    def form_valid(self, form: Any) -> HttpResponse:
        with transaction.atomic():
            # The CPA's lock comes before the milestones', as in the service.
            lock_design(self.cpa.pk)
            return super().form_valid(form)

    def perform(self, form: Any) -> None:
        given = form.cleaned_data
        evidence = given["upload"] and attach(
            self.user, given["upload"], scope=self.cpa.audit_scope, description=self.get_title()
        )
        dates = {name: given[name] for name in Milestones.ORDER}
        services.save_milestones(
            self.user,
            self.site,
            given["reason"],
            evidence or None,
            drops_evidence=bool(given.get(TAKE_OFF)),
            **dates,
        )


class Submit(StepView):
    form_class = forms.NoteForm
    title = submit_label = "Send for review"
    lead = "A manager can then include the CPA, once every criterion is met."
    success_message = "The CPA is in review."

    def perform(self, form: Any) -> None:
        services.submit(self.user, self.cpa, **form.cleaned_data)


class Return(StepView):
    form_class = ReasonForm
    title = submit_label = "Return to draft"
    success_message = "The CPA is a draft again."

    def perform(self, form: Any) -> None:
        services.return_to_draft(self.user, self.cpa, **form.cleaned_data)


class DecisionView(StepView, ApprovalView):
    """A step that cannot be undone, taken below all that it approves."""

    roles = MANAGERS
    template_name = "inclusion/approve.html"
    needs = CPA.Status.INCLUDED

    @cached_property
    def brief(self) -> Brief:
        return Brief(Candidate(self.cpa))

    def fingerprint(self) -> str:
        return self.brief.fingerprint

    def obstacle(self) -> str:
        if self.cpa.status == self.needs:
            return ""
        return f"{self.cpa.reference} is {self.cpa.get_status_display().lower()}, so this step is not open to it."

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        if obstacle := self.obstacle():
            # The page then has no form, and puts nothing up for approval.
            return ServiceFormView.get_context_data(self, cpa=self.cpa, obstacle=obstacle, **extra)
        return super().get_context_data(cpa=self.cpa, brief=self.brief, **self.stakes(), **extra)

    def stakes(self) -> dict[str, Any]:
        """What the page shows beside the brief."""
        return {}


class Include(DecisionView):
    form_class = forms.IncludeForm
    needs = CPA.Status.IN_REVIEW
    title = submit_label = "Include the CPA"
    lead = "This cannot be undone. It freezes the design: a later change needs a reason and a date."
    success_message = "The CPA is included."

    def get_initial(self) -> dict[str, Any]:
        # A past day must be typed, not taken because the form offered it.
        today = timezone.localdate()
        return {"on": today} if today <= self.cpa.crediting_start else {}

    def stakes(self) -> dict[str, Any]:
        past = Span(self.cpa.crediting_start, timezone.localdate() - ONE_DAY).overlap(self.cpa.credited_span)
        expected = sum(year.estimate.within(past) for row in self.brief.table.rows for year in row.sites)
        return {"since": since_review(self.cpa), "past": past, "expected_so_far": expected}

    def perform(self, form: Any) -> None:
        services.include(self.user, self.cpa, seen=self.seen, **form.cleaned_data)


class Renew(DecisionView):
    form_class = forms.NoteForm
    template_name = "inclusion/renew.html"
    title = submit_label = "Renew the crediting period"
    success_message = "The crediting period is renewed."

    @cached_property
    def brief(self) -> Brief:
        return Brief(Candidate(self.cpa if self.obstacle() else services.as_renewed(self.cpa)))

    def obstacle(self) -> str:
        return super().obstacle() or services.renewal_obstacle(self.cpa)

    def stakes(self) -> dict[str, Any]:
        cpa, renewed = self.cpa, self.brief.cpa
        review = renewal_review(cpa, cpa.renewals + 1)
        if review is None:
            return {}
        added = (
            f"runs to the programme's end on {day(renewed.crediting_end)}"
            if renewed.is_cut_short
            else "adds seven years"
        )
        lead = (
            f"The present period ends on {day(cpa.crediting_end)}. This {added}, and cannot be undone, "
            "so the review of the baseline should be of the rules and herds as they are near that day."
        )
        changes = changes_since(cpa, review.reviewed_at)
        return {
            "lead": lead,
            "review": review,
            "added_credits": self.brief.table.total["credits"] - table_of(cpa).total["credits"],
            "since": Since("the baseline was reviewed", review.reviewed_at, changes) if changes else None,
        }

    def perform(self, form: Any) -> None:
        services.renew(self.user, self.cpa, seen=self.seen, until_programme_ends=True, **form.cleaned_data)


class Close(DecisionView):
    form_class = forms.CloseForm
    template_name = "inclusion/close.html"
    title = submit_label = "Close the CPA"
    lead = "This cannot be undone. Nothing earns after the last day, and all records are kept."
    success_message = "The CPA is closed."

    def stakes(self) -> dict[str, Any]:
        ahead = Span(timezone.localdate() + ONE_DAY, self.cpa.crediting_end).overlap(self.cpa.credited_span)
        forgone = sum(year.estimate.within(ahead) for row in self.brief.table.rows for year in row.sites)
        return {"ahead": ahead, "forgone": forgone}

    def perform(self, form: Any) -> None:
        services.close(self.user, self.cpa, seen=self.seen, **form.cleaned_data)

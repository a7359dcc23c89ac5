"""Where a period's report stands: its draft, its readiness and its signed versions."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from calculations.old_names import moved_names
from cpas.design.models import Site
from monitoring.periods.models import Period
from monitoring.plan.people import responsible_manager
from monitoring.reports.asking import ask_conditions, ask_notices, is_quick
from monitoring.reports.gaps import gaps_in
from monitoring.reports.models import Draft, Version
from monitoring.reports.preparing import open_draft
from monitoring.reports.readiness import waiting_years
from monitoring.reports.signing import objection_to
from monitoring.reports.snapshot import Snapshot
from monitoring.reports.views.periods import trail
from poa.accounts.access import STAFF, allow, signed_in_user
from poa.jobs.asking import Wait
from poa.jobs.services import failures, pending


@allow(*STAFF)
def period_page(request: HttpRequest, pk: int) -> HttpResponse:
    period = get_object_or_404(Period.ever, pk=pk)
    if period.is_from_elsewhere:
        return redirect(period)
    versions = list(
        period.versions.select_related("signed_by", "draft", "manifest", "snapshot_file").order_by("-number")
    )
    draft, version = open_draft(period), next(iter(versions), None)
    cpas = [coverage.cpa for coverage in period.covered()]
    context = _frame(period) | {"draft": draft, "versions": versions, "cpas": cpas}
    if draft and not draft.finished_at:
        context |= _progress(draft)
    if draft and draft.is_complete:
        context |= {
            "would_sign": _would_sign(request, period),
            "snapshot": draft.snapshot,
            "gaps": gaps_in(draft.snapshot),
            **_standing_if_quick(request, draft, draft.snapshot),
        }
    elif version:
        context |= _signed(request, version)
    return render(request, "reports/period.html", context)


@allow(*STAFF)
def version_page(request: HttpRequest, pk: int) -> HttpResponse:
    version = get_object_or_404(Version, pk=pk)
    context = {"title": str(version), "breadcrumbs": trail(version.period), "period": version.period}
    return render(request, "reports/version.html", context | _signed(request, version))


@allow(*STAFF)
def readiness(request: HttpRequest, pk: int) -> HttpResponse:
    period = get_object_or_404(Period.ever, pk=pk)
    if period.is_from_elsewhere:
        return redirect(period)
    draft = open_draft(period)
    context = _frame(period) | {"draft": draft, "would_sign": _would_sign(request, period)}
    if draft and not draft.finished_at:
        context |= _progress(draft)
    elif waiting := waiting_years(period).first():
        context["recalculating"] = f"site:{waiting.site_id}"
    if not period.withdrawn_at and (draft or not period.signed_at):
        is_prepared = draft and draft.is_complete
        size = (
            len(draft.snapshot.results)
            if draft and is_prepared
            else Site.objects.filter(cpa__periods=period).count()
        )
        if isinstance(answer := ask_conditions(request, period, size), Wait):
            return render(request, "reports/readiness.html", context | {"wait": answer})
        found = sorted(answer, key=lambda condition: not condition.blockers)
        context |= {"conditions": found, "unmet": sum(bool(condition.blockers) for condition in found)}
        if draft and is_prepared:
            context["gaps"] = gaps_in(draft.snapshot)
        if any(condition.blockers and condition.can_forfeit for condition in found):
            context["may_forfeit"] = period.cpas.all()
        if draft and not context["unmet"]:
            context["objection"] = objection_to(signed_in_user(request), draft)
            context["signer"] = responsible_manager(period.cpas.all()[0])
    return render(request, "reports/readiness.html", context)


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
    return render(request, "reports/standing_alone.html", standing_of(request, draft, draft.snapshot))


def standing_of(request: HttpRequest, draft: Draft, snapshot: Snapshot) -> dict[str, Any]:
    """Of a draft, or of the version that it became."""
    answer = ask_notices(request, [draft.pk], len(snapshot.results))
    if isinstance(answer, Wait):
        return {"wait": answer}
    return {"period": draft.period, "notices": answer[0], "is_signed": hasattr(draft, "version")}


def _frame(period: Period) -> dict[str, Any]:
    return {"period": period, "title": str(period), "breadcrumbs": trail(), "page_tabs": ("period", period)}


def _would_sign(request: HttpRequest, period: Period) -> bool:
    user = signed_in_user(request)
    cpa = period.cpas.first() if user.is_manager else None
    return cpa is not None and responsible_manager(cpa) == user


def _progress(draft: Draft) -> dict[str, Any]:
    scope = draft.audit_scope
    error = failures(scope).values_list("error", flat=True).first()
    return {"draft": draft, "is_working": pending(scope).exists(), "error": error}


def _signed(request: HttpRequest, version: Version) -> dict[str, Any]:
    context = {"version": version, "snapshot": version.snapshot}
    if not version.is_sealed:
        context["is_sealing"] = pending(version.audit_scope).exists()
    if version.superseded_at:
        return context
    return context | _standing_if_quick(request, version.draft, version.snapshot)


def _standing_if_quick(request: HttpRequest, draft: Draft, snapshot: Snapshot) -> dict[str, Any]:
    if draft.period.withdrawn_at:
        return {}
    if is_quick(len(snapshot.results)):
        return standing_of(request, draft, snapshot)
    return {"standing_url": reverse("reports:standing", args=[draft.pk])}


moved_names(__name__, MOST_RESULTS_COMPARED_AT_ONCE="monitoring.reports.asking:MOST_RESULTS_COMPARED_AT_ONCE")

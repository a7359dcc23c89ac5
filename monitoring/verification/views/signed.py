"""A signed version as its verifier sees it, drawn from the frozen snapshot."""

import math
from functools import cached_property
from typing import Any

from django.core.paginator import Paginator
from django.db.models import OuterRef, Subquery
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from monitoring.reports.models import Draft, Version
from monitoring.reports.snapshot import Snapshot
from monitoring.reports.views.downloads import document_response
from monitoring.reports.views.overview import standing_of
from monitoring.verification import packaging
from monitoring.verification.access import (
    READERS,
    granted_cpas,
    granted_periods,
    visible_proposals,
    visible_versions,
)
from monitoring.verification.materiality import thresholds
from monitoring.verification.models import Grant, Package
from monitoring.verification.proposals import fate_of
from poa.accounts.access import STAFF, allow, signed_in_user
from poa.evidence.models import StoredFile
from poa.evidence.services import download_response
from poa.jobs.services import pending
from poa.pages.listing import TableView

REPORTS_A_PAGE = 25


def version_of(request: HttpRequest, pk: int) -> Version:
    versions = visible_versions(signed_in_user(request))
    return get_object_or_404(versions.select_related("period", "manifest", "snapshot_file"), pk=pk)


def frame(request: HttpRequest, version: Version) -> dict[str, Any]:
    above = [("Signed reports", reverse("verification:home"))]
    if signed_in_user(request).is_programme_staff:
        above.append((str(version.period), version.period.get_absolute_url()))
    return {
        "title": str(version),
        "breadcrumbs": above,
        "page_tabs": ("verification", version),
        "version": version,
    }


class VersionList(TableView):
    """A list on one of a version's tabs."""

    roles = READERS
    template_name = "verification/list.html"

    @cached_property
    def version(self) -> Version:
        return version_of(self.request, self.kwargs["pk"])

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        return super().get_context_data(**frame(self.request, self.version), subject=self.title, **extra)


@allow(*READERS)
def home(request: HttpRequest) -> HttpResponse:
    user = signed_in_user(request)
    in_order = visible_versions(user).order_by("-period__start", "period", "number")
    latest = dict(in_order.values_list("period", "pk"))
    page = Paginator(list(latest.values()), REPORTS_A_PAGE).get_page(request.GET.get("page"))
    versions = (
        in_order.filter(pk__in=list(page)).select_related("period", "draft").prefetch_related("period__cpas")
    )
    signed = Version.objects.filter(period=OuterRef("period")).order_by("-number").values("number")[:1]
    own = Grant.objects.filter(verifier=user).select_related("period", "cpa").order_by("id")
    grants = {grant.subject: grant for grant in own}
    context = {
        "title": "Signed reports",
        "rows": [(version, grants.get(version.period)) for version in versions],
        "page": page,
        "ended": [grant for grant in grants.values() if not grant.is_live],
        "validations": [grants[cpa] for cpa in granted_cpas(user)],
        "proposals": visible_proposals(user)
        .filter(withdrawn_at=None, draft__in=Draft.objects.filter(number__gt=Subquery(signed)))
        .select_related("period"),
        "unsealed": granted_periods(user).exclude(pk__in=list(latest)),
    }
    return render(request, "verification/home.html", context)


@allow(*READERS)
def overview(request: HttpRequest, pk: int) -> HttpResponse:
    version = version_of(request, pk)
    context = frame(request, version) | package_state(version) | {"snapshot": version.snapshot}
    packed = packaging.packed_documents(version)
    issued = list(packaging.issued_documents(version))
    context["documents"] = [
        (cpa, [(document, document in packed) for document in reversed(issued) if document.cpa_id == cpa.id])
        for cpa in version.snapshot.cpas
    ]
    if not version.superseded_at:
        context["standing_url"] = reverse("verification:standing", args=[pk])
    return render(request, "verification/overview.html", context | materiality(version))


@allow(*READERS)
def standing(request: HttpRequest, pk: int) -> HttpResponse:
    version = version_of(request, pk)
    context = {} if version.superseded_at else standing_of(request, version.draft, version.snapshot)
    return render(request, "reports/standing_alone.html", context)


@allow(*READERS)
def versions(request: HttpRequest, pk: int) -> HttpResponse:
    version = version_of(request, pk)
    found = visible_versions(signed_in_user(request)).filter(period=version.period_id).order_by("-number")
    context = {"versions": found.select_related("manifest", "snapshot_file")}
    shared = [(proposal, fate_of(proposal)) for proposal in version.period.proposals.order_by("-pk")]
    return render(
        request, "verification/versions.html", frame(request, version) | context | {"proposals": shared}
    )


def materiality(version: Version) -> dict[str, Any]:
    found = thresholds(version.snapshot)
    return {"thresholds": found, "material_tonnes": math.fsum(balance.tonnes for balance in found)}


def package_state(version: Version) -> dict[str, Any]:
    package = Package.objects.filter(version=version).select_related("stored").first()
    scope = packaging.job_scope(version)
    return {"package": package, "package_job": scope, "is_packing": not package and pending(scope).exists()}


@allow(*READERS)
def document(request: HttpRequest, pk: int, kind: str) -> HttpResponseBase:
    return document_response(version_of(request, pk), kind)


@allow(*READERS)
def package(request: HttpRequest, pk: int) -> HttpResponseBase:
    made = get_object_or_404(Package, version=version_of(request, pk))
    return download_response(made.stored, made.file_name)


@allow(*STAFF)
@require_POST
def pack_again(request: HttpRequest, pk: int) -> HttpResponse:
    packaging.request_package(version_of(request, pk))
    return redirect("verification:version", pk)


@allow(*READERS)
def cited_file(request: HttpRequest, pk: int, sha256: str) -> HttpResponseBase:
    return file_cited_by(version_of(request, pk).snapshot, sha256)


def file_cited_by(snapshot: Snapshot, sha256: str) -> HttpResponseBase:
    for file in [*snapshot.uploads, *snapshot.evidence]:
        if file.sha256 == sha256:
            return download_response(StoredFile.objects.get(sha256=sha256), file.name)
    raise Http404

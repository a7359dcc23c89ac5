"""A draft's or a signed version's PDF, Word and Excel files."""

from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404

from monitoring.reports.models import DOCUMENTS, Draft, Version
from poa.accounts.access import STAFF, allow
from poa.evidence.services import download_response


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

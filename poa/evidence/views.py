from django.http import FileResponse, Http404, HttpRequest
from django.shortcuts import get_object_or_404

from poa.accounts.access import EVERYONE, allow, signed_in_user
from poa.evidence.models import Evidence
from poa.evidence.services import download_response, may_read


@allow(*EVERYONE)
def download(request: HttpRequest, pk: int) -> FileResponse:
    evidence = get_object_or_404(Evidence.objects.select_related("stored"), pk=pk)
    if not may_read(signed_in_user(request), evidence):
        raise Http404
    return download_response(evidence.stored, evidence.name)

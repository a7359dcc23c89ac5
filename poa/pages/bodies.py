"""A request's body is taken whole before any view sees it.

Django reads nothing of a body that comes in chunks, and takes one that was cut short for all that there is.
"""

import weakref
from collections.abc import Callable
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from poa.pages.middleware import DISK_FULL, is_full_disk

# As waitress has it. Each kind of file has its own, lower limit.
MOST_BYTES_WITH_FILES = 1024**3
TOO_LARGE = "The request is too large. Send it in smaller batches."
CUT_SHORT = "The request was cut short on its way, so nothing was saved. Send it again."
_AT_ONCE = 256 * 1024


class TakeWholeBodies(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        is_chunked = "chunked" in request.headers.get("Transfer-Encoding", "").lower()
        stated = "" if is_chunked else str(request.META.get("CONTENT_LENGTH") or "")
        length = int(stated) if stated.isdecimal() else 0
        if not (is_chunked or length):
            return None
        has_files = request.content_type == "multipart/form-data"
        most = MOST_BYTES_WITH_FILES if has_files else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if length > most:
            return _refusal(request, TOO_LARGE, 413)
        copy = SpooledTemporaryFile(settings.FILE_UPLOAD_MAX_MEMORY_SIZE)  # noqa: SIM115
        weakref.finalize(request, copy.close)
        # Django's own stream ends at the stated length, which for chunks is nothing.
        source = request.META["wsgi.input"] if is_chunked else request._stream  # type: ignore[attr-defined]
        try:
            has_ended = _copied(source.read, copy, most)
        except OSError as error:
            if is_full_disk(error):
                return _refusal(request, DISK_FULL, 507)
            raise
        if copy.tell() > most:
            return _refusal(request, TOO_LARGE, 413)
        if not has_ended or copy.tell() < length:
            return _refusal(request, CUT_SHORT, 400)
        request.META["CONTENT_LENGTH"] = str(copy.tell())
        copy.seek(0)
        request._stream = copy  # type: ignore[assignment]
        return None


def _copied(read: Callable[[int], bytes], copy: IO[bytes], most: int) -> bool:
    """Whether the body came to a proper end."""
    while copy.tell() <= most:
        try:
            piece = read(_AT_ONCE)
        except Exception:  # Each server has its own errors for a broken chunk or a lost line.
            return False
        if not piece:
            return True
        copy.write(piece)
    return False


def _refusal(request: HttpRequest, problem: str, status: int) -> HttpResponse:
    # Whatever draws the page must not wait for the rest of the body.
    request.META["CONTENT_LENGTH"] = "0"
    if request.path_info.startswith("/api/v1/"):
        return JsonResponse({"problems": [problem]}, status=status)
    return render(request, "pages/refusal.html", {"problems": [problem]}, status=status)

import errno
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.middleware.common import CommonMiddleware
from django.middleware.gzip import GZipMiddleware
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from calculations.refusal import Refusal
from poa.site.outages import Outage

DISK_FULL = "The server's disk is full, so this was not saved. Tell a manager, then try again."
POSTGRESQL_DISK_FULL = "53100"


class CompressPages(GZipMiddleware):
    """Compresses pages, styles and scripts for slow lines, and leaves downloads as they are."""

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        is_text = response.get("Content-Type", "").startswith(("text/html", "text/css", "text/javascript"))
        return (
            super().process_response(request, response)
            if is_text and response.status_code == 200
            else response
        )


class AddSlashToReads(CommonMiddleware):
    """A client would follow the redirect of a POST with a GET, and take its 200 for "saved"."""

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        is_write = request.method not in ("GET", "HEAD", "OPTIONS")
        if is_write and response.status_code == 404 and self.should_redirect_with_slash(request):
            problem = f"Nothing was saved. The address must end with a slash: {request.path}/"
            response = JsonResponse({"problems": [problem]}, status=400)
        return super().process_response(request, response)


class ExplainRefusals(MiddlewareMixin):
    """A refusal that no view caught is still shown in its own words, and so is a full disk."""

    def process_view(self, request: HttpRequest, view: Any, args: Any, kwargs: Any) -> HttpResponse | None:
        # A large upload goes to a temporary file when the CSRF check reads the form, before any view runs.
        if request.content_type == "multipart/form-data" and not getattr(view, "csrf_exempt", False):
            try:
                _ = request.FILES
            except OSError as error:
                if response := self.process_exception(request, error):
                    return response
                raise
        return None

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, Refusal):
            status = 503 if isinstance(exception, Outage) else 400
            return render(request, "pages/refusal.html", {"problems": exception.problems}, status=status)
        if is_full_disk(exception):
            return render(request, "pages/refusal.html", {"problems": [DISK_FULL]}, status=507)
        return None


def is_full_disk(error: BaseException | None) -> bool:
    driver_error = error and error.__cause__
    return (
        getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
        or getattr(driver_error, "sqlite_errorname", "") == "SQLITE_FULL"
        or getattr(driver_error, "sqlstate", "") == POSTGRESQL_DISK_FULL
    )

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.middleware.gzip import GZipMiddleware
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from calculations.refusal import Refusal


class CompressPages(GZipMiddleware):
    """Compresses pages, styles and scripts for slow lines, and leaves downloads as they are."""

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        is_text = response.get("Content-Type", "").startswith(("text/html", "text/css", "text/javascript"))
        return (
            super().process_response(request, response)
            if is_text and response.status_code == 200
            else response
        )


class ExplainRefusals(MiddlewareMixin):
    """A refusal that no view caught is still shown in its own words."""

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, Refusal):
            return render(request, "pages/refusal.html", {"problems": exception.problems}, status=400)
        return None

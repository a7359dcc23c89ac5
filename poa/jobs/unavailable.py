"""What a page says when a service that it needs has failed."""

import logging
import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.deprecation import MiddlewareMixin
from django.views.defaults import server_error

from poa.jobs import watching
from poa.site.outages import DATABASE, STORAGE, Outage

logger = logging.getLogger(__name__)

RETRY_AFTER = {"Retry-After": "30"}


class ExplainOutages(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if not isinstance(exception, Outage):
            return None
        logger.warning("%s could not be served: %s", request.path, exception)
        watching.note(exception)
        return _unavailable(exception.service or STORAGE, request)


def last_resort(request: HttpRequest) -> HttpResponse:
    """The database may fail outside any view, as when the session is read."""
    if isinstance(sys.exception(), OperationalError | InterfaceError):
        return _unavailable(DATABASE)
    return server_error(request)


def _unavailable(service: str, request: HttpRequest | None = None) -> HttpResponse:
    """Without the request, the page is drawn without the database."""
    page = render_to_string("503.html", {"service": service}, request)
    return HttpResponse(page, status=503, headers=RETRY_AFTER)

"""Makes the programme's time zone the current one, so that "today" and every time shown are the host's."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from django.db import Error
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from poa.programme.models import Programme


def programme_time() -> AbstractContextManager[None]:
    """Requests and jobs run in it. A script should too."""
    programme = next(iter(Programme.objects.only("host_country", "time_zone")), None) or Programme()
    return timezone.override(programme.zone)


class InProgrammeTime:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        # The health check gives its own answer when the database is away.
        if request.path == "/healthz":
            return self.get_response(request)
        try:
            zone = programme_time()
        except Error:
            # The view meets the same fault, and explains it in its own way.
            return self.get_response(request)
        with zone:
            return self.get_response(request)

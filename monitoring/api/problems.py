"""Every refusal has one shape: {"problems": ["the place: the cause", ...]}."""

import logging
from collections.abc import Iterator
from typing import Any

from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.db import InterfaceError, OperationalError
from rest_framework import exceptions
from rest_framework.response import Response
from rest_framework.views import exception_handler

from calculations.refusal import Refusal
from poa.jobs import watching
from poa.jobs.unavailable import RETRY_AFTER
from poa.pages.bodies import TOO_LARGE
from poa.pages.middleware import DISK_FULL, is_full_disk
from poa.site.outages import Outage

logger = logging.getLogger(__name__)

MOST_PROBLEMS = 100


class Conflict(exceptions.APIException):
    status_code = 409


def explain(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Outage):
        watching.note(error)
    # A logger drops what was refused and sends again what the server could not take, so these are not 400.
    if is_full_disk(error) or (isinstance(error, Refusal) and is_full_disk(error.__cause__)):
        return Response({"problems": [DISK_FULL]}, 507)
    is_storage_fault = isinstance(error, Refusal) and isinstance(error.__cause__, OSError)
    if is_storage_fault or isinstance(error, Outage | OperationalError | InterfaceError):
        logger.warning("An API request could not be served: %s", error)
        problem = "The database or the file storage did not answer. Send the same request again later."
        return Response({"problems": [problem]}, 503, headers=RETRY_AFTER)
    if isinstance(error, Refusal):
        return Response({"problems": error.problems[:MOST_PROBLEMS]}, 400)
    if isinstance(error, RequestDataTooBig | TooManyFieldsSent | TooManyFilesSent):
        return Response({"problems": [TOO_LARGE]}, 413)
    if response := exception_handler(error, context):
        response.data = {"problems": list(_sentences(response.data, ""))[:MOST_PROBLEMS]}
    return response


def _sentences(detail: Any, place: str) -> Iterator[str]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            step = f"[{name}]" if isinstance(name, int) else f".{name}"
            yield from _sentences(inner, place if name in ("detail", "non_field_errors") else place + step)
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _sentences(inner, place if isinstance(inner, str) else f"{place}[{index}]")
    else:
        yield f"{place.lstrip('.')}: {detail}" if place else str(detail)

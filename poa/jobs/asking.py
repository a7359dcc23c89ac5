"""A page's slow part, worked out by a job while the page waits. Each opening asks afresh, so nothing goes stale."""

import json
from typing import Any, NamedTuple

from django.http import HttpRequest

from poa.audit.approval import fingerprint
from poa.jobs.models import Job
from poa.jobs.registry import TASKS
from poa.jobs.services import enqueue

# At about one a second. After so many, the request does the work itself, unless a worker is at it.
MOST_POLLS = 10


class Wait(NamedTuple):
    """For the template jobs/waiting.html."""

    poll_url: str
    # Gives the answer in the request itself, however long that takes.
    direct_url: str
    is_first: bool


def ask(request: HttpRequest, task: str, *, is_quick: bool, **arguments: Any) -> Any:
    """What the task returns, as it reads from JSON, or else a `Wait`. The task must change nothing that counts."""
    asked, polls = _taken_from(request, "asked"), _taken_from(request, "polls")
    if not is_quick and request.method == "GET":
        key = fingerprint(arguments)
        job = Job.objects.filter(pk=asked, name=task, key=key).first()
        if job and job.status == Job.Status.DONE:
            return job.result
        if polls < MOST_POLLS or (job and job.status == Job.Status.RUNNING):
            job = job or enqueue(task, key=key, **arguments)
            if job.is_pending:
                poll_url = _address(request, asked=job.pk, polls=min(polls + 1, MOST_POLLS))
                return Wait(poll_url, _address(request, asked=0, polls=MOST_POLLS), not polls)
    return json.loads(json.dumps(TASKS[task](**arguments), default=str))


def _taken_from(request: HttpRequest, name: str) -> int:
    """Taken out of the address, so that no link on the page leads back to this answer."""
    if name not in request.GET:
        return 0
    query = request.GET.copy()
    text = str(query.pop(name)[-1])
    request.GET, request.META["QUERY_STRING"] = query, query.urlencode()  # type: ignore[assignment]
    return int(text) if text.isascii() and text.isdigit() and len(text) < 18 else 0


def _address(request: HttpRequest, **numbers: int) -> str:
    query = request.GET.copy()
    for name, number in numbers.items():
        query[name] = str(number)
    return f"{request.path}?{query.urlencode()}"

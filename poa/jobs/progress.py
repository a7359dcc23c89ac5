"""What a page shows about the jobs that it is waiting for."""

from datetime import datetime
from typing import Any

from django.core import signing
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin

from poa.accounts.access import EVERYONE, allow, signed_in_user
from poa.jobs import services
from poa.jobs.models import PENDING, Job

SLOW_SECONDS = 60


class NoteArrival(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> None:
        request.arrived_at = timezone.now()  # type: ignore[attr-defined]


def progress_context(
    user_id: int | None, watched: int | str, label: str, read_at: datetime | None = None
) -> dict[str, Any]:
    """`watched` is a job's id, or a scope. The address is signed, so it serves only this person.

    A job that ended after `read_at` still counts as under way, since the page may not show what it made.
    """
    which = {"pk": watched} if isinstance(watched, int) else {"scope": watched}
    unseen = Q(status__in=PENDING) | (Q(finished_at__gt=read_at) if read_at else Q())
    oldest = Job.objects.filter(unseen, **which).order_by("id").first()
    token = signing.dumps([watched, label], salt=f"jobs.progress.{user_id}")
    return {
        "label": label,
        "is_pending": oldest is not None,
        "is_slow": oldest is not None and (timezone.now() - oldest.created_at).total_seconds() > SLOW_SECONDS,
        "waits_for": oldest.waits_for if oldest else "",
        "errors": sorted(set(services.failures().filter(**which).values_list("error", flat=True)[:5])),
        "poll_url": f"{reverse('jobs:progress')}?watch={token}",
    }


@allow(*EVERYONE)
def poll(request: HttpRequest) -> HttpResponse:
    user = signed_in_user(request)
    try:
        watched, label = signing.loads(request.GET.get("watch", ""), salt=f"jobs.progress.{user.pk}")
    except signing.BadSignature as error:
        raise Http404 from error
    context = progress_context(user.pk, watched, label)
    response = render(request, "jobs/progress.html", context)
    if not context["is_pending"]:
        response["HX-Refresh"] = "true"
    return response

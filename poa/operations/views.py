from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.db import connection, transaction
from django.db.models import Count, Min
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from calculations import ENGINE_VERSION
from calculations.refusal import Refusal
from poa.accounts.access import STAFF, allow, signed_in_user
from poa.jobs import services as jobs
from poa.jobs import watching
from poa.jobs.dispatch import redis_problem
from poa.jobs.models import Job
from poa.operations.status import current_status
from poa.site.environment import release

FAILURES_PER_PAGE = 25


@allow(*STAFF)
def status(request: HttpRequest) -> HttpResponse:
    queue = jobs.pending().values("name").annotate(count=Count("pk"), since=Min("created_at"))
    held_up = (
        jobs.held_up().values("error").annotate(count=Count("pk"), task=Min("name"), next=Min("run_after"))
    )
    now = current_status()
    context = {
        "title": "Status",
        "lead": "Kraal reads files, calculates and makes documents in the background. This is how that is going.",
        "status": now,
        "outages": watching.outages(),
        "redis_problem": "" if now.workers else redis_problem(),
        "held_up": held_up.order_by("next")[:FAILURES_PER_PAGE],
        "queue": queue.order_by("since"),
        "failures": Paginator(jobs.failures(), FAILURES_PER_PAGE).get_page(request.GET.get("page")),
        "release": release(),
        "engine_version": ENGINE_VERSION,
        "database": connection.display_name,
        "uses_celery": bool(settings.REDIS_URL),
        "bucket": settings.STORAGES["default"].get("OPTIONS", {}).get("bucket_name"),
        "sends_mail": bool(settings.EMAIL_HOST),
    }
    return render(request, "operations/status.html", context)


@allow(*STAFF)
@require_POST
def check_now(request: HttpRequest) -> HttpResponse:
    watching.check_soon()
    jobs.hurry()
    messages.success(request, "Kraal is trying again. Reload this page in a minute.")
    return redirect("operations:status")


@allow(*STAFF)
@require_POST
def retry(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk)
    try:
        jobs.retry(signed_in_user(request), job)
        messages.success(request, f"{job} is back in the queue.")
    except Refusal as refusal:
        messages.warning(request, str(refusal))
    return redirect("operations:status")


@allow(*STAFF)
@require_POST
def retry_all(request: HttpRequest) -> HttpResponse:
    with transaction.atomic():
        failed = list(jobs.failures().select_for_update())
        for job in failed:
            jobs.retry(signed_in_user(request), job)
    messages.success(request, f"Jobs put back in the queue: {len(failed):,}.")
    return redirect("operations:status")

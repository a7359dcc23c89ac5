"""A large file is read by a worker. Its request waits for the outcome, and so answers as a small file's does."""

import json
from collections.abc import Callable
from datetime import timedelta
from threading import BoundedSemaphore
from time import monotonic, sleep
from typing import Any

from django.db import transaction
from django.utils import timezone
from rest_framework.response import Response

from monitoring.api.endpoints import Endpoint
from monitoring.api.models import Reply
from monitoring.api.problems import RETRY_AFTER
from monitoring.api.repeats import fingerprint_of, key_of, reply_for
from monitoring.intake.models import Upload
from poa.jobs.services import enqueue, pending

IMPORT = "api.import_upload"
# Under the minute after which many proxies and clients give up.
WAIT_SECONDS = 50
# An answer that nobody has come back for says too little of how things stand after this.
KEPT_UNCLAIMED = timedelta(hours=6)
STILL_READING = (
    "The file has arrived, and is still being read. Send the same request again to learn the outcome."
)
# Half of a web process's threads, so that pages are still served while a worker is slow.
_may_wait = BoundedSemaphore(4)


def handed_over(view: Endpoint, content: Any, keep: Callable[[], Upload], reason: str) -> Reply:
    """The same request, sent while its file is being read, joins the one before."""
    key = key_of(view) or _own_key(view, content)
    with transaction.atomic():
        unclaimed = Reply.objects.filter(
            caller=view.caller, key=key, made_at__lt=timezone.now() - KEPT_UNCLAIMED
        )
        unclaimed.filter(status__gte=200 if key == _own_key(view, content) else 400).delete()
        reply = reply_for(view, key, content)
        if not reply.status:
            reply.upload = upload = reply.upload or keep()
            reply.save(update_fields=["upload"])
            if not pending(upload.job_scope).exists():
                enqueue(IMPORT, key=str(reply.pk), scope=upload.job_scope, reply_id=reply.pk, reason=reason)
    return reply


def awaited(view: Endpoint, content: Any, reply: Reply) -> Response:
    if _may_wait.acquire(blocking=False):
        try:
            reply = _answered_or_late(reply)
        finally:
            _may_wait.release()
    if not reply.status:
        return Response({"problems": [STILL_READING]}, 503, headers=RETRY_AFTER)
    # As for a small file, only a success under the caller's own key is remembered.
    if reply.status >= 400 or reply.key == _own_key(view, content):
        Reply.objects.filter(pk=reply.pk).delete()
    return Response(json.loads(reply.body), reply.status)


def _answered_or_late(reply: Reply) -> Reply:
    ends, pause = monotonic() + WAIT_SECONDS, 0.05
    while not reply.status and monotonic() < ends:
        sleep(pause := min(pause * 1.5, 1))
        if not (latest := Reply.objects.filter(pk=reply.pk).first()):
            break  # A twin of this request has taken the answer.
        reply = latest
    return reply


def _own_key(view: Endpoint, content: Any) -> str:
    # No caller's key can be this, since it is not printable.
    return f"\t{fingerprint_of(view, content)}"

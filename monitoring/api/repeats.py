"""A request that is sent again with the same Idempotency-Key is answered again, and not done again."""

import hashlib
import json
from collections.abc import Callable
from typing import Any

from django.db import transaction
from drf_spectacular.utils import OpenApiParameter
from rest_framework.response import Response

from calculations.refusal import Refusal
from monitoring.api.endpoints import Endpoint
from monitoring.api.models import Reply
from monitoring.api.problems import Conflict

HEADER = "Idempotency-Key"
LONGEST_KEY = 200
KEY_PARAMETER = OpenApiParameter(
    HEADER,
    location=OpenApiParameter.HEADER,
    description="Any text that is new for each request and the same for its retries. Remembered for 30 days.",
)


@transaction.atomic
def once(view: Endpoint, content: Any, act: Callable[[], Response]) -> Response:
    """`content` is what was asked for. The reply is stored in the same transaction as the change."""
    if not (key := key_of(view)):
        return act()
    if (reply := reply_for(view, key, content)).status:
        return _again(reply)
    response = act()
    reply.status, reply.body = response.status_code, json.dumps(response.data)
    reply.save()
    return response


def answered_before(view: Endpoint, content: Any) -> Response | None:
    """For a view that has slow work to do before `once`, which holds a transaction."""
    key = key_of(view)
    if not (reply := Reply.objects.filter(caller=view.caller, key=key).first() if key else None):
        return None
    _check_same(reply, fingerprint_of(view, content))
    return _again(reply) if 0 < reply.status < 400 else None


def key_of(view: Endpoint) -> str:
    key = view.request.headers.get(HEADER, "")
    if len(key) > LONGEST_KEY or not key.isprintable():
        raise Refusal(f"{HEADER}: must be at most {LONGEST_KEY} printable characters.")
    return key


def fingerprint_of(view: Endpoint, content: Any) -> str:
    asked = json.dumps([view.request.path, content], sort_keys=True, default=str)
    return hashlib.sha256(asked.encode()).hexdigest()


def reply_for(view: Endpoint, key: str, content: Any) -> Reply:
    """Its status is 0 until there is an answer. A repeat waits here, on the unique key, for this transaction."""
    fingerprint = fingerprint_of(view, content)
    reply, _ = Reply.objects.get_or_create(caller=view.caller, key=key, defaults={"fingerprint": fingerprint})
    _check_same(reply, fingerprint)
    return reply


def _check_same(reply: Reply, fingerprint: str) -> None:
    if reply.fingerprint != fingerprint:
        raise Conflict(f"{HEADER}: this key was used for a different request. Nothing was saved.")


def _again(reply: Reply) -> Response:
    return Response(json.loads(reply.body), reply.status, headers={"Idempotent-Replayed": "true"})

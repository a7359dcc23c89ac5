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
    if not (key := view.request.headers.get(HEADER)):
        return act()
    if len(key) > LONGEST_KEY or not key.isprintable():
        raise Refusal(f"{HEADER}: must be at most {LONGEST_KEY} printable characters.")
    asked = json.dumps([view.request.path, content], sort_keys=True, default=str)
    fingerprint = hashlib.sha256(asked.encode()).hexdigest()
    # A repeat that arrives meanwhile waits here, on the unique key, until this transaction ends.
    reply, is_new = Reply.objects.get_or_create(
        caller=view.caller, key=key, defaults={"fingerprint": fingerprint}
    )
    if reply.fingerprint != fingerprint:
        raise Conflict(f"{HEADER}: this key was used for a different request. Nothing was saved.")
    if not is_new:
        return Response(json.loads(reply.body), reply.status, headers={"Idempotent-Replayed": "true"})
    response = act()
    reply.status, reply.body = response.status_code, json.dumps(response.data)
    reply.save()
    return response

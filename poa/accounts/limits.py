"""Rate limits, counted in the database so that they hold across processes and without Redis."""

import hashlib
from collections.abc import Callable
from datetime import timedelta
from functools import wraps
from typing import Any

from django.db.models import F
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone

from poa.accounts.addresses import client_address
from poa.accounts.models import RateCount

View = Callable[..., HttpResponseBase]


def within_limit(key: str, limit: int, per: timedelta) -> bool:
    """Count one use of `key`, and say whether it is among the first `limit` of its window."""
    now, digest = timezone.now(), hashlib.sha256(key.encode()).hexdigest()
    RateCount.objects.filter(key=digest, expires_at__lte=now).update(count=0, expires_at=now + per)
    RateCount.objects.get_or_create(key=digest, defaults={"expires_at": now + per})
    return bool(RateCount.objects.filter(key=digest, count__lt=limit).update(count=F("count") + 1))


def rate_limit(name: str, limit: int, per: timedelta) -> Callable[[View], View]:
    """Limit a view's POSTs for each person or, before sign-in, for each address."""

    def decorate(view: View) -> View:
        @wraps(view)
        def limited(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            caller = request.user.pk or client_address(request)
            if request.method != "POST" or within_limit(f"{name}:{caller}", limit, per):
                return view(request, *args, **kwargs)
            seconds = int(per.total_seconds())
            response = render(request, "429.html", {"minutes": max(1, seconds // 60)}, status=429)
            response["Retry-After"] = seconds
            return response

        return limited

    return decorate

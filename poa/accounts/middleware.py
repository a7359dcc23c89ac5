from collections.abc import Callable
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from poa.accounts.access import PUBLIC, declared_roles
from poa.accounts.models import User

SAFE_METHODS = ("GET", "HEAD", "OPTIONS")


class AccessMiddleware(MiddlewareMixin):
    """Denies by default, and keeps verifiers read-only whatever a view declares."""

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], args: Any, kwargs: Any
    ) -> HttpResponse | None:
        roles, user = declared_roles(view), request.user
        own_account = request.resolver_match is not None and request.resolver_match.namespace == "accounts"
        if not roles:
            raise PermissionDenied
        if not isinstance(user, User):
            return None if roles == PUBLIC else _ask_to_sign_in(request)
        if user.is_verifier and request.method not in SAFE_METHODS and not own_account:
            raise PermissionDenied("Verifiers can read, but cannot change anything.")
        if roles != PUBLIC and user.role not in roles:
            raise PermissionDenied
        return None


def _ask_to_sign_in(request: HttpRequest) -> HttpResponse:
    if "HX-Request" in request.headers:
        # Reload the whole page, so that the sign-in form is not swapped into a corner of it.
        return HttpResponse(status=401, headers={"HX-Refresh": "true"})
    return redirect_to_login(request.get_full_path())

from datetime import timedelta
from typing import Any

from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, Throttled
from rest_framework.request import Request

from monitoring.api.models import Token
from monitoring.api.tokens.services import digest_of, objection_to
from poa.accounts.addresses import client_address
from poa.accounts.limits import within_limit
from poa.accounts.models import User

UNKNOWN_TOKENS_A_MINUTE = 30
MINUTE = timedelta(minutes=1)


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() not in ("bearer", "token"):
            return None
        token = Token.objects.select_related("owner").filter(digest=digest_of(secret.strip())).first()
        if token is None:
            if not within_limit(f"api-unknown:{client_address(request)}", UNKNOWN_TOKENS_A_MINUTE, MINUTE):
                raise Throttled(MINUTE.total_seconds())
            raise AuthenticationFailed("This token is not known. Check that all of it was copied.")
        if objection := objection_to(token):
            raise AuthenticationFailed(f"This token no longer works. {objection}. Make a new one.")
        Token.objects.filter(pk=token.pk).update(used_at=timezone.now())
        return token.owner, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, Any]:
        return {"type": "http", "scheme": "bearer"}

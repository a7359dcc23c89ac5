from ipaddress import ip_address

from django.conf import settings
from django.http import HttpRequest


def client_address(request: HttpRequest) -> str | None:
    """Who is calling. Of X-Forwarded-For, only the entries added by our own proxies are believed."""
    forwarded = request.headers.get("X-Forwarded-For", "").split(",")
    if 0 < settings.TRUSTED_PROXIES <= len(forwarded):
        try:
            return str(ip_address(forwarded[-settings.TRUSTED_PROXIES].strip()))
        except ValueError:
            pass
    return request.META.get("REMOTE_ADDR") or None

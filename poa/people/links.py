"""The one-time link with which a person chooses a password, whether invited or forgetful."""

from typing import Any

from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.urls import reverse
from django.utils.crypto import salted_hmac
from django.utils.http import urlsafe_base64_encode

from poa.accounts.models import User
from poa.mail.services import absolute_url


class LinkTokens(PasswordResetTokenGenerator):
    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        # A link that staff saw for an operator must not open the account after a promotion.
        signed = f"{super()._make_hash_value(user, timestamp)}:{user.role}:{user.is_active}"
        return f"{signed}:{user.link_series}" if user.link_series else signed


tokens = LinkTokens()


def password_link(user: User) -> str:
    identity = urlsafe_base64_encode(str(user.pk).encode())
    return absolute_url(reverse("accounts:set_password", args=[identity, tokens.make_token(user)]))


def link_state(user: User) -> str:
    """Changes whenever the person's links end. It opens nothing, so it may be stored."""
    return salted_hmac("link-state", tokens._make_hash_value(user, 0), algorithm="sha256").hexdigest()[:16]


def replace_link(user: User) -> str:
    """A new link, and the end of every earlier one."""
    user.start_series("link_series")
    return password_link(user)

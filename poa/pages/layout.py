from typing import Any

from django.http import HttpRequest
from django.views.generic.base import ContextMixin

from poa.accounts.access import Roles, signed_in_user
from poa.accounts.models import User


class PageMixin(ContextMixin):
    """The parts of base.html that a generic view fills in."""

    request: HttpRequest
    roles: Roles = ()
    title = ""
    lead = ""

    @property
    def user(self) -> User:
        return signed_in_user(self.request)

    def get_title(self) -> str:
        return self.title

    def get_breadcrumbs(self) -> list[tuple[str, str]]:
        """Label and address of each page above this one."""
        return []

    def get_actions(self) -> list[tuple[str, str]]:
        """Label and address of each button beside the heading, the main one first."""
        return []

    def get_tabs(self) -> tuple[str, Any] | None:
        """The group and object whose tabs this page shows."""
        return None

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        page = {
            "title": self.get_title(),
            "lead": self.lead,
            "breadcrumbs": self.get_breadcrumbs(),
            "actions": self.get_actions(),
            "page_tabs": self.get_tabs(),
        }
        return super().get_context_data(**{**page, **extra})

"""Every view says who may open it. One that says nothing is closed to all."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest

from poa.accounts.models import Role, User

Roles = tuple[str, ...]
View = TypeVar("View", bound=Callable[..., Any])

MANAGERS: Roles = (Role.MANAGER,)
STAFF: Roles = (Role.MANAGER, Role.STAFF)
RECORDERS: Roles = (*STAFF, Role.OPERATOR)
EVERYONE: Roles = (*RECORDERS, Role.VERIFIER)
PUBLIC: Roles = ("public",)


def allow(*roles: str | Iterable[str]) -> Callable[[View], View]:
    """Open a view to these roles: `@allow(*STAFF, Role.VERIFIER)`. A class may set `roles` instead."""
    flat = tuple(role for item in roles for role in ((item,) if isinstance(item, str) else item))

    def declare(view: View) -> View:
        view.roles = flat  # type: ignore[attr-defined]
        return view

    return declare


def public(view: View) -> View:
    """Open a view without sign-in, or leave authentication to the view itself."""
    return allow(*PUBLIC)(view)


def declared_roles(view: Callable[..., Any]) -> Roles:
    """The roles that a routed view admits: empty if it declares none."""
    candidates = (
        getattr(view, "roles", None),
        getattr(view, "view_initkwargs", {}).get("roles"),
        getattr(getattr(view, "view_class", None) or getattr(view, "cls", None), "roles", None),
    )
    return next((tuple(roles) for roles in candidates if roles is not None), ())


def signed_in_user(request: HttpRequest) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def require_role(user: User, roles: Roles) -> None:
    """For services, which are also reached from the API and from commands."""
    if not user.is_active or user.role not in roles:
        raise PermissionDenied

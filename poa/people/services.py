from dataclasses import dataclass

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.utils import timezone

from calculations.refusal import Refusal
from poa.accounts.access import MANAGERS, require_role
from poa.accounts.models import Role, User, user_named
from poa.accounts.signals import access_ended
from poa.audit import services as audit
from poa.jobs.services import enqueue
from poa.mail.services import send_again
from poa.people.links import link_state, replace_link


@dataclass(frozen=True)
class Invitation:
    user: User
    link: str


def roles_invitable_by(user: User) -> list[Role]:
    if not user.is_active or not user.is_programme_staff:
        return []
    return list(Role) if user.is_manager else [Role.OPERATOR]


@transaction.atomic
def invite(
    by: User, *, username: str, role: str, email: str = "", first_name: str = "", last_name: str = ""
) -> Invitation:
    """Add a person, who then chooses a password through the link. Staff may invite operators only."""
    if role not in roles_invitable_by(by):
        raise PermissionDenied("Only a manager can give that role.")
    user = User(username=username, role=role, email=email, first_name=first_name, last_name=last_name)
    user.set_unusable_password()
    add_person(by, user)
    return Invitation(user, _issue_link(user))


def add_person(by: User | None, user: User) -> User:
    taken = Refusal(f"The username {user.username} is taken. Choose another.")
    if user_named(user.username):
        raise taken
    try:
        user.full_clean()
        return audit.save(by, user)
    except ValidationError as error:
        raise Refusal(
            *(f"{name}: {' '.join(texts)}" for name, texts in error.message_dict.items())
        ) from error
    except IntegrityError as error:
        raise taken from error


def create_demo_user(username: str, role: str, password: str, **details: str) -> User:
    user = User(username=username, role=role, is_demo=True, **details)
    user.set_password(password)
    return add_person(None, user)


def may_renew_link(by: User, user: User) -> bool:
    """Staff can only repeat an operator's invitation: a link to an account in use would hand it over."""
    return user.is_active and user.role in roles_invitable_by(by) and (by.is_manager or user.is_invited)


@transaction.atomic
def renew_link(by: User, user: User) -> Invitation:
    if not may_renew_link(by, user):
        raise PermissionDenied
    audit.record(by, "made a password link for", user)
    return Invitation(user, _issue_link(user))


@transaction.atomic
def update_person(by: User, user: User, reason: str = "") -> User:
    """Save a changed name, address, role or active flag."""
    require_role(by, MANAGERS)
    managers = User.objects.filter(role=Role.MANAGER, is_active=True).order_by("pk")
    others = [manager for manager in managers.select_for_update(no_key=True) if manager.pk != user.pk]
    if not (user.is_manager and user.is_active) and all(other.is_invited for other in others):
        raise Refusal("The programme needs a manager who can sign in. Make someone else a manager first.")
    stored = User.objects.select_for_update(no_key=True).get(pk=user.pk)
    # These may have changed since this copy of the row was read.
    user.password, user.link_series = stored.password, stored.link_series
    user.session_series = stored.session_series
    audit.save(by, user, reason)
    if (user.role, user.email, user.is_active) != (stored.role, stored.email, stored.is_active):
        user.start_series("link_series")
    if (user.email, user.is_active) != (stored.email, stored.is_active):
        send_again(by, user)
    # At switching on as well, for an account that an earlier release switched off.
    if user.is_active != stored.is_active:
        user.start_series("session_series")
        access_ended.send(User, user=user, by=by)
    return user


@transaction.atomic
def mail_link(user: User) -> None:
    state = link_state(User.objects.get(pk=user.pk))
    asked = {"user_id": user.pk, "state": state, "asked_at": timezone.now().isoformat()}
    job = enqueue("accounts.mail_link", key=str(user.pk), scope="mail", **asked)
    # A job that was still waiting now stands for this newer link.
    job.arguments = asked
    job.save(update_fields=["arguments"])


def _issue_link(user: User) -> str:
    link = replace_link(user)
    mail_link(user)
    return link

from datetime import datetime, timedelta

from django.conf import settings
from django.contrib.sessions.models import Session
from django.template.loader import render_to_string
from django.utils import timezone

from poa.accounts.models import RateCount, User
from poa.jobs.services import scheduled, task
from poa.mail.services import WITHHELD, keep_unsent, send_with_secret
from poa.people.links import link_state, password_link
from poa.programme.models import Programme


@task("accounts.mail_link", side_lane=True)
def mail_link(user_id: int, state: str = "", asked_at: str = "") -> None:
    """The link is made here, so that it is never among a job's stored arguments.

    Made late, it would outlive the one that was asked for. So none is sent once that has expired or ended.
    """
    user = User.objects.filter(pk=user_id, is_active=True).first()
    if not user or (state and state != link_state(user)):
        return
    lasts = timedelta(seconds=settings.PASSWORD_RESET_TIMEOUT)
    if asked_at and timezone.now() > datetime.fromisoformat(asked_at) + lasts:
        keep_unsent(user, "A password link expired before it could be sent", f"It was not sent: {WITHHELD}")
        return
    link = password_link(user)
    context = {"person": user, "link": link, "programme": Programme.current()}
    subject = "Your invitation to Kraal" if user.is_invited else "Choose a new password for Kraal"
    send_with_secret(user, subject, render_to_string("accounts/link_mail.txt", context), link)


@scheduled("accounts.forget_expired", daily_at="03:30")
def forget_expired() -> None:
    Session.objects.filter(expire_date__lt=timezone.now()).delete()
    RateCount.objects.filter(expires_at__lt=timezone.now()).delete()

from contextlib import suppress

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.utils import timezone

from calculations.refusal import Refusal
from poa.accounts.models import User
from poa.jobs.services import enqueue, failures, retry
from poa.mail.models import Message
from poa.mail.smtp import faults_explained

WITHHELD = "[personal link, not kept in this copy]"


def can_reach(user: User) -> bool:
    return bool(settings.EMAIL_HOST and user.email and user.is_active and not user.is_demo)


def absolute_url(path: str) -> str:
    """Built from KRAAL_URL, never from a request's Host header."""
    return f"{settings.SITE_URL}{path}"


@transaction.atomic
def send(to: User, subject: str, body: str) -> Message:
    """Keep a message where staff can read it, and have a worker send it. It must hold no secret."""
    message = _draft(to, subject, body)
    message.save()
    if can_reach(to):
        enqueue("mail.deliver", key=str(message.pk), scope="mail", message_id=message.pk)
    return message


def send_with_secret(to: User, subject: str, body: str, secret: str) -> Message:
    """Send at once, so call it from a task. The secret reaches the mail server but never the database."""
    message = _draft(to, subject, body.replace(secret, WITHHELD))
    if can_reach(to):
        transmit(message, body)
    message.save()
    return message


def keep_unsent(to: User, subject: str, body: str) -> None:
    """Only for staff to read."""
    _draft(to, subject, body).save()


def transmit(message: Message, body: str) -> None:
    with faults_explained(message.address):
        send_mail(message.subject, body, None, [message.address])
    message.sent_at = timezone.now()


def send_again(by: User, to: User) -> None:
    """What failed to reach this person, now that their address or account has changed."""
    unsent = set(Message.objects.filter(recipient=to, sent_at=None).values_list("pk", flat=True))
    for job in failures("mail"):
        if job.arguments.get("user_id") == to.pk or job.arguments.get("message_id") in unsent:
            # Someone may just have tried it again from the status page.
            with suppress(Refusal):
                retry(by, job)


def _draft(to: User, subject: str, body: str) -> Message:
    return Message(recipient=to, address=to.email, subject=" ".join(subject.split())[:250], body=body)

from smtplib import SMTPException, SMTPRecipientsRefused, SMTPResponseException, SMTPServerDisconnected

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.utils import timezone

from calculations.refusal import Refusal
from poa.accounts.models import User
from poa.jobs.services import enqueue
from poa.mail.models import Message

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


def transmit(message: Message, body: str) -> None:
    try:
        send_mail(message.subject, body, None, [message.address])
    except SMTPServerDisconnected as error:
        raise ConnectionError(str(error)) from error
    except SMTPException as error:
        problem = f"The mail server would not take the message to {message.address}: {_reply_in(error)}"
        raise Refusal(problem) from error
    except OSError as error:
        raise ConnectionError(str(error)) from error
    message.sent_at = timezone.now()


def _reply_in(error: SMTPException) -> str:
    """The server's own words. As text, these errors read as Python tuples of bytes."""
    reply: bytes | str
    if isinstance(error, SMTPRecipientsRefused) and error.recipients:
        code, reply = next(iter(error.recipients.values()))
    elif isinstance(error, SMTPResponseException):
        code, reply = error.smtp_code, error.smtp_error
    else:
        return str(error)
    return f"{code} {reply.decode(errors='replace') if isinstance(reply, bytes) else reply}"


def _draft(to: User, subject: str, body: str) -> Message:
    return Message(recipient=to, address=to.email, subject=" ".join(subject.split())[:250], body=body)

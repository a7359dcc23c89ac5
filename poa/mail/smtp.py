"""Talking to the mail server, and saying in plain words how that failed."""

import smtplib
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.conf import settings
from django.core.mail import get_connection
from django.core.mail.backends import smtp
from django.core.mail.message import sanitize_address

from calculations.refusal import Refusal
from poa.site.outages import MAIL, Outage

GO_AHEAD = 354


class Unacknowledged(Exception):
    """The server has the whole message, and has not said whether it will deliver it."""


class _Careful(smtplib.SMTP):
    _is_handed_over = False

    def getreply(self) -> tuple[int, bytes]:
        if not self._is_handed_over:
            reply = super().getreply()
            # The next reply is to the message itself.
            self._is_handed_over = reply[0] == GO_AHEAD
            return reply
        self._is_handed_over = False
        assert self.sock
        # Servers scan a message before they answer, and to give up early is to risk a second copy.
        self.sock.settimeout(settings.EMAIL_ACKNOWLEDGEMENT_TIMEOUT)
        try:
            return super().getreply()
        except smtplib.SMTPServerDisconnected as error:
            raise Unacknowledged from error
        finally:
            if self.sock:
                self.sock.settimeout(self.timeout)

    def quit(self) -> Any:
        """A bad farewell does not undo a message that was taken."""
        with suppress(OSError):
            return super().quit()
        return self.close()


class _CarefulOverTLS(_Careful, smtplib.SMTP_SSL):
    pass


class EmailBackend(smtp.EmailBackend):
    @property
    def connection_class(self) -> type[smtplib.SMTP]:
        return _CarefulOverTLS if self.use_ssl else _Careful


def greet_server() -> None:
    """Goes as far as naming the sender, and sends nothing."""
    backend: Any = get_connection()
    with faults_explained(""):
        try:
            backend.open()
            if server := getattr(backend, "connection", None):
                server.ehlo_or_helo_if_needed()
                code, reply = server.mail(sanitize_address(settings.DEFAULT_FROM_EMAIL, "utf-8"))
                if code != 250:
                    raise smtplib.SMTPSenderRefused(code, reply, settings.DEFAULT_FROM_EMAIL)
        finally:
            backend.close()


@contextmanager
def faults_explained(address: str) -> Iterator[None]:
    """An Outage if the same message may be sent again, and otherwise a Refusal."""
    try:
        yield
    except Unacknowledged as error:
        raise Refusal(
            f"The mail server was given the message to {address}, but never confirmed it. It has probably "
            "arrived, so Kraal has not sent another copy. Try again only if it has not."
        ) from error
    except (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError) as error:
        code, reply = _reply_in(error)
        if code >= 500:
            raise Refusal(f"The mail server would not take the message to {address}: {reply}") from error
        raise Outage(f"The mail server has put off the message to {address}: {reply}") from error
    except OSError as error:
        words, is_lasting = _fault_of_server(error)
        server = f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}"
        raise Outage(f"The mail server at {server} {words}", MAIL, is_lasting) from error


def _fault_of_server(error: OSError) -> tuple[str, bool]:
    if isinstance(error, smtplib.SMTPResponseException):
        code, reply = _reply_in(error)
        if code < 500:
            return f"asks Kraal to try later: {reply}", False
        if isinstance(error, smtplib.SMTPAuthenticationError) or code == 530:
            return (
                f"does not let Kraal sign in ({reply}). Check KRAAL_SMTP_USER and KRAAL_SMTP_PASSWORD.",
                True,
            )
        if isinstance(error, smtplib.SMTPSenderRefused):
            return f"takes no mail from {settings.DEFAULT_FROM_EMAIL} ({reply}). Check KRAAL_MAIL_FROM.", True
        return f"turns Kraal away: {reply}", True
    if isinstance(error, TimeoutError) or isinstance(error.__context__, TimeoutError):
        return f"did not answer within {settings.EMAIL_TIMEOUT:g} s.", False
    if isinstance(error, smtplib.SMTPServerDisconnected | ConnectionResetError | ssl.SSLEOFError):
        return "dropped the connection.", False
    if isinstance(error, ssl.SSLError):
        return (
            f"cannot be reached securely ({error.reason}). Check its certificate and KRAAL_SMTP_PORT.",
            True,
        )
    if isinstance(error, smtplib.SMTPException):
        advice = "Check KRAAL_SMTP_PORT, KRAAL_SMTP_TLS and KRAAL_SMTP_USER."
        return f"lacks something that Kraal is set to use: {error} {advice}", True
    return "cannot be reached. If this goes on, check KRAAL_SMTP_HOST and KRAAL_SMTP_PORT.", False


def _reply_in(error: smtplib.SMTPRecipientsRefused | smtplib.SMTPResponseException) -> tuple[int, str]:
    """The server's own words. As text, these errors read as Python tuples of bytes."""
    reply: bytes | str
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, reply = next(iter(error.recipients.values()))
    else:
        code, reply = error.smtp_code, error.smtp_error
    return code, f"{code} {reply.decode(errors='replace') if isinstance(reply, bytes) else reply}"

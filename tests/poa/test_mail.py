from smtplib import SMTPDataError, SMTPRecipientsRefused

import pytest

from poa.jobs.services import enqueue, failures, pending, run_pending
from poa.mail import services
from poa.mail.models import Message


def test_without_a_server_mail_is_kept_for_staff(operator, staff, client_for, mailoutbox):
    message = services.send(operator, "Records are late", "Please send <March>.")
    run_pending()
    assert not mailoutbox
    assert "Records are late" in client_for(staff).get("/mail/").text
    assert "Please send &lt;March&gt;." in client_for(staff).get(message.get_absolute_url()).text


def test_a_copy_without_its_link_says_where_to_get_one(operator, manager, client_for):
    message = services.send_with_secret(operator, "Invitation", "Open s3cret", "s3cret")
    page = client_for(manager).get(message.get_absolute_url()).text
    assert "s3cret" not in page
    assert f'make a new one on <a href="{operator.get_absolute_url()}">' in page


def test_a_worker_sends_each_message_once(operator, settings, mailoutbox):
    settings.EMAIL_HOST = "mail.example.org"
    message = services.send(operator, "Farm\nBcc: other@example.org", "Text")
    assert not mailoutbox
    enqueue("mail.deliver", message_id=message.pk)
    run_pending()
    assert [(mail.subject, mail.recipients()) for mail in mailoutbox] == [
        ("Farm Bcc: other@example.org", ["operator@example.org"])
    ]


@pytest.mark.parametrize(
    "rejection",
    [SMTPDataError(552, b"Mailbox full"), SMTPRecipientsRefused({"a@example.org": (552, b"Mailbox full")})],
)
def test_a_rejection_is_shown_in_the_servers_words(rejection, operator, settings, monkeypatch):
    def reject(*arguments):
        raise rejection

    settings.EMAIL_HOST = "mail.example.org"
    monkeypatch.setattr(services, "send_mail", reject)
    services.send(operator, "Subject", "Text")
    run_pending()
    assert failures("mail").get().error.endswith("operator@example.org: 552 Mailbox full")
    assert not pending().exists()
    assert Message.objects.get().sent_at is None

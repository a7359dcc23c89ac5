from poa.jobs.services import enqueue, run_pending
from poa.mail import services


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

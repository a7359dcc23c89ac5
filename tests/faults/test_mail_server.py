"""Kraal with a mail server that is slow, busy, silent or wrongly set up."""

import re
from datetime import timedelta
from urllib.parse import urlsplit

import pytest
from django.urls import reverse
from django.utils import timezone

from poa.jobs import watching
from poa.jobs.models import Job
from poa.jobs.services import failures, held_up, hurry, pending, run_pending
from poa.mail.models import Message
from poa.mail.services import send
from poa.people import services as people
from poa.site import settings as usual
from poa.site.outages import MAIL
from tests.faults.smtp_stand_in import SILENCE, StandInSMTP


@pytest.fixture(scope="module")
def server():
    server = StandInSMTP()
    yield server
    server.stop()


@pytest.fixture(autouse=True)
def smtp(server, db, settings):
    settings.EMAIL_BACKEND = usual.EMAIL_BACKEND
    settings.EMAIL_HOST, settings.EMAIL_PORT, settings.EMAIL_USE_TLS = "127.0.0.1", server.port, False
    settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = "kraal", "right"
    yield server
    server.reset()


@pytest.fixture
def status(staff, client_for):
    return lambda: client_for(staff).get(reverse("operations:status")).text


@pytest.fixture
def invited(programme, manager):
    return people.invite(manager, username="farm", role="operator", email="farm@example.org").user


def try_now():
    hurry()
    run_pending()


@pytest.mark.parametrize(
    ("step", "reply", "words"),
    [
        ("EHLO", SILENCE, "did not answer within"),
        ("MAIL", "421 Too busy", "asks Kraal to try later: 421 Too busy"),
        ("RCPT", "451 Greylisted", "put off the message to operator@example.org: 451 Greylisted"),
        ("DATA", "452 No room", "put off the message to operator@example.org: 452 No room"),
    ],
)
def test_a_passing_failure_is_tried_again(step, reply, words, smtp, operator, status, settings):
    smtp.replies[step], settings.EMAIL_TIMEOUT = reply, 0.2 if reply == SILENCE else 20
    send(operator, "Subject", "Text")
    run_pending()
    assert words in status()
    assert not failures()
    smtp.reset()
    settings.EMAIL_TIMEOUT = 20
    try_now()
    watching.check(MAIL)
    assert len(smtp.received) == 1
    assert Message.objects.get().sent_at
    assert words not in status()


@pytest.mark.parametrize(
    ("setting", "wrong", "words"),
    [
        ("EMAIL_HOST_PASSWORD", "wrong", "Check KRAAL_SMTP_USER and KRAAL_SMTP_PASSWORD"),
        ("EMAIL_USE_TLS", True, "STARTTLS extension not supported"),
        ("EMAIL_USE_SSL", True, "cannot be reached securely"),
    ],
)
def test_a_wrong_setting_is_named_until_it_is_mended(setting, wrong, words, smtp, operator, status, settings):
    right = getattr(settings, setting)
    setattr(settings, setting, wrong)
    watching.check(MAIL)
    assert words in status()
    send(operator, "Subject", "Text")
    run_pending()
    assert held_up().get().run_after > timezone.now()
    setattr(settings, setting, right)
    watching.check(MAIL)
    run_pending()
    assert len(smtp.received) == 1
    assert words not in status()


def test_a_check_finds_a_refused_sender_and_sends_nothing(smtp, status):
    smtp.replies["MAIL"] = "553 Not your domain"
    watching.check(MAIL)
    assert "553 Not your domain). Check KRAAL_MAIL_FROM" in status()
    assert not smtp.received


@pytest.mark.parametrize("step", ["RCPT", "DATA"])
def test_a_refused_address_is_named_until_it_is_corrected(step, smtp, operator, manager, status):
    smtp.replies[step] = "550 No such mailbox"
    send(operator, "Subject", "Text")
    run_pending()
    assert "message to operator@example.org: 550 No such mailbox" in status()
    assert not pending().exists()
    assert Message.objects.get().sent_at is None
    smtp.reset()
    operator.email = "right@example.org"
    people.update_person(manager, operator)
    run_pending()
    assert [to for to, _ in smtp.received] == [["right@example.org"]]
    assert "No job has failed" in status()


def test_a_slow_acknowledgement_is_waited_for(smtp, invited, settings):
    smtp.replies |= {"DATA": 1.2, "QUIT": "500 Rude"}
    settings.EMAIL_TIMEOUT = 1
    run_pending()
    assert len(smtp.received) == 1
    assert Message.objects.get().sent_at


def test_a_message_that_is_never_acknowledged_is_not_sent_again(smtp, invited, settings, status):
    smtp.replies["DATA"], settings.EMAIL_ACKNOWLEDGEMENT_TIMEOUT = SILENCE, 0.3
    run_pending()
    try_now()
    assert "never confirmed it" in status()
    assert len(smtp.received) == 1
    assert not pending().exists()


def test_a_link_that_expired_while_it_waited_is_not_sent(smtp, invited, monkeypatch):
    later = timezone.now() + timedelta(days=3, minutes=1)
    monkeypatch.setattr(timezone, "now", lambda: later)
    run_pending()
    assert not smtp.received
    assert "expired" in Message.objects.get(sent_at=None).subject


def test_a_link_that_was_used_while_it_waited_is_not_sent(smtp, invited):
    invited.set_password("chosen with the link that was passed on by hand")
    invited.save()
    run_pending()
    assert not smtp.received


def test_of_two_links_that_waited_only_the_newer_is_sent(smtp, invited, manager, client_for):
    smtp.replies["RCPT"] = "451 Greylisted"
    run_pending()
    smtp.reset()
    people.renew_link(manager, invited)
    run_pending()
    ((_, text),) = smtp.received
    link = urlsplit(re.search(r"http\S+", text)[0]).path
    assert client_for(None).get(link, follow=True).context["validlink"]
    assert Job.objects.get().status == "done"

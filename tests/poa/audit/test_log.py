from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction

from calculations.refusal import Refusal
from poa.accounts.models import User
from poa.audit import chain
from poa.audit import services as audit
from poa.audit.immutability import remove_triggers, triggers_lifted
from poa.audit.models import AuditEntry
from poa.programme.services import save_programme
from poa.programme.signals import programme_changed


@pytest.fixture
def three_entries(staff):
    for number in range(3):
        audit.record(staff, "counted", staff, after={"animals": number, "tiny": 1e-20, "name": "Kgalé"})
    chain.seal()


def test_save_logs_only_what_changed_under_a_frozen_name(programme, make_user):
    user = make_user("manager", "m", first_name="Programme", last_name="Manager")
    audit.save(user, programme)
    programme.audits_per_year = 4
    audit.save(user, programme, "Asked by the verifier")
    User.objects.update(first_name="Other")
    entry = AuditEntry.objects.get()
    assert (entry.user_name, entry.scope) == ("Programme Manager (m)", "programme")
    assert entry.changes == [("audits per year", 2, 4)]


def test_passwords_stay_out_of_the_log(db):
    audit.save(None, User(username="new", role="staff", password="hash"))
    assert "password" not in AuditEntry.objects.get().after


def test_a_listener_that_refuses_undoes_the_programme_change(programme, manager):
    def refuse(changed, **_):
        raise Refusal(f"No change to {sorted(changed)}")

    programme_changed.connect(refuse)
    programme.gwp_rule = "by_date"
    try:
        with pytest.raises(Refusal, match=r"\['gwp_rule'\]"):
            save_programme(manager, programme)
    finally:
        programme_changed.disconnect(refuse)
    programme.refresh_from_db()
    assert programme.gwp_rule == "registered"
    assert not AuditEntry.objects.exists()


@pytest.mark.parametrize("change", [{"reason": "x"}, {"digest": "0"}, {"position": None}])
def test_the_database_refuses_to_rewrite_an_entry(three_entries, change):
    with pytest.raises(IntegrityError, match="frozen"):
        AuditEntry.objects.update(**change)


def test_the_check_names_an_altered_entry(three_entries, capsys):
    call_command("check_audit")
    assert "Entries: 3." in capsys.readouterr().out
    with triggers_lifted():
        AuditEntry.objects.filter(position=2).update(after_json="{}")
    with pytest.raises(Refusal, match=r"entry 2 .* altered"):
        call_command("check_audit")


@pytest.mark.parametrize(("position", "words"), [(2, "entry 2 is missing"), (3, "cut short")])
def test_the_check_notices_a_removed_entry(three_entries, position, words):
    _, latest = chain.head()
    with triggers_lifted():
        AuditEntry.objects.filter(position=position).delete()
    with pytest.raises(Refusal, match=words):
        call_command("check_audit", expect=latest)


def test_the_check_allows_that_a_hash_was_mistyped(three_entries):
    with pytest.raises(Refusal, match="Check that it was typed right"):
        call_command("check_audit", expect=chain.head()[1][:-1])


def test_the_check_notices_missing_guards(db):
    remove_triggers()
    with pytest.raises(Refusal, match="lacks these guards"):
        call_command("check_audit")


def test_concurrent_writers_make_one_chain(transactional_db, staff):
    def write(number):
        # Half log before locking the row and half after: the order that would deadlock on a chain lock.
        steps = [lambda: audit.record(staff, "counted", staff), lambda: User.objects.update(last_name=number)]
        try:
            with transaction.atomic():
                for step in steps[:: 1 if number % 2 else -1]:
                    step()
        finally:
            connection.close()

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(write, range(36)))
    assert chain.head()[0] == 36
    assert chain.check() == chain.head()

"""Every route, by GET and POST, as each role, as each kind of token and as nobody.

All names in the world are awkward, so the same answers show that users' text stays text.
"""

import re
from types import SimpleNamespace

import pytest
from django.db import connection
from django.urls import resolve, reverse

from monitoring.meters.models import MeterLog
from monitoring.records.models import Record
from poa.documents.pdf import render_pdf
from poa.documents.word import render_docx
from poa.people.middleware import OWN_ACCOUNT, OWN_FINDINGS
from tests.monitoring.api import bodies
from tests.monitoring.intake.pages import fields_of
from tests.routes import awkward
from tests.routes.expectations import ANYONE, RULES, TOKENS, VERIFIERS
from tests.routes.visiting import address_of, client_of, every_route, unpacked
from tests.routes.world import WORDS, World, rolled_back
from tests.words import retired_words

pytestmark = pytest.mark.django_db

WRITE = re.compile(r'\s*(?:INSERT(?: OR IGNORE)? INTO|UPDATE|DELETE FROM) "?(\w+)')
# What merely opening a page may note. The two-step page makes the unconfirmed key that it shows.
BOOKKEEPING = re.compile(r'django_session|accounts_ratecount|otp_totp|UPDATE "api_token" SET "used_at"')
HIDDEN_FROM = {
    ("keeper", "keeper_token", "logger"): ("neighbour", "stranger"),
    ("neighbour", "next_logger"): ("keeper", "stranger"),
    ("stranger", "far_logger"): ("keeper", "neighbour"),
    ("verifier", "validator"): ("stranger", "unsigned"),
    ("outsider", "nobody"): tuple(WORDS),
}


@pytest.fixture(scope="module")
def world(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), rolled_back():
        built = World(awkward.awkward)
        # They will never run, and each rollback would go through them all.
        connection.run_on_commit.clear()
        yield built


def ask(client, method, address):
    """The answer and the tables written to. The world is left as it was."""
    written = set()

    def note(execute, sql, *rest):
        if (table := WRITE.match(sql)) and not BOOKKEEPING.search(sql):
            written.add(table[1])
        return execute(sql, *rest)

    cookies = client.cookies.output(header="", attrs=[])
    with rolled_back(), connection.execute_wrapper(note):
        # Only the buttons of an upload read `action`.
        response = client.get(address) if method == "GET" else client.post(address, {"action": "aside"})
        body = response.getvalue()
    client.cookies.clear()
    for cookie in cookies.splitlines():
        client.cookies.load(cookie)
    is_sent_to_sign_in = response.get("Location", "").startswith(f"{reverse('accounts:login')}?next=")
    status = 401 if is_sent_to_sign_in else response.status_code
    return SimpleNamespace(
        status=status, content=unpacked(body), written=written, response=response, body=body
    )


def fault_in(answer, actor, method, rule):
    allowed, others = (rule.readers, rule.writers) if method == "GET" else (rule.writers, rule.readers)
    is_refused = answer.status in (401, 403, 404)
    if answer.status >= 500:
        return "is a server error"
    if answer.written and not (method == "POST" and actor in (allowed or ())):
        return f"wrote to {', '.join(sorted(answer.written))}"
    if allowed is None:
        is_fine = is_refused or answer.status == 405 or (method == "POST" and actor in others)
        return "" if is_fine else "should be refused"
    if actor not in allowed:
        return "" if is_refused else "should be refused"
    # The control: the same address opens for someone, so that others' 404 is not a mistaken id.
    opens = answer.status in ((200, 204, 302) if method == "GET" else (200, 201, 302, 400, 415))
    return "" if opens else "should open"


def faults_of_text(proofreader, client, rule, address, answer, with_exports):
    answers = {address: answer}
    for query in awkward.exports_of(rule, answer.response) if with_exports else ():
        answers[f"{address}?{query}"] = ask(client, "GET", f"{address}?{query}")
    for asked, given in answers.items():
        if fault := proofreader.fault_in(given.response, given.body):
            yield f"GET {asked}: {fault}"


def test_awkward_names_stay_text_in_typeset_documents(world, pdf_words):
    assert len(world.documents) >= 3
    for title, document in world.documents.items():
        assert awkward.TAG in awkward.as_typed(pdf_words(render_pdf(document, archival=True))), title
        assert awkward.TAG in awkward.docx_text(render_docx(document)), title


def test_verifiers_may_post_only_to_their_own_sign_in_and_findings():
    written = {rule.route for rule in RULES if VERIFIERS & (rule.writers or set())}
    assert written == {*OWN_ACCOUNT, *OWN_FINDINGS}


def test_every_route_has_an_expectation(world):
    expected = {resolve(address_of(rule, world).partition("?")[0]).route for rule in RULES}
    assert set(every_route()) - expected == set()


@pytest.mark.parametrize("actor", sorted(ANYONE))
def test_each_may_do_what_the_table_says_and_nothing_else(world, actor):
    proofreader = awkward.Proofreader()
    client, faults, seen = client_of(actor, world), [], set()
    hidden = {party for actors, parties in HIDDEN_FROM.items() if actor in actors for party in parties}
    for rule in RULES:
        # Pages take no notice of a token, which the strongest one is enough to show.
        if actor in TOKENS - {"reading_token"} and not rule.route.startswith("api:"):
            continue
        address = address_of(rule, world)
        for method in ("GET", "POST"):
            answer = ask(client, method, address)
            shown = {party for party, word in WORDS.items() if word.encode() in answer.content}
            seen |= shown
            leaked = shown & hidden
            leak = leaked and f"shows what is the {' and '.join(sorted(leaked))}'s"
            if fault := fault_in(answer, actor, method, rule) or leak:
                faults.append(f"{method} {address} ({rule.route}, {answer.status}) {fault}")
            if method == "GET" and actor in (rule.readers or ()):
                faults += faults_of_text(proofreader, client, rule, address, answer, actor == "manager")
                is_page = answer.response.get("Content-Type", "").startswith("text/html")
                # The trail names each field as it is stored.
                if is_page and actor in ("manager", "verifier") and rule.route != "verification:trail":
                    faults += [
                        f"GET {address} says “{words}”" for words in retired_words(answer.body.decode())
                    ]
    assert not faults, "\n".join(faults)
    if actor == "manager":
        assert proofreader.shown_in == {"html", "docx", "json", "csv", "xlsx", "zip"}
    if actor in (*WORDS, "staff"):
        assert seen >= set(WORDS) - hidden - {"unsigned"}


def test_a_page_of_ones_own_takes_no_figures_for_another_farm(world):
    """The address is open to both operators; what they send names the keeper's herd, farm or flare."""
    cpa, site, day = world.cpa.pk, world.site.pk, "2025-02-10"

    def requests():
        sheet = {"column": "weight_kg", "herd": world.herd.pk, "taken_on": day, "values": "270\n280"}
        service = {"day": day, "burner": world.flare.pk, "work": "Cleaned", "done_by": "Fitter"}
        problem = {"day": day, "farm": world.farm.pk, "problem": "A leak"}
        yield reverse("sampling:add", args=[site]), sheet | {"evidence": world.file("Sheet")}
        yield reverse("plan:add", args=[cpa, world.service.register]), service
        yield reverse("plan:add", args=[cpa, world.action.register]), problem

    for actor, status in (("neighbour", 200), ("keeper", 302)):
        client = client_of(actor, world)
        for address, body in requests():
            answer = client.post(address, body)
            if b'name="previewed"' in answer.content:
                answer = client.post(address, fields_of(answer))
            assert answer.status_code == status, (actor, address)


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("records", lambda site: bodies.herd_month(site, month="2025-03")),
        ("readings", bodies.batch),
        ("uploads", bodies.herd_file),
    ],
)
def test_the_api_takes_no_figures_for_another_farm(world, name, body):
    def kept_after(actor):
        with rolled_back():
            reason = {"reason": "Counted"} if name == "uploads" else {}
            assert bodies.post(client_of(actor, world), name, body(world.site) | reason).status_code < 500
            return Record.objects.count() + MeterLog.objects.count()

    before = Record.objects.count() + MeterLog.objects.count()
    for actor in (
        "neighbour",
        "stranger",
        "next_logger",
        "far_logger",
        "reading_token",
        "verifier",
        "nobody",
    ):
        assert kept_after(actor) == before, actor
    assert kept_after("keeper_token") == before + 1

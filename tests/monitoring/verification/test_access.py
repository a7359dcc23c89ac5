"""Walks every route of the project as a verifier."""

import itertools
import re
from datetime import timedelta

import pytest
from django.apps import apps
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone

from cpas.design.models import Site
from monitoring.reports.models import Draft
from monitoring.results.models import Result
from monitoring.verification import services
from monitoring.verification.models import Grant
from poa.accounts.access import declared_roles
from poa.evidence.models import Evidence
from poa.jobs.services import run_pending
from tests.designs import make_evidence, record_months
from tests.monitoring.reports.signed import ready_site, redraft, signed
from tests.monitoring.verification.verified import design_document, grant, letter

# Nothing with this word in it has been given to the verifier.
SECRET = "Undisclosed"
REFUSED = (401, 403, 404)
# Their own password and second step are all that verifiers may change.
OWN_SIGN_IN = {
    f"accounts:{name}"
    for name in ("login", "logout", "forgotten", "set_password", "code", "two_step", "change_password")
}


def routes(patterns=None, prefix="", namespace=""):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, prefix + str(each.pattern), each.namespace or namespace)
        else:
            yield f"{namespace}:{each.name}", prefix + str(each.pattern), declared_roles(each.callback)


def addresses(route, ids, words):
    route = re.sub(r"\(\?P<(\w+)>[^)]*\)", r"<int:\1>", route).replace("^", "").replace("$", "")
    places = re.findall(r"<(?:(\w+):)?(\w+)>", route)
    choices = [words.get(name, ids if kind == "int" else ["x"]) for kind, name in places]
    for values in itertools.product(*choices):
        yield "/" + re.sub(r"<[^>]+>", "{}", route).format(*values)


def database():
    """Every row, but for sessions and the counts that limit how often a page is asked for."""
    return {
        model._meta.label: list(model._base_manager.order_by("pk").values_list())
        for model in apps.get_models(include_auto_created=True)
        if model._meta.label not in ("sessions.Session", "accounts.RateCount")
    }


@pytest.fixture
def world(version, staff, manager):
    """Beside the granted version: a draft of its correction, and another CPA's signed period."""
    site = Site.objects.get()
    other = ready_site(
        staff, manager, reference=SECRET, name=f"{SECRET} digester", latitude=-21.2, longitude=27.5
    )
    hidden = signed(staff, manager, [other.cpa])
    services.log_request(staff, hidden.period, "FAR", SECRET, file=letter())
    services.log_request(staff, version.period, "CL", "Which scale was used?", file=letter())
    record_months(staff, site, 2025, [12], herd={"animals": 900}, reason=SECRET)
    run_pending()
    draft = redraft(staff, version.period, SECRET)
    assert draft.is_complete
    make_evidence(staff, site.cpa, f"{SECRET}.pdf")
    documents = [
        design_document(site.cpa, 1, "issued"),
        design_document(site.cpa, None, f"{SECRET} draft"),
        design_document(other.cpa, 1, f"{SECRET} issued"),
    ]
    result = version.results().latest("start")
    rows = [version, version.period, hidden, hidden.period, site, site.cpa, *documents, *Result.objects.all()]
    rows += [*version.period.requests.all(), *hidden.period.requests.all(), *Draft.objects.all()]
    log = result.dossier.log_files[0]
    words = {
        "kind": ["pdf"],
        "number": [0],
        "record_id": [result.dossier.records[0].id],
        "log_id": [log.id],
        "point": [log.point],
        "when": ["2026-01-01"],
        "sha256": [each.sha256 for each in version.snapshot.uploads]
        + [Evidence.objects.get(name=f"{SECRET}.pdf").stored.sha256],
    }
    return sorted({row.pk for row in rows}), words


def walk(client, ids, words, among=None, everywhere=False):
    """Gives the routes that opened with an id in them, having checked what every answer holds.

    `among` is what opened under a grant. An address that even a grant did not open is not asked for again.
    Routes that are closed to all verifiers are tried only if `everywhere`: `tests/routes` tries them too.
    """
    before, opened = database(), set()
    every_evidence = list(Evidence.objects.values_list("pk", flat=True))
    for name, route, roles in routes():
        is_closed = {"verifier", "public"}.isdisjoint(roles)
        if name in OWN_SIGN_IN or (is_closed and not everywhere):
            continue
        found = list(addresses(route, every_evidence if name == "evidence:download" else ids, words))
        assert client.post(found[0], {"reason": "x", "text": "x"}).status_code in REFUSED, found[0]
        if is_closed:
            assert client.get(found[0]).status_code in REFUSED, found[0]
            continue
        for address in found:
            if among and address != found[0] and (name, address) not in among:
                continue
            response = client.get(address)
            assert response.status_code < 500 and SECRET.encode() not in response.getvalue(), address
            if response.status_code == 200 and "<" in route:
                opened.add((name, address))
    after = database()
    assert {name for name in before if before[name] != after[name]} == set()
    return opened


def test_a_verifier_changes_nothing_and_sees_only_what_is_granted(
    world, version, manager, verifier, make_user, client_for
):
    client = client_for(verifier)
    given = grant(manager, version, verifier)
    opened = walk(client, *world)
    own = "version document package versions files file instruments registers findings trail sample requests request"
    own += " standing"
    assert {name for name, _ in opened} == {
        *(f"verification:{name}" for name in own.split()),
        *(f"results:{name}" for name in ("result", "case", "line", "record", "file")),
        *("api:results-detail", "api:results-case"),
        *("meters:result_period", "meters:result_original", "evidence:download", "design_document:download"),
    }
    signed_results = {each.get_absolute_url() for each in version.results()}
    assert {address for name, address in opened if name == "results:result"} == signed_results

    outsider = client_for(make_user("verifier", "outsider"))
    assert walk(outsider, *world, among=opened) == set()
    assert b"not been given access" in outsider.get("/", follow=True).content

    services.revoke_access(manager, given)
    assert client.get(reverse("verification:version", args=[version.pk])).status_code == 404
    assert b"was revoked" in client.get("/", follow=True).content

    yesterday = timezone.localdate() - timedelta(days=1)
    Grant.objects.create(period=version.period, verifier=verifier, until=yesterday, granted_by=manager)
    assert walk(client, *world, among=opened, everywhere=True) == set()
    assert b"expired after" in client.get("/", follow=True).content


def test_operators_see_none_of_it_and_only_managers_grant(
    version, manager, staff, operator, verifier, client_for
):
    given = grant(manager, version, verifier)
    for name, route, _ in routes():
        if name.startswith("verification:"):
            address = next(addresses(route, [version.pk], {}))
            assert client_for(operator).get(address).status_code == 403
            assert client_for(None).get(address).status_code == 302
    for route, pk in (("grant", version.period_id), ("revoke", given.pk)):
        assert client_for(staff).post(reverse(f"verification:{route}", args=[pk])).status_code == 403
